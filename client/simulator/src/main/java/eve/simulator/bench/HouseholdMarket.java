package eve.simulator.bench;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.simulator.population.Conditions;
import eve.simulator.population.Mix;
import eve.simulator.population.Population;
import eve.simulator.population.SimulatedAsset;
import eve.wire.BidBody;
import eve.wire.Fees;
import eve.wire.MarketTerms;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Generated households under a horizon of six hours. Each has load, panels, a battery, and a car or
 * a heat pump, with their budgets in one. Its connection is tight enough to bind now and then.
 */
public final class HouseholdMarket {
  public static final int ASSETS = 4;

  private static final Mix MIX =
      new Mix(
          Map.of(
              BidKind.LOAD,
              2.0,
              BidKind.RENEWABLE,
              2.0,
              BidKind.STORAGE,
              2.0,
              BidKind.EV,
              1.0,
              BidKind.THERMOSTAT,
              1.0));
  private static final double IMPORT_SHARE = 0.8;
  private static final double EXPORT_SHARE = 0.2;
  private static final Fees FEES =
      Fees.newBuilder().setBuyPerKwh(0.03).setSellPerKwh(0.005).setImportPerKwh(0.04).build();

  private HouseholdMarket() {}

  /** Takes a feeder that can carry all their assets. */
  static Market of(Feeder feeder, int households, long seed, Instant start) {
    int assets = ASSETS * households;
    MarketTerms terms =
        Horizon.lookingAhead(Terms.defaults(6, 10, assets + 1), Horizon.DEFAULT_HOURS).toBuilder()
            .setFees(FEES)
            .build();
    MarketTerms whole = Terms.defaults(Horizon.of(terms).steps(), 10, assets + 1);
    Population population =
        new Population(feeder, assets, seed, MIX, Conditions.SUMMER, OptionalDouble.empty());
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    bids.put("agg0", new TreeMap<>(Map.of("grid", population.gridBid(whole, start))));
    for (int first = 0; first < assets; first += ASSETS) {
      List<SimulatedAsset> own = population.prosumers().subList(first, first + ASSETS);
      Household.Builder home =
          Household.builder()
              .importLimitKw(IMPORT_SHARE * own.get(0).limitKw())
              .exportLimitKw(EXPORT_SHARE * own.get(0).limitKw());
      double budget = 0;
      for (SimulatedAsset asset : own) {
        Bid bid = population.bid(asset, whole, start);
        budget += bid.budget().orElse(0);
        home.asset(asset.id(), withoutBudget(bid));
      }
      bids.computeIfAbsent("agg" + own.get(0).zone(), name -> new TreeMap<>())
          .put(own.get(0).id(), home.budget(budget).build());
    }
    return new Market(terms, bids);
  }

  private static Bid withoutBudget(Bid bid) {
    BidBody body = BidCodec.toWire(bid);
    FieldDescriptor slot = BidCodec.slotOf(bid.kind());
    Message.Builder fields = ((Message) body.getField(slot)).toBuilder();
    fields.clearField(slot.getMessageType().findFieldByName("budget"));
    return BidCodec.fromWire(body.toBuilder().setField(slot, fields.build()).build());
  }
}
