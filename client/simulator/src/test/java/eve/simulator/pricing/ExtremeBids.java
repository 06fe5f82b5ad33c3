package eve.simulator.pricing;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import eve.aggregator.offline.Market;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.GridSupply;
import eve.bids.InvalidBidException;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.wire.BidBody;
import eve.wire.MarketTerms;
import java.util.List;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** Ordinary markets of a dozen bids, and legal bids with fields at their extremes. */
final class ExtremeBids {
  static final String ODD = "odd";

  private static final double[] EXTREMES = {
    0, 1e-300, 1e-9, 1e-6, 1e-4, 0.01, 1, 1e3, 1e4, 1e5, 1e6, 1e9, 1e15, -1e3, -1e6, -1e9
  };
  private static final int KINDS = 7;

  private final SplittableRandom random;
  private final MarketTerms terms;

  ExtremeBids(long seed) {
    random = new SplittableRandom(seed);
    terms = Terms.defaults(random.nextInt(1, 9), new int[] {10, 15, 60}[random.nextInt(3)], 14);
  }

  Market ordinaryMarket() {
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    for (int k = 0; k < 4; k++) {
      bids.put("agg" + k, new TreeMap<>());
    }
    bids.get("agg0").put("grid", ordinary(KINDS - 1));
    for (int k = 0; k < 12; k++) {
      Bid bid = ordinary(k % (KINDS - 1));
      bids.get("agg" + random.nextInt(1, 4))
          .put("p" + k, random.nextBoolean() ? bid : bid.withBudget(50));
    }
    return new Market(terms, bids);
  }

  /** A bid of any kind, with this many draws of a field set to an extreme. */
  Bid extreme(int fields) {
    Bid bid = ordinary(random.nextInt(KINDS));
    if (!(bid instanceof GridSupply) && random.nextBoolean()) {
      bid = bid.withBudget(50);
    }
    for (int done = 0; done < fields; ) {
      try {
        Bid changed = withExtremeField(bid);
        changed.validate(terms);
        done += changed.equals(bid) ? 0 : 1;
        bid = changed;
      } catch (InvalidBidException illegal) {
        // Only legal bids are wanted, so it draws again.
      }
    }
    return bid;
  }

  private Bid withExtremeField(Bid bid) {
    BidBody body = BidCodec.toWire(bid);
    FieldDescriptor slot = BidCodec.slotOf(bid.kind());
    Message.Builder fields = ((Message) body.getField(slot)).toBuilder();
    List<FieldDescriptor> all = slot.getMessageType().getFields();
    FieldDescriptor field = all.get(random.nextInt(all.size()));
    double value = EXTREMES[random.nextInt(EXTREMES.length)];
    if (field.getJavaType() == FieldDescriptor.JavaType.INT) {
      fields.setField(field, (int) value);
    } else if (field.isRepeated() && random.nextBoolean()) {
      fields.setRepeatedField(field, random.nextInt(fields.getRepeatedFieldCount(field)), value);
    } else if (field.getJavaType() == FieldDescriptor.JavaType.DOUBLE) {
      fields.setField(field, field.isRepeated() ? List.of(value) : (Object) value);
    }
    return BidCodec.fromWire(body.toBuilder().setField(slot, fields.build()).build());
  }

  private double[] series(double low, double high) {
    return random.doubles(terms.getIntervals(), low, high).toArray();
  }

  private Bid ordinary(int kind) {
    return switch (kind) {
      case 0 -> Load.of(series(1, 5));
      case 1 ->
          Renewable.builder().forecastKw(series(0, 8)).curtailable(random.nextBoolean()).build();
      case 2 ->
          Vehicle.builder()
              .energyKwh(random.nextDouble(2, 30))
              .maxChargeKw(7)
              .departureInterval(random.nextInt(1, 30))
              .valuePerKwh(0.35)
              .laterValuePerKwh(0.2)
              .build();
      case 3 ->
          Appliance.builder()
              .profileKw(2, 0.5)
              .latestStart(random.nextInt(8))
              .delayCostPerH(0.01)
              .build();
      case 4 ->
          Storage.builder()
              .capacityKwh(10)
              .initialKwh(random.nextDouble(10))
              .maxChargeKw(4)
              .maxDischargeKw(4)
              .chargeEfficiency(0.95)
              .dischargeEfficiency(0.95)
              .endValuePerKwh(0.15)
              .build();
      case 5 -> thermostat(random.nextBoolean());
      default ->
          GridSupply.builder()
              .upPricePerKwh(series(0.1, 0.3))
              .downPricePerKwh(0.05)
              .importLimitKw(random.nextBoolean() ? 15 : 100_000)
              .build();
    };
  }

  private Bid thermostat(boolean summer) {
    return Thermostat.builder()
        .mode(summer ? Thermostat.Mode.COOL : Thermostat.Mode.HEAT)
        .ratedKw(4)
        .cop(3)
        .resistanceCPerKw(2)
        .capacitanceKwhPerC(2)
        .initialTempC(random.nextDouble(21, 24))
        .setpointC(22)
        .outdoorTempC(summer ? series(28, 33) : series(5, 12))
        .minTempC(20)
        .maxTempC(25)
        .discomfortPerC2H(0.05)
        .build();
  }
}
