package eve.simulator.population;

import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.numeric.Doubles;
import java.util.stream.IntStream;

/** Draws one prosumer's bid for one window. */
final class AssetBids {
  private static final double SHORT_OF_MONEY = 0.011;
  private static final double[] CHARGER_KW = {3.7, 7.4, 11};

  private final Day day;
  private final double scale;

  /** What the asset is, the same in every window; and what it needs in this one. */
  private final Draws asset;

  private final Draws today;

  private final boolean shortOfMoney;

  /** {@code scale} multiplies every power and energy. */
  AssetBids(Day day, double scale, Draws asset, Draws today) {
    this.day = day;
    this.scale = scale;
    this.asset = asset;
    this.today = today;
    shortOfMoney = asset.chance(SHORT_OF_MONEY);
  }

  Bid draw(BidKind kind) {
    return switch (kind) {
      case LOAD -> load();
      case RENEWABLE -> renewable();
      case EV -> vehicle();
      case APPLIANCE -> appliance();
      case STORAGE -> storage();
      case THERMOSTAT -> thermostat();
      case GRID, HOUSEHOLD -> throw new IllegalArgumentException(kind.label() + " is not an asset");
    };
  }

  private double budgetFor(double needKwh) {
    return shortOfMoney
        ? needKwh * today.between(0.03, 0.08)
        : 5 * scale + needKwh * today.between(1, 3);
  }

  private int intervalsOf(double hours) {
    return (int) Math.round(hours / day.hours());
  }

  private Bid load() {
    double meanKw = scale * asset.between(3, 13);
    double[] loadKw = day.series(t -> meanKw * day.demandShape(t) * today.between(0.9, 1.1));
    return Load.of(loadKw)
        .withBudget(budgetFor(Doubles.sum(day.inWindow(t -> loadKw[t])) * day.hours()));
  }

  private Bid renewable() {
    double peakKw = scale * asset.between(2, 10);
    return Renewable.builder()
        .forecastKw(day.series(t -> peakKw * day.sun(t) * today.between(0.8, 1)))
        .curtailable(asset.chance(0.5))
        .build();
  }

  private Bid vehicle() {
    double chargerKw = scale * CHARGER_KW[asset.below(CHARGER_KW.length)];
    int arrival = today.below(Math.max(1, day.intervals() / 2));
    int stay = Math.max(1, intervalsOf(today.between(0.5, 8)));
    double needKwh = today.between(0.3, 0.9) * Math.min(60 * scale, chargerKw * stay * day.hours());
    double value = asset.between(0.2, 0.4);
    double fallPerHour = asset.between(0, 0.01);
    double[] values = day.series(t -> Math.max(0, value - fallPerHour * t * day.hours()));
    return Vehicle.builder()
        .energyKwh(needKwh)
        .maxChargeKw(chargerKw)
        .arrivalInterval(arrival)
        .departureInterval(arrival + stay)
        .valuePerKwh(values)
        .laterValuePerKwh(Math.max(0, values[values.length - 1] - asset.between(0.1, 0.2)))
        .budget(budgetFor(needKwh))
        .build();
  }

  private Bid appliance() {
    double firstKw = scale * asset.between(1, 3);
    int length = Math.max(1, Math.min(Terms.MAX_INTERVALS, intervalsOf(asset.between(0.5, 2))));
    double[] profileKw =
        IntStream.range(0, length).mapToDouble(k -> firstKw * (1 - 0.6 * k / length)).toArray();
    int earliest = today.below(Math.max(1, day.intervals() / 2));
    return Appliance.builder()
        .profileKw(profileKw)
        .earliestStart(earliest)
        .latestStart(earliest + intervalsOf(today.between(0, 4)))
        .delayCostPerH(scale * asset.between(0, 0.05))
        .laterPricePerKwh(asset.between(0.12, 0.18))
        .budget(budgetFor(Doubles.sum(profileKw) * day.hours()))
        .build();
  }

  private Bid storage() {
    double capacityKwh = scale * asset.between(5, 20);
    double ratingKw = capacityKwh * asset.between(0.25, 0.5);
    double heldKwh = capacityKwh * asset.between(0.1, 0.9);
    return Storage.builder()
        .capacityKwh(capacityKwh)
        .initialKwh(heldKwh)
        .maxChargeKw(ratingKw)
        .maxDischargeKw(ratingKw)
        .chargeEfficiency(asset.between(0.92, 0.98))
        .dischargeEfficiency(asset.between(0.92, 0.98))
        .chargeCostPerKwh(asset.between(0, 0.01))
        .dischargeCostPerKwh(asset.between(0.005, 0.02))
        .endValuePerKwh(asset.between(0.1, 0.2))
        .targetKwh(asset.chance(0.25) ? heldKwh : 0)
        .build();
  }

  private Bid thermostat() {
    double ratedKw = scale * asset.between(3, 6);
    double setpointC = asset.between(20, 24);
    double[] outdoorC = day.series(day::outdoorTempC);
    boolean cold = Doubles.sum(outdoorC) / outdoorC.length < setpointC - 2;
    return Thermostat.builder()
        .mode(cold ? Thermostat.Mode.HEAT : Thermostat.Mode.COOL)
        .ratedKw(ratedKw)
        .cop(asset.between(2.5, 3.5))
        .resistanceCPerKw(asset.between(1.5, 2.5) / scale)
        .capacitanceKwhPerC(scale * asset.between(1.5, 4))
        .setpointC(setpointC)
        .minTempC(setpointC - 2)
        .maxTempC(setpointC + 2)
        .initialTempC(setpointC + asset.between(-1, 1))
        .outdoorTempC(outdoorC)
        .discomfortPerC2H(scale * asset.between(0.02, 0.2))
        .bandCostPerCH(2 * scale)
        .budget(budgetFor(ratedKw / 2 * day.intervals() * day.hours()))
        .build();
  }
}
