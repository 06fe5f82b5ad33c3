package eve.network.community;

import eve.formats.BadInputException;
import eve.formats.community.PriceFile;
import eve.genesis.Calendar;
import eve.genesis.CommunityRules;
import eve.sdk.EveClient;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Rules;
import eve.wire.SupplierPrices;
import eve.wire.SupplierPricesPost;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What became of a supplier's price file on the ledger, counted in windows.
 *
 * @param late of those that were posted, the ones whose bidding had closed without prices, or with
 *     such late ones
 * @param fixed whose bidding has closed with other prices, which stay
 * @param partial that the file covers only in part
 * @param through the last window that has the file's prices; 0 if none has
 */
public record PricesImport(
    long posted, long late, long same, long fixed, long partial, long through) {
  private static final int MAX_WINDOWS_AHEAD = 9000;
  private static final int WINDOWS_PER_POST = 200;

  /** Posts the prices of every window that the file covers and that is not too old. */
  public static PricesImport post(EveClient supplier, PriceFile file) {
    file.requireCurrency(CommunityLedger.terms(supplier).getCurrency());
    Rules rules = supplier.rules().join();
    Calendar calendar = new Calendar(supplier.network().genesis().getStartMillis(), rules);
    Progress progress = supplier.progress().join();
    List<PriceFile.Period> periods = file.periods();
    long metered =
        rules.hasCommunity() ? 1 : supplier.amendments().join().getCommunity().getFromWindow();
    long first =
        Math.max(
            Math.max(Math.max(1, metered), calendar.closedThrough(progress) + 1),
            windowAt(calendar, periods.get(0).start()));
    long last =
        Math.min(
            progress.getBiddingWindow() + MAX_WINDOWS_AHEAD,
            windowAt(calendar, periods.get(periods.size() - 1).end().minusMillis(1)));
    List<SupplierPrices> due = new ArrayList<>();
    long same = 0;
    long fixed = 0;
    long partial = 0;
    long through = 0;
    for (long window = first; window <= last; window++) {
      SupplierPrices prices = of(file, calendar, window);
      if (prices.getBuyPerKwhCount() < rules.getIntervals()) {
        partial += prices.getBuyPerKwhCount() > 0 ? 1 : 0;
        continue;
      }
      requireInRange(file, rules, prices, supplier.startOf(window));
      Optional<SupplierPrices> before =
          window < progress.getBiddingWindow()
              ? CommunityLedger.supplierPrices(supplier, window)
              : Optional.empty();
      if (before.filter(old -> old.toBuilder().clearLate().build().equals(prices)).isPresent()) {
        same++;
      } else if (before.filter(old -> !old.getLate()).isPresent()) {
        fixed++;
        continue;
      } else if (window <= progress.getDispatchedThrough()
          && !supplier.window(window).join().hasCommunity()) {
        continue;
      } else {
        due.add(prices);
      }
      through = window;
    }
    for (int from = 0; from < due.size(); from += WINDOWS_PER_POST) {
      supplier
          .submit(
              Operation.newBuilder()
                  .setPostSupplierPrices(
                      SupplierPricesPost.newBuilder()
                          .addAllWindows(
                              due.subList(from, Math.min(due.size(), from + WINDOWS_PER_POST))))
                  .build())
          .join();
    }
    return new PricesImport(
        due.size(),
        due.stream().filter(prices -> prices.getWindow() < progress.getBiddingWindow()).count(),
        same,
        fixed,
        partial,
        through);
  }

  /** Returns the prices of those of a window's intervals that the file covers. */
  public static SupplierPrices of(PriceFile file, Calendar calendar, long window) {
    SupplierPrices.Builder prices = SupplierPrices.newBuilder().setWindow(window);
    for (int t = 0; t < calendar.rules().getIntervals(); t++) {
      file.during(
              Instant.ofEpochMilli(calendar.intervalStart(window, t)),
              Duration.ofSeconds(calendar.rules().getIntervalSeconds()))
          .ifPresent(
              price ->
                  prices.addBuyPerKwh(price.getBuyPerKwh()).addSellPerKwh(price.getSellPerKwh()));
    }
    return prices.build();
  }

  private static long windowAt(Calendar calendar, Instant time) {
    return calendar.windowAt(1000 * time.getEpochSecond());
  }

  private static void requireInRange(
      PriceFile file, Rules rules, SupplierPrices prices, Instant start) {
    Stream.concat(prices.getBuyPerKwhList().stream(), prices.getSellPerKwhList().stream())
        .filter(price -> !CommunityRules.isPrice(rules, price))
        .findFirst()
        .ifPresent(
            price -> {
              throw new BadInputException(
                  file.name()
                      + ": at "
                      + start
                      + " a kWh costs "
                      + price
                      + ", but this market's prices lie between "
                      + rules.getSpillPricePerKwh()
                      + " and "
                      + rules.getShedPricePerKwh()
                      + ". Check the unit. Nothing was posted.");
            });
  }
}
