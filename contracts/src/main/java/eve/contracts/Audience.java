package eve.contracts;

import eve.crypto.Role;
import eve.wire.Notice;
import eve.wire.Topics;

/** Who may see an event: all members, all aggregators, or the one aggregator that it names. */
final class Audience {
  static final String MEMBERS = "";
  static final String AGGREGATORS = "aggregators";

  private Audience() {}

  static boolean includes(String audience, Caller reader) {
    return audience.equals(MEMBERS)
        || (reader.role() == Role.AGGREGATOR
            && (audience.equals(AGGREGATORS) || audience.equals(reader.aggregator())));
  }

  static boolean wants(Topics topics, Notice notice) {
    return notice.hasProgress()
        ? topics.getProgress()
        : notice.hasWindow() ? topics.getWindows() : topics.getDuties();
  }
}
