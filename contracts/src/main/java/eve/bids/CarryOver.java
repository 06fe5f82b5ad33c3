package eve.bids;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import eve.numeric.Doubles;
import eve.wire.BidBody;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Turns a bid that stands for several windows into its bid for the next one. */
public final class CarryOver {
  private CarryOver() {}

  /**
   * The bid for the next window, or none if its job is done or can no longer be done. Stored
   * energy, room temperature and a vehicle's need follow from the power; the bill comes off the
   * budget; series move on by a window; load that was shed is not owed. A wish that falls out of
   * reach is lowered, which released programs check to the bit; one that was out of reach already
   * is kept.
   *
   * @param bid one asset's bid that was valid under {@code terms}; the result is valid under them
   *     too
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
          case HOUSEHOLD ->
              throw new InvalidBidException(
                  "kind", "household needs a schedule for each asset to be carried over");
        };
    return paid(bid, next.map(carried -> later(carried, terms, 1)), bill);
  }

  /**
   * The same for a household. An asset whose job is done drops out.
   *
   * @param schedulesKw by asset, from the window's start; one that has none stood still
   */
  public static Optional<Bid> next(
      Household home, MarketTerms terms, Map<String, double[]> schedulesKw, double bill) {
    List<Household.Asset> assets = new ArrayList<>();
    for (Household.Asset asset : home.assets()) {
      double[] powerKw =
          Arrays.copyOf(
              schedulesKw.getOrDefault(asset.name(), new double[0]), terms.getIntervals());
      next(asset.bid(), terms, powerKw, Optional.empty(), 0)
          .ifPresent(bid -> assets.add(new Household.Asset(asset.name(), bid)));
    }
    return paid(
        home, assets.isEmpty() ? Optional.empty() : Optional.of(home.withAssets(assets)), bill);
  }

  /**
   * Internal. A bid with its series as they stand so many windows later, and nothing else changed.
   */
  public static Bid later(Bid bid, MarketTerms terms, long windows) {
    if (bid instanceof Household home) {
      return home.withAssets(
          home.assets().stream()
              .map(asset -> new Household.Asset(asset.name(), later(asset.bid(), terms, windows)))
              .toList());
    }
    if (bid.kind() == BidKind.APPLIANCE) {
      return bid;
    }
    BidBody body = BidCodec.toWire(bid);
    FieldDescriptor slot = BidCodec.slotOf(bid.kind());
    Message.Builder fields = ((Message) body.getField(slot)).toBuilder();
    for (FieldDescriptor field : slot.getMessageType().getFields()) {
      if (field.isRepeated()) {
        List<?> values = new ArrayList<>((List<?>) fields.getField(field));
        Collections.rotate(values, Math.floorMod(-windows * terms.getIntervals(), values.size()));
        fields.setField(field, values);
      }
    }
    return BidCodec.fromWire(body.toBuilder().setField(slot, fields.build()).build());
  }

  private static Optional<Bid> paid(Bid bid, Optional<Bid> next, double bill) {
    if (bid.budget().isEmpty()) {
      return next;
    }
    double left = Doubles.clip(bid.budget().getAsDouble() - bill, 0, Fields.LARGEST_BUDGET);
    return next.map(carried -> carried.withBudget(left));
  }

  private static Optional<Bid> vehicle(Vehicle car, MarketTerms terms, double[] powerKw) {
    double hours = Terms.hours(terms);
    int departure = car.departureInterval() - terms.getIntervals();
    int arrival = Math.max(0, car.arrivalInterval() - terms.getIntervals());
    double chargedKwh = Math.max(0, -hours * Doubles.sum(powerKw));
    double neededKwh = car.energyKwh() - chargedKwh;
    double possibleKwh = Math.min(neededKwh, car.maxChargeKw() * hours * (departure - arrival));
    double leftKwh = Reach.fillsInTime(car, terms) ? possibleKwh : neededKwh;
    if (possibleKwh < Fields.DONE_KWH) {
      return Optional.empty();
    }
    return Optional.of(
        car.toBuilder()
            .energyKwh(leftKwh)
            .arrivalInterval(arrival)
            .departureInterval(departure)
            .build());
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
                  .earliestStart(Math.max(0, machine.earliestStart() - intervals))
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
      heldKwh = heldAfter(battery, heldKwh, kw, hours);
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

  static double heldAfter(Storage battery, double heldKwh, double kw, double hours) {
    double takenKwh =
        hours * (kw > 0 ? kw / battery.dischargeEfficiency() : kw * battery.chargeEfficiency());
    return Doubles.clip(
        heldKwh - takenKwh, Math.min(heldKwh, battery.minKwh()), battery.capacityKwh());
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
