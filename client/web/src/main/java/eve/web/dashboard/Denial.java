package eve.web.dashboard;

/** A request that is not served, with its HTTP status and a reason for people. */
final class Denial extends RuntimeException {
  static final int BAD_REQUEST = 400;
  static final int FORBIDDEN = 403;
  static final int NOT_FOUND = 404;
  static final int READ_ONLY = 405;
  static final int TOO_LONG = 414;
  static final int UNAVAILABLE = 503;

  private static final long serialVersionUID = 1L;

  private final int status;

  Denial(int status, String reason) {
    super(reason);
    this.status = status;
  }

  int status() {
    return status;
  }
}
