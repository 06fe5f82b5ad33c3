package eve.sdk;

import eve.bids.Horizon;
import eve.genesis.Calendar;
import eve.pricing.BusPrices;
import eve.wire.DispatchBody;
import eve.wire.Genesis;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Puts a window's prices and dispatches on the clock. */
final class Plans {
  private Plans() {}

  /** Those at a bus; for bus 0, the source's. */
  static List<Price> prices(Genesis genesis, WindowRecord record, int bus) {
    if (record.getPricesCount() == 0) {
      return List.of();
    }
    Calendar calendar = new Calendar(genesis.getStartMillis(), genesis.getRules());
    Horizon horizon = Horizon.of(record.getTerms());
    List<Price> prices = new ArrayList<>();
    for (double perKwh : BusPrices.ahead(record, bus)) {
      int t = prices.size();
      prices.add(
          new Price(
              Instant.ofEpochMilli(
                  calendar.intervalStart(record.getWindow(), horizon.firstStep(t))),
              Instant.ofEpochMilli(
                  calendar.intervalStart(record.getWindow(), horizon.firstStep(t + 1))),
              t < horizon.window(),
              perKwh));
    }
    return List.copyOf(prices);
  }

  static Plan plan(Genesis genesis, WindowRecord record, int bus, DispatchBody told) {
    List<Price> prices = prices(genesis, record, bus);
    List<Double> powerKw =
        told.getPowerKwCount() == 0
            ? List.of()
            : both(told.getPowerKwList(), told.getLaterKwList());
    List<Plan.Step> steps = new ArrayList<>();
    for (Price price : prices.subList(0, Math.min(prices.size(), powerKw.size()))) {
      int t = steps.size();
      Map<String, Double> assetsKw = new LinkedHashMap<>();
      told.getAssetsList().forEach(asset -> assetsKw.put(asset.getName(), asset.getPowerKw(t)));
      steps.add(
          new Plan.Step(
              price.start(),
              price.end(),
              price.binding(),
              price.perKwh(),
              powerKw.get(t),
              Collections.unmodifiableMap(assetsKw)));
    }
    return new Plan(record.getWindow(), List.copyOf(steps));
  }

  private static List<Double> both(List<Double> window, List<Double> later) {
    return Stream.concat(window.stream(), later.stream()).toList();
  }
}
