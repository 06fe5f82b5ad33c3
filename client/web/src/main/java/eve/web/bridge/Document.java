package eve.web.bridge;

/** What a member's devices can read. Each is a route, a retained topic and a kind of event. */
enum Document {
  STATUS("status"),
  SETPOINT("setpoint"),
  PLAN("plan"),
  PRICES("prices"),
  EVCC_GRID("evcc/grid"),
  EVCC_FEEDIN("evcc/feedin"),
  BILL("bill");

  private final String path;

  Document(String path) {
    this.path = path;
  }

  String path() {
    return path;
  }
}
