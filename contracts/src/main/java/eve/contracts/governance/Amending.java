package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.Hashes;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.ledger.Protocol;
import eve.wire.Amendments;
import eve.wire.Code;
import eve.wire.CommunityChange;
import eve.wire.Counter;
import eve.wire.Edition;
import eve.wire.GridPricing;
import eve.wire.GridPricingChange;
import eve.wire.RateChange;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import eve.wire.Upgrade;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Changes of the rates, the grid and the protocol. One that is carried after its own start takes
 * effect as soon as it can, and never in a window whose bidding has closed.
 */
public record Amending(Charters charters, State state, Membership membership, long height) {

  void changeRates(RateChange change) {
    try {
      MarketRules.check(MarketRules.changed(state.rules().get(), change));
    } catch (IllegalArgumentException e) {
      throw new Refusal(Code.OUT_OF_RANGE, "%s", String.valueOf(e.getMessage()));
    }
    List<RateChange> coming = new ArrayList<>(state.amendments().get().getRatesList());
    coming.add(change.toBuilder().setFromWindow(start(change.getFromWindow())).build());
    coming.sort(Comparator.comparingLong(RateChange::getFromWindow));
    require(
        coming.size() <= Limits.MAX_RATE_CHANGES,
        Code.OUT_OF_RANGE,
        "at most %d changes of the rates can wait",
        Limits.MAX_RATE_CHANGES);
    state.updateAmendments(all -> all.clearRates().addAllRates(coming));
  }

  /** A later vote replaces one that has not begun. */
  void changeCommunity(CommunityChange change) {
    Rules rules = state.rules().get();
    try {
      MarketRules.check(MarketRules.changed(rules, change));
    } catch (IllegalArgumentException e) {
      throw new Refusal(Code.OUT_OF_RANGE, "%s", String.valueOf(e.getMessage()));
    }
    require(
        !rules.hasCommunity()
            || (rules.getCommunity().getCurrency().equals(change.getTerms().getCurrency())
                && rules.getCommunity().getTimeZone().equals(change.getTerms().getTimeZone())
                && rules.getCommunity().getSummerOffsetMinutes()
                    == change.getTerms().getSummerOffsetMinutes()),
        Code.FORBIDDEN,
        "a community keeps its currency and its time zone");
    long asked = start(change.getFromWindow());
    // The window that takes bids may have opened under protocol 1.
    long from = state.protocolOf(asked).servesCommunities() ? asked : asked + 1;
    state.updateAmendments(all -> all.setCommunity(change.toBuilder().setFromWindow(from)));
  }

  /** A later vote replaces one that has not begun. */
  void changeGridPricing(GridPricingChange change) {
    long asked = start(change.getFromWindow());
    long from = state.protocolOf(asked).pricesBuses() ? asked : asked + 1;
    if (change.hasLimits()) {
      requirePriceable(charters.latest(), change.getLimits());
      state.amendments().get().getEditionsList().stream()
          .map(Amendments.EditionMark::getFromWindow)
          .filter(begins -> begins > from)
          .forEach(
              begins ->
                  requirePriceable(charters.at(begins - 1), GridPricing.getDefaultInstance()));
    }
    state.updateAmendments(all -> all.setGridPricing(change.toBuilder().setFromWindow(from)));
  }

  private void requirePriceable(Charter charter, GridPricing limits) {
    try {
      MarketRules.checkGridPricing(state.rules().get(), charter.feeder(), limits);
    } catch (IllegalArgumentException e) {
      throw new Refusal(Code.OUT_OF_RANGE, "%s", String.valueOf(e.getMessage()));
    }
  }

  /** Puts the rates, the terms and the limits that are due by this window into the rules. */
  public static void beginRates(State state, long window) {
    Slot<Amendments> all = state.amendments();
    GridPricingChange limits = all.get().getGridPricing();
    if (all.get().hasGridPricing() && limits.getFromWindow() <= window) {
      state
          .rules()
          .update(
              rules ->
                  (limits.hasLimits()
                          ? rules.toBuilder().setGridPricing(limits.getLimits())
                          : rules.toBuilder().clearGridPricing())
                      .build());
      state.updateAmendments(Amendments.Builder::clearGridPricing);
      // The last window's rows may be those of limits that are gone.
      if (state.lastRows().exists()) {
        state.lastRows().delete();
      }
    }
    if (all.get().hasCommunity() && all.get().getCommunity().getFromWindow() <= window) {
      if (!all.get()
          .getCommunity()
          .getTerms()
          .getFixedPrice()
          .equals(state.rules().get().getCommunity().getFixedPrice())) {
        state.community().fixedPrice().delete();
      }
      if (!state.community().exists()) {
        state.community().lastCleared().put(Counter.newBuilder().setValue(window - 1).build());
      }
      state.rules().update(rules -> MarketRules.changed(rules, all.get().getCommunity()));
      state.updateAmendments(Amendments.Builder::clearCommunity);
    }
    while (all.get().getRatesCount() > 0 && all.get().getRates(0).getFromWindow() <= window) {
      state.rules().update(rules -> MarketRules.changed(rules, all.get().getRates(0)));
      all.update(old -> old.toBuilder().removeRates(0).build());
    }
  }

