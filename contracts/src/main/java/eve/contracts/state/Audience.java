package eve.contracts.state;

import eve.crypto.Role;
import eve.wire.Notice;
import eve.wire.Topics;

/** Who may see an event: all members, all aggregators, or the one aggregator that it names. */
public final class Audience {
  public static final String MEMBERS = "";
  public static final String AGGREGATORS = "aggregators";

  private Audience() {}

  public static boolean includes(String audience, Caller reader) {
    return audience.equals(MEMBERS)
        || (reader.role() == Role.AGGREGATOR
            && (audience.equals(AGGREGATORS) || audience.equals(reader.aggregator())));
  }

  public static boolean wants(Topics topics, Notice notice) {
    return notice.hasProgress()
        ? topics.getProgress()
        : notice.hasWindow() ? topics.getWindows() : topics.getDuties();
  }
}
