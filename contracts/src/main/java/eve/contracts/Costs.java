package eve.contracts;

import com.google.protobuf.ByteString;
import eve.contracts.state.Caller;
import eve.genesis.Calendar;
import eve.ledger.Application.Quota;
import eve.ledger.Decoder;
import eve.ledger.Survey;
import eve.wire.Operation;

/**
 * What a transaction costs a replica, and how much of the chain a member may fill. Replicas apply
 * both before a block is decided, so neither changes a result.
 */
final class Costs {
  /** However short it is, a vote can decode a large motion and lay out a whole grid. */
  private static final long VOTE_WEIGHT = 1 << 20;

  private static final long HOUR_MILLIS = 3_600_000;

  private Costs() {}

  static long weight(ByteString operation) {
    Survey survey = Decoder.survey(Operation.parser(), operation);
    boolean isVote =
        survey.holds(Operation.PROPOSE_FIELD_NUMBER)
            || survey.holds(Operation.APPROVE_FIELD_NUMBER)
            || survey.holds(Operation.WITHDRAW_PROPOSAL_FIELD_NUMBER);
    return Math.max(survey.weight(), isVote ? VOTE_WEIGHT : 0);
  }

  /** An admin can enrol any number of members, so those of one kind share a quota too. */
  static Quota quota(Caller member, Calendar calendar) {
    String organisation = member.aggregator();
    long zone = (4L << 30) * Math.max(1, HOUR_MILLIS / calendar.lengthMillis());
    return switch (member.role()) {
      case PROSUMER, METER, REPLICA -> new Quota(64 << 20, "the devices of " + organisation, zone);
      case ADMIN -> new Quota(256 << 20, "the admins of " + organisation, 1 << 30);
      case AGGREGATOR -> new Quota(zone, organisation, zone);
    };
  }
}
