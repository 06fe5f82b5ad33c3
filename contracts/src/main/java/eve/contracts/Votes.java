package eve.contracts;

import static eve.contracts.Refusal.require;

import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.wire.Admission;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Hold;
import eve.wire.Motion;
import eve.wire.Proposal;
import java.util.List;

/**
 * Decisions of the admins. Each organisation has one vote; more than two thirds carry a motion,
 * leaving out the one that is being judged.
 */
final class Votes {
  private final Charter charter;
  private final State state;
  private final Money money;
  private final Sanctions sanctions;

  Votes(Charter charter, State state, Money money, Sanctions sanctions) {
    this.charter = charter;
    this.state = state;
    this.money = money;
    this.sanctions = sanctions;
  }

  /** Opens a proposal, which counts as its proposer's approval, and returns its id. */
  Counter propose(Caller admin, Motion motion) {
    require(
        motion.getSerializedSize() <= Limits.MAX_READ_BYTES,
        Code.OUT_OF_RANGE,
        "a motion has at most %d bytes",
        Limits.MAX_READ_BYTES);
    long id = state.nextId("proposal");
    Proposal.Builder proposal = Proposal.newBuilder().setId(id).setMotion(motion);
    // The one that is judged may ask, but its own voice does not count.
    if (voters(motion).contains(admin.aggregator())) {
      proposal.addApprovals(admin.aggregator());
    }
    count(proposal.build());
    return Counter.newBuilder().setValue(id).build();
  }

  void approve(Caller admin, long id) {
    Proposal proposal =
        state
            .proposals()
            .at(id)
            .find()
            .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "there is no open proposal %d", id));
    require(
        voters(proposal.getMotion()).contains(admin.aggregator()),
        Code.FORBIDDEN,
        "%s cannot vote on its own case",
        admin.aggregator());
    require(
        !proposal.getApprovalsList().contains(admin.aggregator()),
        Code.ALREADY_DONE,
        "%s has already approved proposal %d",
        admin.aggregator(),
        id);
    count(proposal.toBuilder().addApprovals(admin.aggregator()).build());
  }

  private void count(Proposal proposal) {
    if (3 * proposal.getApprovalsCount() > 2 * voters(proposal.getMotion()).size()) {
      state.proposals().at(proposal.getId()).delete();
      carryOut(proposal.getMotion());
    } else {
      state.proposals().at(proposal.getId()).put(proposal);
    }
  }

  private List<String> voters(Motion motion) {
    String judged =
        switch (motion.getKindCase()) {
          case RULING -> money.openHold(motion.getRuling().getHold()).getPayer();
          case SUSPEND -> subject(motion.getSuspend());
          case READMIT -> subject(motion.getReadmit());
          case KIND_NOT_SET -> throw new Refusal(Code.MALFORMED, "the motion is of no known kind");
        };
    return charter.aggregators().stream().filter(name -> !name.equals(judged)).toList();
  }

  private String subject(Admission admission) {
    require(
        charter.zoneOf(admission.getAggregator()) > 0,
        Code.NOT_FOUND,
        "%s is no zone's aggregator",
        admission.getAggregator());
    return admission.getAggregator();
  }

  private void carryOut(Motion motion) {
    if (motion.hasRuling()) {
      Hold hold = money.openHold(motion.getRuling().getHold());
      money.settle(hold, motion.getRuling().getUphold());
      if (motion.getRuling().getUphold() && hold.getPayee().equals(Money.COMMUNITY)) {
        sanctions.strike(hold.getPayer());
      }
    } else if (motion.hasSuspend()) {
      sanctions.suspend(motion.getSuspend().getAggregator(), start(motion.getSuspend()));
    } else {
      sanctions.readmit(motion.getReadmit().getAggregator(), start(motion.getReadmit()));
    }
  }

  /** A vote that ends late takes effect from the first window that is still open. */
  private long start(Admission admission) {
    return Math.max(admission.getFromWindow(), state.progress().getBiddingWindow());
  }
}
