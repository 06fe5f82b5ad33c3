package eve.grid;

import eve.wire.BusSpec;
import eve.wire.GridSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Cuts a feeder into connected parts with about equally many load buses. */
public final class Zoning {
  private Zoning() {}

  /**
   * The feeder with each bus in one of {@code zones} zones. Zone 1 has the source, and the rest are
   * numbered by the id of their heads.
   *
   * @throws InvalidGridException if it has too few load buses, or a zone would have too many
   */
  public static Feeder assign(Feeder given, int zones) {
    GridSpec.Builder zoned = given.spec().toBuilder();
    zoned.getBusesBuilderList().forEach(BusSpec.Builder::clearZone);
    Feeder feeder = given.with(zoned.build());
    int[] buses = IntStream.range(0, feeder.size()).toArray();
    long most = Math.min(Feeder.MAX_ZONES, Arrays.stream(buses).filter(feeder::isLoadBus).count());
    if (zones < 1 || zones > most) {
      throw new InvalidGridException(
          most == 0
              ? "the feeder has no load bus"
              : "this feeder can have from 1 to " + most + " zones, not " + zones);
    }
    List<Integer> cuts = cuts(feeder, buses, zones);
    for (int i = 0; i < feeder.size(); i++) {
      int cut = cuts.indexOf(i);
      zoned
          .getBusesBuilder(i)
          .setZone(i == 0 ? 1 : cut >= 0 ? cut + 2 : zoned.getBuses(feeder.parent(i)).getZone());
    }
    return given.with(zoned.build());
  }

  /**
   * Where to cut connected buses (their head first) into so many parts: indexes, in order of bus
   * id.
   */
  static List<Integer> cuts(Feeder feeder, int[] buses, int parts) {
    boolean[] remains = new boolean[feeder.size()];
    Arrays.stream(buses).forEach(bus -> remains[bus] = true);
    List<Integer> cuts = new ArrayList<>();
    for (int left = parts; left > 1; left--) {
      int cut = fairestCut(feeder, buses, remains, left);
      cuts.add(cut);
      remains[cut] = false;
      for (int k = 1; k < buses.length; k++) {
        remains[buses[k]] &= remains[feeder.parent(buses[k])];
      }
    }
    cuts.sort(Comparator.comparingInt(feeder::id));
    return cuts;
  }

  /** The subtree nearest to an equal share that leaves a load bus for each of the other parts. */
  private static int fairestCut(Feeder feeder, int[] buses, boolean[] remains, int parts) {
    int[] loadsBelow = new int[feeder.size()];
    for (int k = buses.length - 1; k >= 0; k--) {
      int bus = buses[k];
      loadsBelow[bus] += remains[bus] && feeder.isLoadBus(bus) ? 1 : 0;
      if (k > 0) {
        loadsBelow[feeder.parent(bus)] += loadsBelow[bus];
      }
    }
    int loads = loadsBelow[buses[0]];
    return Arrays.stream(buses)
        .skip(1)
        .filter(bus -> loadsBelow[bus] >= 1 && loadsBelow[bus] <= loads - (parts - 1))
        .boxed()
        .min(
            Comparator.<Integer>comparingInt(bus -> Math.abs(parts * loadsBelow[bus] - loads))
                .thenComparingInt(feeder::id))
        .orElseThrow();
  }
}
