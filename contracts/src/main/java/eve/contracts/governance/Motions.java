package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import eve.contracts.account.Money;
import eve.contracts.settlement.MeteredAccounts;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.wire.Admission;
import eve.wire.Code;
import eve.wire.Hold;
import eve.wire.Member;
import eve.wire.Motion;
import eve.wire.NewKeys;
import eve.wire.Proposal;
import eve.wire.Resolution;
import eve.wire.Ruling;
import java.util.List;

/** What each kind of motion does, and whose case it is. */
public record Motions(
    Charters charters,
    State state,
    Money money,
    Sanctions sanctions,
    Membership membership,
    Amending amending,
    Seating seating) {
  /** Returns the organisation that is being judged and so has no vote, or an empty name. */
  String judged(Proposal proposal) {
    return charters.rosters().runnerOf(concerned(proposal));
  }

  private String concerned(Proposal proposal) {
    if (proposal.getResolution().hasAuthority()) {
      String name = proposal.getResolution().getAuthority().getOrganisation().getName();
      // Otherwise one of two partners could take the other's place.
      return charters.rosters().partners().size() > 2 ? name : "";
    }
    if (proposal.getResolution().hasNewKeys()) {
      return holders(proposal.getResolution().getNewKeys()).get(0).getAggregator();
    }
    return proposal.hasResolution() ? "" : judged(proposal.getMotion());
  }

  void carryOut(Proposal proposal) {
    if (!proposal.hasResolution()) {
      carryOut(proposal.getMotion());
      return;
    }
    Resolution resolution = proposal.getResolution();
    switch (resolution.getKindCase()) {
      case COMMUNITY -> amending.changeCommunity(resolution.getCommunity());
      case GRID_PRICING -> amending.changeGridPricing(resolution.getGridPricing());
      case TOLERANCES -> new Allowing(charters, state).changeTolerances(resolution.getTolerances());
      case BASELINE -> new Allowing(charters, state).changeBaseline(resolution.getBaseline());
      case REPLICAS -> seating.change(resolution.getReplicas());
      case AUTHORITY ->
          new Authorities(charters, state, membership, sanctions, amending.height())
              .replace(resolution.getAuthority());
      case NEW_KEYS -> {
        holders(resolution.getNewKeys());
        resolution.getNewKeys().getCertificatesList().forEach(membership::replaceKeys);
      }
      case KIND_NOT_SET -> throw new Refusal(Code.MALFORMED, "the motion is of no known kind");
    }
  }

  private List<Member> holders(NewKeys keys) {
    List<Member> holders = keys.getCertificatesList().stream().map(membership::holderOf).toList();
    require(
        holders.size() == 1
            || (holders.size() == 2 && holders.get(1).getProsumer().equals(holders.get(0).getId())),
        Code.MALFORMED,
        "a motion gives new keys to one member, and then to its meter");
    return holders;
  }

  boolean isSuspended(String organisation) {
    return sanctions.isSuspended(organisation, state.progress().getBiddingWindow());
  }

  private String judged(Motion motion) {
    return switch (motion.getKindCase()) {
      case RULING -> money.openHold(motion.getRuling().getHold()).getPayer();
      case SUSPEND -> subject(motion.getSuspend());
      case READMIT -> subject(motion.getReadmit());
      case NEW_KEYS -> membership.holderOf(motion.getNewKeys()).getAggregator();
      case RATES, GRID, UPGRADE, TREASURER -> "";
      case KIND_NOT_SET -> throw new Refusal(Code.MALFORMED, "the motion is of no known kind");
    };
  }

  private void carryOut(Motion motion) {
    switch (motion.getKindCase()) {
      case RULING -> rule(motion.getRuling());
      case SUSPEND ->
          sanctions.suspend(
              subject(motion.getSuspend()), amending.start(motion.getSuspend().getFromWindow()));
      case READMIT ->
          sanctions.readmit(
              subject(motion.getReadmit()), amending.start(motion.getReadmit().getFromWindow()));
      case NEW_KEYS -> membership.replaceKeys(motion.getNewKeys());
      case RATES -> amending.changeRates(motion.getRates());
      case GRID -> amending.changeGrid(motion.getGrid());
      case UPGRADE -> amending.upgrade(motion.getUpgrade());
      case TREASURER -> amending.appointTreasurer(motion.getTreasurer());
      case KIND_NOT_SET -> throw new Refusal(Code.MALFORMED, "the motion is of no known kind");
    }
  }

  private void rule(Ruling ruling) {
    Hold hold = money.openHold(ruling.getHold());
    money.settle(hold, ruling.getUphold());
    if (ruling.getUphold() && hold.getPayee().equals(Money.COMMUNITY)) {
      sanctions.strike(hold.getPayer());
    }
    if (ruling.getUphold() && hold.getReason() == Hold.Reason.FAILED_AUDIT) {
      new MeteredAccounts(charters, state, money).strikeTotals(hold.getWindow(), hold.getPayer());
    }
  }

  private String subject(Admission admission) {
    require(
        charters.latest().zoneOf(admission.getAggregator()) > 0,
        Code.NOT_FOUND,
        "%s is no zone's aggregator",
        admission.getAggregator());
    return admission.getAggregator();
  }
}
