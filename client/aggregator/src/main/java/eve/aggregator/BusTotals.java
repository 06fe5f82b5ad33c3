package eve.aggregator;

import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.wire.BusPowers;
import java.util.Arrays;
import java.util.SortedMap;
import java.util.TreeMap;

/** Sums of prosumers' power by bus. */
final class BusTotals {
  private final SortedMap<Integer, double[]> totalsKw = new TreeMap<>();

  void add(int bus, double[] powerKw) {
    totalsKw.merge(bus, powerKw, (sum, more) -> Doubles.plus(sum, 1, more));
  }

  BusPowers post(long window) {
    BusPowers.Builder post = BusPowers.newBuilder().setWindow(window);
    totalsKw.forEach(
        (bus, powerKw) ->
            post.addBusesBuilder()
                .setBus(bus)
                .addAllPowerKw(
                    Arrays.stream(powerKw)
                        .map(kw -> Doubles.clip(kw, -Limits.MAX_POWER_KW, Limits.MAX_POWER_KW))
                        .boxed()
                        .toList()));
    return post.build();
  }
}
