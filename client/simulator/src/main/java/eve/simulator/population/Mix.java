package eve.simulator.population;

import eve.bids.BidKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The shares that the kinds of asset have in a population. */
public final class Mix {
  /** Twenty prosumers in the usual shares. */
  private static final List<BidKind> TWENTY =
      List.of(
          BidKind.LOAD,
          BidKind.THERMOSTAT,
          BidKind.RENEWABLE,
          BidKind.EV,
          BidKind.LOAD,
          BidKind.STORAGE,
          BidKind.APPLIANCE,
          BidKind.LOAD,
          BidKind.THERMOSTAT,
          BidKind.RENEWABLE,
          BidKind.LOAD,
          BidKind.EV,
          BidKind.THERMOSTAT,
          BidKind.LOAD,
          BidKind.STORAGE,
          BidKind.RENEWABLE,
          BidKind.APPLIANCE,
          BidKind.LOAD,
          BidKind.EV,
          BidKind.THERMOSTAT);

  public static final Mix USUAL = new Mix(Map.of());

  private final Map<BidKind, Double> shares = new EnumMap<>(BidKind.class);

  /** Takes weights of any scale. With none above zero, it is the usual mix. */
  public Mix(Map<BidKind, Double> weights) {
    double total = new TreeMap<>(weights).values().stream().mapToDouble(weight -> weight).sum();
    weights.forEach(
        (kind, weight) -> {
          if (weight > 0) {
            shares.put(kind, weight / total);
          }
        });
  }

  /** Gives each next prosumer the kind that is furthest below its share, so that kinds mingle. */
  List<BidKind> deal(int count) {
    List<BidKind> kinds = new ArrayList<>();
    Map<BidKind, Double> owed = new EnumMap<>(BidKind.class);
    while (kinds.size() < count) {
      shares.forEach((kind, share) -> owed.merge(kind, share, Double::sum));
      BidKind next =
          owed.entrySet().stream()
              .max(Map.Entry.comparingByValue())
              .map(Map.Entry::getKey)
              .orElse(TWENTY.get(kinds.size() % TWENTY.size()));
      owed.computeIfPresent(next, (kind, share) -> share - 1);
      kinds.add(next);
    }
    return kinds;
  }

  /** How many times as heavily as the usual mix this one may load a feeder, either way; from 1. */
  double weight() {
    double usualKw =
        TWENTY.stream().mapToDouble(kind -> Math.max(0, drawKw(kind))).sum() / TWENTY.size();
    double[] kw =
        shares.entrySet().stream()
            .mapToDouble(share -> share.getValue() * drawKw(share.getKey()))
            .toArray();
    double takenKw = Arrays.stream(kw).filter(value -> value > 0).sum();
    double givenKw = -Arrays.stream(kw).filter(value -> value < 0).sum();
    return Math.max(1, Math.max(takenKw, givenKw) / usualKw);
  }

  /** Roughly what one asset of {@link AssetBids} draws in a busy hour. */
  private static double drawKw(BidKind kind) {
    return switch (kind) {
      case LOAD -> 8;
      case EV -> 6;
      case STORAGE, THERMOSTAT -> 3;
      case APPLIANCE -> 1.5;
      case RENEWABLE -> -5;
      case GRID, HOUSEHOLD -> 0;
    };
  }
}
