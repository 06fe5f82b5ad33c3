package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.bids.BidKind;
import eve.billing.Customers;
import eve.contracts.state.Charters;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.Enrolee;
import eve.wire.Member;
import eve.wire.RegisteredMeter;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.util.List;

/** Each aggregator's prosumers and their meters, with the windows in which they count. */
record Register(Charters charters, State state) {
  private static final int MAX_METERS_REMEMBERED = 8;

  void addCustomer(Attributes who, ByteString sealingKey, boolean mayBePassive) {
    require(
        BidKind.ofLabel(who.asset())
                .filter(kind -> kind != BidKind.HOUSEHOLD || state.protocol().knowsHouseholds())
                .isPresent()
            || (mayBePassive && who.asset().equals(CommunityRules.PASSIVE)),
        Code.BAD_CERTIFICATE,
        "%s has no known kind of asset",
        who.id());
    boolean grid = who.asset().equals(BidKind.GRID.label());
    if (grid) {
      require(
          who.aggregator().equals(Charter.UTILITY),
          Code.BAD_CERTIFICATE,
          "only the utility bids for the grid");
    } else {
      require(
          charters.latest().isLoadBus(who.aggregator(), who.bus()),
          Code.BAD_CERTIFICATE,
          "%s: bus %d is not a load bus of %s",
          who.id(),
          who.bus(),
          who.aggregator());
    }
    state
        .customers(who.aggregator())
        .at(who.id())
        .put(
            Customer.newBuilder()
                .setId(who.id())
                .setAsset(who.asset())
                .setBus(who.bus())
                .setSealingKey(sealingKey)
                .setFirstWindow(
                    Math.max(
                        state.progress().getBiddingWindow(),
                        grid ? 1 : charters.holdsSince(who.aggregator(), who.bus())))
                .build());
    countProsumers(who.aggregator(), 1);
    require(
        !state.protocol().limitsEachOrganisation()
            || state.nextId("prosumer of " + who.aggregator()) <= Limits.MAX_PROSUMERS,
        Code.OUT_OF_RANGE,
        "an organisation enrols at most %d prosumers, former ones included",
        Limits.MAX_PROSUMERS);
  }

  void addMeter(Attributes who, SensorSpec given) {
    Customer customer = state.customer(who.aggregator(), state.spelling(given.getProsumer()));
    Rules rules = state.rules().get();
    require(
        who.bus() == customer.getBus() && !Customers.isGrid(customer),
        Code.BAD_CERTIFICATE,
        "meter %s is not at the bus of %s",
        who.id(),
        customer.getId());
    require(
        customer.getMetersList().stream().allMatch(RegisteredMeter::hasLastWindow),
        Code.ALREADY_DONE,
        "%s has a meter; revoke it first",
        customer.getId());
    require(
        given.getSigmaKw() >= rules.getMinSigmaKw()
            && given.getSigmaKw() <= rules.getMaxSigmaKw()
            && given.getSigmaVPu() >= rules.getMinSigmaVPu()
            && given.getSigmaVPu() <= rules.getMaxSigmaVPu(),
        Code.OUT_OF_RANGE,
        "the sigmas of meter %s are outside the bounds of the rules",
        who.id());
    require(
        given.getLimitKw() > 0 && given.getLimitKw() <= Limits.MAX_POWER_KW,
        Code.OUT_OF_RANGE,
        "meter %s needs a connection limit",
        who.id());
    List<RegisteredMeter> kept =
        customer.getMetersList().stream()
            .filter(old -> old.getLastWindow() > state.emptiedThrough(who.aggregator()))
            .toList();
    require(
        kept.size() < MAX_METERS_REMEMBERED,
        Code.OUT_OF_RANGE,
        "the meter of %s has been changed too often lately",
        customer.getId());
    SensorSpec.Builder spec =
        SensorSpec.newBuilder()
            .setId(who.id())
            .setKind(SensorSpec.Kind.METER)
            .setBus(who.bus())
            .setHolder(charters.latest().zoneOf(who.aggregator()))
            .setSigmaKw(given.getSigmaKw())
            .setSigmaVPu(given.getSigmaVPu())
            .setProsumer(customer.getId())
            .setLimitKw(given.getLimitKw())
            .setReadingSeconds(given.getReadingSeconds());
    state
        .customers(who.aggregator())
        .at(customer.getId())
        .put(
            customer.toBuilder()
                .clearMeters()
                .addAllMeters(kept)
                .addMeters(
                    RegisteredMeter.newBuilder()
                        .setSpec(spec)
                        .setFirstWindow(state.progress().getBiddingWindow()))
                .build());
  }

  /** The register is frozen for the windows that it covers, so a renewal cannot correct it. */
  void requireSameEntry(Member old, Enrolee enrolee) {
    if (enrolee.hasMeter() && !old.getProsumer().isEmpty()) {
      List<RegisteredMeter> meters =
          state.customer(old.getAggregator(), old.getProsumer()).getMetersList();
      SensorSpec entry = meters.get(meters.size() - 1).getSpec();
      SensorSpec given = enrolee.getMeter();
      require(
          entry.getLimitKw() == given.getLimitKw()
              && entry.getSigmaKw() == given.getSigmaKw()
              && entry.getSigmaVPu() == given.getSigmaVPu()
              && entry.getReadingSeconds() == given.getReadingSeconds(),
          Code.ALREADY_DONE,
          "%s is enrolled with another limit, sigma or reading length; revoke it, and enrol the meter under a new id",
          old.getId());
    }
  }

  /** Ends a prosumer's time with its aggregator, unless that ends sooner. */
  void end(String aggregator, Customer customer, long lastWindow) {
    if (!customer.hasLastWindow()) {
      countProsumers(aggregator, -1);
    }
    if (!customer.hasLastWindow() || customer.getLastWindow() > lastWindow) {
      state
          .customers(aggregator)
          .at(customer.getId())
          .put(customer.toBuilder().setLastWindow(lastWindow).build());
    }
  }

  void endMeter(Member meter, long last) {
    state
        .customers(meter.getAggregator())
        .at(meter.getProsumer())
        .update(
            customer -> {
              Customer.Builder changed = customer.toBuilder();
              changed.getMetersBuilder(customer.getMetersCount() - 1).setLastWindow(last);
              return changed.build();
            });
  }

  void countProsumers(String aggregator, int change) {
    state.updateStanding(
        aggregator, standing -> standing.setProsumers(standing.getProsumers() + change));
  }
}
