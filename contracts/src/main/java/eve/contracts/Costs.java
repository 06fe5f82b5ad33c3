package eve.contracts;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.billing.Seals;
import eve.contracts.state.Caller;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.ledger.Application.Quota;
import eve.ledger.Decoder;
import eve.ledger.Limits;
import eve.ledger.Survey;
import eve.wire.Operation;
import eve.wire.SealedBid;
import java.util.List;

/**
 * What a transaction costs a replica, and how much of the chain a member may fill. Replicas apply
 * both before a block is decided, so neither changes a result.
 */
final class Costs {
  /** However short they are, these can decode a large motion, lay out a grid or read a register. */
  private static final List<Integer> LABORIOUS =
      List.of(
          Operation.PROPOSE_FIELD_NUMBER,
          Operation.APPROVE_FIELD_NUMBER,
          Operation.WITHDRAW_PROPOSAL_FIELD_NUMBER,
          Operation.POST_VERIFIED_TOTALS_FIELD_NUMBER,
          Operation.PROPOSE_RESOLUTION_FIELD_NUMBER,
          Operation.JOIN_FIELD_NUMBER);

  private static final long LABORIOUS_WEIGHT = 4 << 20;

  private static final long HOUR_MILLIS = 3_600_000;

  /** Room for the envelope of a box with one reader. */
  private static final int BOX_BYTES = 256;

  private final Calendar calendar;
  private final int standingBoxBytes;

  Costs(Charter founding) {
    calendar = founding.calendar();
    standingBoxBytes = BOX_BYTES + Seals.longestBid(founding.genesis().getRules());
  }

  long weight(ByteString operation) {
    Survey survey = Decoder.survey(Operation.parser(), operation);
    if (survey.holds(Operation.SUBMIT_BID_FIELD_NUMBER) && isPaddedStandingBid(operation)) {
      return Integer.MAX_VALUE;
    }
    return Math.max(
        survey.weight(), LABORIOUS.stream().anyMatch(survey::holds) ? LABORIOUS_WEIGHT : 0);
  }

  /**
   * A prosumer's standing bids are all rewritten with each change, and copied with each dispatch.
   */
  private boolean isPaddedStandingBid(ByteString operation) {
    if (operation.size() <= standingBoxBytes) {
      return false;
    }
    try {
      SealedBid bid =
          Decoder.known(Operation.parser(), operation, Limits.MAX_OPERATION_WEIGHT).getSubmitBid();
      return bid.getFirstWindow() != bid.getLastWindow()
          && bid.getSealed().size() > standingBoxBytes;
    } catch (InvalidProtocolBufferException willBeRefused) {
      return false;
    }
  }

  /** An admin can enrol any number of members, so those of one kind share a quota too. */
  Quota quota(Caller member) {
    String organisation = member.aggregator();
    long zone = (4L << 30) * Math.max(1, HOUR_MILLIS / calendar.lengthMillis());
    if (member.isMeterOperator()) {
      return new Quota(zone, "the meter operators", zone);
    }
    return switch (member.role()) {
      case PROSUMER, METER, REPLICA -> new Quota(64 << 20, "the devices of " + organisation, zone);
      case ADMIN -> new Quota(256 << 20, "the admins of " + organisation, 1 << 30);
      case AGGREGATOR -> new Quota(zone, organisation, zone);
    };
  }
}