  /** Editions only follow one another, since prosumers enrol and leave on the word of each. */
  void changeGrid(Edition motion) {
    Charter before = charters.latest();
    List<Amendments.EditionMark> marks = state.amendments().get().getEditionsList();
    require(
        marks.size() < Limits.MAX_EDITIONS,
        Code.OUT_OF_RANGE,
        "a network has at most %d editions of its grid",
        Limits.MAX_EDITIONS);
    require(
        before.firstWindow() <= state.progress().getBiddingWindow()
            || before.firstWindow() < motion.getFromWindow(),
        Code.WRONG_STAGE,
        "a grid is already voted from window %d, and another can only follow it",
        before.firstWindow());
    long from =
        Math.max(start(motion.getFromWindow()), marks.isEmpty() ? 1 : before.firstWindow() + 1);
    Edition.Builder edition =
        Edition.newBuilder()
            .setFromWindow(from)
            .setGrid(motion.getGrid())
            .addAllSensors(motion.getSensorsList());
    Stream.concat(
            before.genesis().getOrganisationsList().stream()
                .skip(charters.founding().organisations().size()),
            motion.getJoinedList().stream())
        .forEach(
            joined ->
                edition
                    .addJoinedBuilder()
                    .setName(joined.getName())
                    .setAuthority(joined.getAuthority()));
    int zones = Charter.zonesOf(motion.getGrid());
    if (zones < before.zones()
        || (!state.protocol().allowsPartnersWithoutZone()
            && zones != before.zones() + motion.getJoinedCount())) {
      throw misfit();
    }
    Charter after = store(edition.build());
    // A rating of a bus that is gone is void, but the band must hold the new source's voltage.
    GridPricingChange voted = state.amendments().get().getGridPricing();
    if (voted.hasLimits() || state.rules().get().hasGridPricing()) {
      GridPricing limits =
          voted.hasLimits() ? voted.getLimits() : state.rules().get().getGridPricing();
      requirePriceable(after, limits.toBuilder().clearRatings().build());
    }
    motion.getSensorsList().forEach(this::requireOwnName);
    motion.getJoinedList().forEach(membership::found);
    after.aggregators().stream()
        .skip(before.aggregators().size())
        .forEach(
            name -> state.updateStanding(name, standing -> standing.setBilledThrough(from - 1)));
    for (String aggregator : before.zoneAggregators()) {
      state.customers(aggregator).list().stream()
          .filter(customer -> !after.isLoadBus(aggregator, customer.getBus()))
          .forEach(customer -> new Register(charters, state).end(aggregator, customer, from - 1));
    }
  }

  private Charter store(Edition edition) {
    state.editions().at(edition.getFromWindow()).put(edition);
    state.updateAmendments(
        all ->
            all.addEditions(
                Amendments.EditionMark.newBuilder()
                    .setFromWindow(edition.getFromWindow())
                    .setDigest(ByteString.copyFrom(Hashes.sha256(edition.toByteArray())))));
    try {
      return charters.latest();
    } catch (IllegalArgumentException e) {
      // The cause may quote a library or a fraction, which a block must not. Clients check first.
      throw misfit();
    }
  }

  private static Refusal misfit() {
    return new Refusal(
        Code.MALFORMED, "this grid, its sensors and the organisations do not fit together");
  }

  private void requireOwnName(SensorSpec sensor) {
    require(
        charters.latest().zoneOf(sensor.getId()) < 0
            && state.findMember(sensor.getId()).stream()
                .allMatch(
                    member ->
                        member.getRole().equals(Role.METER.label())
                            && member.getProsumer().isEmpty()
                            && member.getBus() == sensor.getBus()
                            && member.getAggregator().equals(Charter.holderOf(sensor))),
        Code.ALREADY_DONE,
        "the sensor's id %s is taken by a member of another kind, bus or organisation",
        sensor.getId());
  }

  /** A later vote replaces one that has not begun; one for the present version calls it off. */
  void upgrade(Upgrade upgrade) {
    int present = state.protocol().version();
    require(
        upgrade.getProtocolVersion() >= present,
        Code.OUT_OF_RANGE,
        "the protocol is at version %d, and never goes back",
        present);
    Amendments.Builder all = state.amendments().get().toBuilder().clearUpgrade();
    if (upgrade.getProtocolVersion() > present) {
      all.setUpgrade(
          Upgrade.newBuilder()
              .setProtocolVersion(upgrade.getProtocolVersion())
              .setFromHeight(Math.max(upgrade.getFromHeight(), height + 1)));
    }
    state.amendments().put(all.build());
  }

  /** Moves to a version whose height has come, and returns the version of this block. */
  public Protocol beginProtocol() {
    Amendments all = state.amendments().get();
    if (all.hasUpgrade() && all.getUpgrade().getFromHeight() <= height) {
      state
          .amendments()
          .put(
              all.toBuilder()
                  .clearUpgrade()
                  .setProtocolVersion(all.getUpgrade().getProtocolVersion())
                  .addEarlierProtocols(
                      Amendments.EarlierProtocol.newBuilder()
                          .setProtocolVersion(state.protocol().version())
                          .setThroughWindow(state.progress().getBiddingWindow()))
                  .build());
    }
    return state.protocol();
  }

  void appointTreasurer(String admin) {
    membership.requireAdmin("treasurer", admin);
    state.updateAmendments(all -> all.setTreasurer(admin));
  }

  /** Returns the window from which a change holds that asks for this one. */
  long start(long window) {
    long open = state.progress().getBiddingWindow();
    require(
        window <= open + Limits.MAX_WINDOWS_AHEAD,
        Code.OUT_OF_RANGE,
        "a change starts at most %d windows ahead",
        Limits.MAX_WINDOWS_AHEAD);
    return Math.max(window, open);
  }
}
