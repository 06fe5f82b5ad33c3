package eve.bids;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.Optional;

/** Turns a bid that stands for several windows into its bid for the next one. */
public final class CarryOver {
  private CarryOver() {}

  /**
   * The bid for the next window, or none if its job is done or can no longer be done. Stored
   * energy, room temperature and a vehicle's need follow from the power; the bill comes off the
   * budget; series are repeated as they are; load that was shed is not owed. A wish that falls out
   * of reach is lowered, which released programs check to the bit; one that was out of reach
   * already is kept.
   *
   * @param bid a bid that was valid under {@code terms}; the result is valid under them too
   * @param scheduleKw the schedule that the prosumer was told (for an appliance, its one start)
   * @param meteredKw what its meter read, if known, with NaN for an interval that it missed
   * @param bill what the window cost it; negative if it earned
   */
  public static Optional<Bid> next(
      Bid bid, MarketTerms terms, double[] scheduleKw, Optional<double[]> meteredKw, double bill) {
    double[] powerKw = scheduleKw.clone();
    meteredKw.ifPresent(
        metered -> {
          for (int t = 0; t < powerKw.length; t++) {
            powerKw[t] = Math.abs(metered[t]) <= Fields.LARGEST ? metered[t] : powerKw[t];
          }
        });
    Optional<Bid> next =
        switch (bid.kind()) {
          case LOAD, RENEWABLE, GRID -> Optional.of(bid);
          case EV -> vehicle((Vehicle) bid, terms, powerKw);
          case APPLIANCE -> appliance((Appliance) bid, terms, scheduleKw);
          case STORAGE -> Optional.of(storage((Storage) bid, terms, powerKw));
          case THERMOSTAT -> Optional.of(thermostat((Thermostat) bid, terms, powerKw));
        };
    if (bid.budget().isEmpty()) {
      return next;
    }
    double left = Doubles.clip(bid.budget().getAsDouble() - bill, 0, Fields.LARGEST_BUDGET);
    return next.map(carried -> carried.withBudget(left));
  }

  private static Optional<Bid> vehicle(Vehicle car, MarketTerms terms, double[] powerKw) {
    double hours = Terms.hours(terms);
    int departure = car.departureInterval() - terms.getIntervals();
    double chargedKwh = Math.max(0, -hours * Doubles.sum(powerKw));
    double neededKwh = car.energyKwh() - chargedKwh;
    double possibleKwh = Math.min(neededKwh, car.maxChargeKw() * hours * departure);
    double leftKwh = Reach.fillsInTime(car, terms) ? possibleKwh : neededKwh;
    if (possibleKwh < Fields.DONE_KWH) {
      return Optional.empty();
    }
    return Optional.of(
        car.toBuilder().energyKwh(leftKwh).arrivalInterval(0).departureInterval(departure).build());
  }

  private static Optional<Bid> appliance(
      Appliance machine, MarketTerms terms, double[] scheduleKw) {
    int intervals = terms.getIntervals();
    int start = 0;
    while (start < intervals && scheduleKw[start] >= 0) {
      start++;
    }
    if (start == intervals) {
      return machine.latestStart() < intervals
          ? Optional.empty()
          : Optional.of(
              machine.toBuilder()
                  .earliestStart(0)
                  .latestStart(machine.latestStart() - intervals)
                  .build());
    }
    double[] profileKw = Doubles.array(machine.profileKw().toList());
    double[] restKw =
        Arrays.copyOfRange(
            profileKw, Math.min(intervals - start, profileKw.length), profileKw.length);
    if (Doubles.sum(restKw) <= 0) {
      return Optional.empty();
    }
    // The rest must run at once and ranks with inflexible load. It stays an appliance, because it
    // may outlast the next window too. A run cannot open with zero, so a pause draws a milliwatt.
    restKw[0] = Math.max(restKw[0], Fields.SMALLEST);
    return Optional.of(
        Appliance.builder()
            .profileKw(restKw)
            .latestStart(0)
            .shortfallCostPerKwh(terms.getShedPricePerKwh())
            .build());
  }

  private static Bid storage(Storage battery, MarketTerms terms, double[] powerKw) {
    double hours = Terms.hours(terms);
    double heldKwh = Math.min(battery.initialKwh(), battery.capacityKwh());
    for (double kw : powerKw) {
      double leastKwh = Math.min(heldKwh, battery.minKwh());
      heldKwh -=
          hours * (kw > 0 ? kw / battery.dischargeEfficiency() : kw * battery.chargeEfficiency());
      heldKwh = Doubles.clip(heldKwh, leastKwh, battery.capacityKwh());
    }
    double reachKwh =
        heldKwh + battery.chargeEfficiency() * battery.maxChargeKw() * hours * terms.getIntervals();
    return battery.toBuilder()
        .initialKwh(heldKwh)
        .targetKwh(
            Reach.meetsTarget(battery, terms)
                ? Math.min(battery.targetKwh(), reachKwh)
                : battery.targetKwh())
        .build();
  }

  private static Bid thermostat(Thermostat room, MarketTerms terms, double[] powerKw) {
    double tempC = room.initialTempC();
    for (int t = 0; t < powerKw.length; t++) {
      tempC =
          room.tempAfter(
              t, tempC, Doubles.clip(powerKw[t], -room.ratedKw(), 0), Terms.hours(terms));
    }
    return room.toBuilder()
        .initialTempC(
            Doubles.clip(tempC, -Fields.LARGEST_TEMPERATURE_C, Fields.LARGEST_TEMPERATURE_C))
        .build();
  }
}
