package eve.formats.grid;

import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.grid.Feeder;
import eve.grid.GridLimits;
import eve.grid.InvalidGridException;
import eve.wire.GridPricing;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** The limits that grid prices keep, as a market, a scenario or a file of their own states them. */
public final class LimitsJson {
  /** Only a market file has this: on a network, the source's voltage is the grid's. */
  public static final String SOURCE = "source_voltage_pu";

  public static final List<String> KEYS =
      List.of("ratings_kva", "min_voltage_pu", "max_voltage_pu", "penalty_per_kwh", "headroom");

  /** Those of a network that states none. */
  public static final GridPricing USUAL =
      GridPricing.newBuilder().setHeadroom(GridLimits.DEFAULT_HEADROOM).build();

  private static final long MOST_KVA = 1_000_000_000;
  private static final long MOST_PENALTY_PER_KWH = 100_000;

  private LimitsJson() {}

  /** Reads those of a network from a file that holds nothing else. */
  public static GridPricing read(TextFile file, Feeder feeder) {
    return read(JsonFile.read(file), feeder);
  }

  /** Reads those of a network from an object. */
  public static GridPricing read(JsonFile json, Feeder feeder) {
    return read(json.withKeys(KEYS), feeder, GridLimits.DEFAULT_HEADROOM);
  }

  /** Reads an object whose keys are known, and checks it against the feeder. */
  public static GridPricing read(JsonFile json, Feeder feeder, double defaultHeadroom) {
    GridPricing.Builder limits =
        GridPricing.newBuilder()
            .setHeadroom(
                json.get("headroom")
                    .map(share -> share.number(Integer.MIN_VALUE, Integer.MAX_VALUE))
                    .orElse(defaultHeadroom));
    json.get("min_voltage_pu").ifPresent(least -> limits.setMinVoltagePu(least.number(0, 2)));
    json.get("max_voltage_pu").ifPresent(most -> limits.setMaxVoltagePu(most.number(0, 2)));
    json.get("penalty_per_kwh")
        .ifPresent(penalty -> limits.setPenaltyPerKwh(penalty.number(0, MOST_PENALTY_PER_KWH)));
    json.get("ratings_kva")
        .ifPresent(
            ratings ->
                ratingsOf(ratings)
                    .forEach((bus, kva) -> limits.addRatingsBuilder().setBus(bus).setKva(kva)));
    try {
      GridLimits.check(limits.build(), feeder);
    } catch (InvalidGridException e) {
      String cause = String.valueOf(e.getMessage());
      throw json.refuse(
          "does not suit the feeder: "
              + cause
              + (cause.endsWith(GridLimits.SOURCE_VOLTAGE)
                  ? " of " + feeder.spec().getSourceVoltagePu()
                  : ""));
    }
    return limits.build();
  }

  private static SortedMap<Integer, Double> ratingsOf(JsonFile ratings) {
    if (!ratings.json().isObject()) {
      throw ratings.refuse("must name each branch by the bus that it feeds, as in {\"23\": 400}");
    }
    List<String> buses = new ArrayList<>();
    ratings.json().fieldNames().forEachRemaining(buses::add);
    SortedMap<Integer, Double> byBus = new TreeMap<>();
    for (String bus : buses) {
      if (!bus.strip().matches("[0-9]{1,9}")) {
        throw ratings.refuse("has " + TextFile.quote(bus) + ", which is not the number of a bus");
      }
      ratings
          .get(bus)
          .ifPresent(
              rating -> {
                if (byBus.put(Integer.parseInt(bus.strip()), rating.number(0, MOST_KVA)) != null) {
                  throw rating.refuse("is there twice");
                }
              });
    }
    return byBus;
  }
}
