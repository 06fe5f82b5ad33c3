package eve.network.device;

import eve.genesis.Calendar;
import eve.network.community.CommunityLedger;
import eve.sdk.EveClient;
import eve.sdk.Price;
import eve.wire.CommunityTerms;
import eve.wire.Fees;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * What a member pays and gets for a kWh, with every fee and tax. Immutable.
 *
 * @param supplier the supplier's posted prices; none outside a community
 */
public record Tariff(Optional<CommunityTerms> terms, List<SupplierPrices> supplier) {
  /** Before the ledger has been asked. */
  public static final Tariff UNREAD = new Tariff(Optional.empty(), List.of());

  private static final Duration AHEAD = Duration.ofHours(36);
  private static final int MAX_WINDOWS = 48;

  /** Where a rate comes from. */
  public enum Basis {
    /** A window's cleared price. */
    CLEARED,
    /** The market's price for a later interval, which binds nobody. */
    ADVICE,
    /** By the meters with nothing shared. Sharing can only improve on it. */
    SUPPLIER
  }

  /** The prices of a span of time. What a seller gets is positive. */
  public record Rate(Instant start, Instant end, Basis basis, double buyPerKwh, double sellPerKwh) {
    Rate from(Instant later) {
      return new Rate(later, end, basis, buyPerKwh, sellPerKwh);
    }
  }

  /** Reads a community's terms, and its supplier's prices from now on. */
  public static Tariff read(EveClient client, Calendar calendar, Instant now) {
    long first = Math.max(1, calendar.windowAt(now.toEpochMilli()));
    return read(
        client, first, first - 1 + Math.min(MAX_WINDOWS, calendar.windowsIn(AHEAD.toSeconds())));
  }

  /** The same, with the prices of these windows. */
  public static Tariff read(EveClient client, long firstWindow, long lastWindow) {
    Optional<CommunityTerms> terms = CommunityLedger.findTerms(client);
    List<SupplierPrices> posted = new ArrayList<>();
    for (long window = firstWindow; terms.isPresent() && window <= lastWindow; window++) {
      long number = window;
      CommunityLedger.supplierPrices(client, window)
          .ifPresent(prices -> posted.add(prices.toBuilder().setWindow(number).build()));
    }
    return new Tariff(terms, List.copyOf(posted));
  }

  /**
   * Returns the rates that are not over, in order. They are the market's where the member trades at
   * those, and the supplier's for the rest. Advice whose time has come is no price.
   */
  public List<Rate> rates(Timetable timetable, Instant now) {
    NavigableMap<Instant, Rate> rates = new TreeMap<>();
    for (Dispatched window : timetable.windows().values()) {
      boolean latest = window.record().getWindow() == timetable.windows().lastKey();
      // In a community, only a schedule is traded at the market's price.
      if (!window.record().hasCommunity() || !window.steps().isEmpty()) {
        window.prices().stream()
            .filter(step -> step.binding() || (latest && step.start().isAfter(now)))
            .forEach(step -> rates.put(step.start(), onMarket(window.record(), step)));
      }
    }
    for (Rate rate : bySupplier(timetable.calendar())) {
      Instant taken =
          Optional.ofNullable(rates.floorEntry(rate.start()))
              .map(earlier -> earlier.getValue().end())
              .filter(rate.start()::isBefore)
              .orElse(rate.start());
      if (taken.isBefore(rate.end())) {
        rates.put(taken, rate.from(taken));
      }
    }
    return rates.values().stream().filter(rate -> rate.end().isAfter(now)).toList();
  }

  private static Rate onMarket(WindowRecord record, Price step) {
    Basis basis = step.binding() ? Basis.CLEARED : Basis.ADVICE;
    double price = step.perKwh();
    if (record.hasCommunity()) {
      // The cleared price already holds the fees on import and export.
      return withFees(
          step.start(), step.end(), basis, price, price, record.getCommunity().getFees());
    }
    double tariff = record.getRates().getTariffPerKwh();
    return new Rate(step.start(), step.end(), basis, price + tariff, price - tariff);
  }

  private List<Rate> bySupplier(Calendar calendar) {
    List<Rate> rates = new ArrayList<>();
    for (SupplierPrices prices : supplier) {
      Fees fees = terms.orElseThrow().getFees();
      for (int t = 0; t < prices.getBuyPerKwhCount(); t++) {
        rates.add(
            withFees(
                Instant.ofEpochMilli(calendar.intervalStart(prices.getWindow(), t)),
                Instant.ofEpochMilli(calendar.intervalStart(prices.getWindow(), t + 1)),
                Basis.SUPPLIER,
                prices.getBuyPerKwh(t) + fees.getImportPerKwh(),
                prices.getSellPerKwh(t) - fees.getExportPerKwh(),
                fees));
      }
    }
    return rates;
  }

  private static Rate withFees(
      Instant start, Instant end, Basis basis, double buy, double sell, Fees fees) {
    return new Rate(
        start,
        end,
        basis,
        (buy + fees.getBuyPerKwh()) * (1 + fees.getVatRate()),
        sell - fees.getSellPerKwh());
  }
}
