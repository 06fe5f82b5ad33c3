package eve.cli.prosumer;

import static eve.formats.Labels.label;
import static eve.numeric.Doubles.at;

import eve.billing.BillBasis;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.billing.Sharing;
import eve.billing.Tally;
import eve.cli.console.Amounts;
import eve.cli.console.LocalTimes;
import eve.cli.console.VerdictWords;
import eve.crypto.CryptoException;
import eve.formats.table.CsvWriter;
import eve.genesis.Charter;
import eve.network.community.TimeSpan;
import eve.pricing.BusPrices;
import eve.sdk.EveClient;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.BillSums;
import eve.wire.Charge;
import eve.wire.DispatchBody;
import eve.wire.GridResult;
import eve.wire.ReadingBody;
import eve.wire.Rules;
import eve.wire.SealedReading;
import eve.wire.Statement;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The tables of an export, filled window by window. Energy and power are positive into the grid.
 */
final class ExportTables {
  private final EveClient client;
  private final Sealer sealer;
  private final Rules rules;
  private final TimeSpan span;
  private final ZoneId zone;
  private final String currency;
  private final CsvWriter prices =
      new CsvWriter(
          "window",
          "interval",
          "start",
          "price_per_kwh",
          "fell_back",
          "local_start",
          "supplier_buy_per_kwh",
          "supplier_sell_per_kwh",
          "local_per_kwh",
          "currency",
          "source_price_per_kwh");
  private final CsvWriter busPrices =
      new CsvWriter(
          "window",
          "interval",
          "start",
          "bus",
          "price_per_kwh",
          "losses",
          "congestion",
          "voltage",
          "local_start");

  private final CsvWriter verdicts =
      new CsvWriter(
          "window",
          "start",
          "status",
          "accused",
          "unaccounted_zones",
          "suspect_buses",
          "local_start",
          "inspect_zones",
          "unchecked_zones",
          "smallest_theft_kw");
  private final CsvWriter dispatch =
      new CsvWriter(
          "window",
          "interval",
          "start",
          "prosumer",
          "power_kw",
          "held_by_budget",
          "refusal",
          "local_start");
  private final CsvWriter readings =
      new CsvWriter(
          "window",
          "interval",
          "start",
          "prosumer",
          "p_kw",
          "q_kvar",
          "v_pu",
          "late",
          "spread_from_seconds",
          "local_start",
          "source");
  private final CsvWriter bills =
      new CsvWriter(
          "window",
          "interval",
          "start",
          "prosumer",
          "revision",
          "basis",
          "scheduled_kwh",
          "energy_kwh",
          "price_per_kwh",
          "deviation",
          "tariff",
          "penalty",
          "local_start",
          "shared_kwh",
          "shared",
          "exchange_fee",
          "dues",
          "vat",
          "alone",
          "dispatch",
          "total",
          "currency");
  private final Map<String, Integer> unbilled = new TreeMap<>();
  private final CsvWriter totals =
      new CsvWriter(
          "prosumer",
          "from",
          "until",
          "import_kwh",
          "export_kwh",
          "shared_import_kwh",
          "shared_export_kwh",
          "dispatch",
          "deviation",
          "fees",
          "dues",
          "penalty",
          "vat",
          "total",
          "saved",
          "missing_intervals",
          "provisional_intervals",
          "currency",
          "unbilled_windows");
  private final Map<String, SpanSums> sums = new TreeMap<>();
  private int unreadable;
  private boolean withBuses;

  ExportTables(EveClient client, TimeSpan span, ZoneId zone) {
    this.span = span;
    this.zone = zone;
    currency = Amounts.of(client).currency();
    this.client = client;
    sealer = new Sealer(client.network(), client.identity());
    rules = client.network().genesis().getRules();
  }

  /** The buses' prices are among them once a window with grid prices has been added. */
  Map<String, CsvWriter> byName(boolean withAccounts) {
    Map<String, CsvWriter> tables = new TreeMap<>(Map.of("prices", prices, "verdicts", verdicts));
    if (withBuses) {
      tables.put("bus_prices", busPrices);
    }
    if (withAccounts) {
      tables.putAll(
          Map.of("dispatch", dispatch, "readings", readings, "bills", bills, "totals", totals));
    }
    return tables;
  }

  /** Returns how many sealed records this identity's keys could not open. */
  int unreadable() {
    return unreadable;
  }

  void add(WindowRecord record) {
    long window = record.getWindow();
    withBuses |= record.getTerms().getByBus();
    CommunityPrices metered = CommunityPrices.of(client, record);
    int bus = client.identity().certificate().attributes().bus();
    for (int t : held(window, record.getPricesCount())) {
      prices.row(
          window,
          t,
          start(window, t),
          BusPrices.paid(record, bus).get(t),
          record.getFellBack(),
          local(window, t),
          price(metered.buy(), t),
          price(metered.sell(), t),
          price(metered.local(), t),
          currency,
          record.getPrices(t));
      for (GridResult.Bus priced : record.getClearing().getGrid().getBusesList()) {
        if (bus == 0 || priced.getBus() == bus) {

          busPrices.row(
              window,
              t,
              start(window, t),
              priced.getBus(),
              priced.getPrices(t),
              BusPrices.ofLosses(record.getClearing(), priced, t),
              BusPrices.part(priced.getCongestionList(), t),
              BusPrices.part(priced.getVoltageList(), t),
              local(window, t));
        }
      }
    }
    if (record.hasVerdict()) {
      Verdict verdict = record.getVerdict();
      verdicts.row(
          window,
          start(window, 0),
          label(verdict.getStatus()),
          words(
              verdict.getAccusedList().stream()
                  .map(accused -> Charter.nameOf(accused.getZone()))
                  .toList()),
          words(verdict.getUnaccountedZonesList()),
          words(verdict.getSuspectBusesList()),
          local(window, 0),
          words(verdict.getInspectZonesList()),
          words(verdict.getUncheckedZonesList()),
          words(verdict.getSightsList().stream().map(VerdictWords::kw).toList()));
    }
  }

  void add(long window, Statement statement) {
    String prosumer = statement.getCustomer().getId();
    Sealer opener = sealer.reading(statement);
    if (statement.hasDispatch()) {
      opening(
          () ->
              addDispatch(
                  window,
                  prosumer,
                  opener.openDispatch(prosumer, window, statement.getDispatch())));
    }
    addReadings(window, statement, opener);
    if (statement.getBillsCount() > 0) {
      Charge latest = statement.getBills(statement.getBillsCount() - 1);
      opening(() -> addBill(window, prosumer, latest, opener.openBill(prosumer, window, latest)));
    } else if (Customers.isActive(statement.getCustomer(), window)) {
      unbilled.merge(prosumer, 1, Integer::sum);
    }
  }

  /** Returns how many of the members' windows have no bill. */
  int unbilled() {
    return unbilled.values().stream().mapToInt(Integer::intValue).sum();
  }

  /** Adds each prosumer's totals, once all windows are in. */
  void addTotals() {
    sums.forEach(
        (prosumer, own) -> {
          BillSums all = own.sums();
          totals.row(
              prosumer,
              LocalTimes.text(Instant.ofEpochMilli(span.fromMillis()), zone),
              LocalTimes.text(Instant.ofEpochMilli(span.untilMillis()), zone),
              Sharing.kwh(all.getImportMwh()),
              Sharing.kwh(all.getExportMwh()),
              Sharing.kwh(all.getLocalImportMwh()),
              Sharing.kwh(all.getLocalExportMwh()),
              money(all.getDispatchMicros()),
              money(Tally.energyMicros(all) - all.getDispatchMicros()),
              money(all.getFeesMicros()),
              money(all.getDuesMicros()),
              money(all.getPenaltyMicros()),
              money(all.getVatMicros()),
              money(Tally.totalMicros(all)),
              own.isMetered() ? money(own.savedMicros()) : null,
              all.getMissingIntervals(),
              all.getProvisionalIntervals(),
              currency,
              unbilled.getOrDefault(prosumer, 0));
        });
  }

  private void opening(Runnable work) {
    try {
      work.run();
    } catch (CryptoException e) {
      unreadable++;
    }
  }

  private void addDispatch(long window, String prosumer, DispatchBody body) {
    for (int t : held(window, rules.getIntervals())) {
      dispatch.row(
          window,
          t,
          start(window, t),
          prosumer,
          at(body.getPowerKwList(), t),
          body.getHeldByBudget(),
          body.getRefusal(),
          local(window, t));
    }
  }

  /**
   * An interval has one row. The meter operator's latest power replaces whatever came before it.
   */
  private void addReadings(long window, Statement statement, Sealer opener) {
    Map<Integer, Value> counting = new TreeMap<>();
    for (SealedReading part : statement.getReadings().getPartsList()) {
      opening(
          () -> {
            ReadingBody body =
                opener.openReading(statement.getReadings().getSensor(), window, part);
            for (int i = 0; i < part.getIntervals(); i++) {
              int t = part.getFirstInterval() + i;
              double kw = at(body.getValues().getPKwList(), i);
              Value before = counting.get(t);
              if (part.getPostedFor().isEmpty()) {
                counting.put(
                    t,
                    new Value(
                        part,
                        body.getSourceSeconds(),
                        kw,
                        at(body.getValues().getQKvarList(), i),
                        at(body.getValues().getVPuList(), i)));
              } else if (!Double.isNaN(kw)) {
                counting.put(
                    t,
                    new Value(
                        part,
                        body.getSourceSeconds(),
                        kw,
                        before == null ? Double.NaN : before.kvar(),
                        before == null ? Double.NaN : before.voltagePu()));
              }
            }
          });
    }
    counting.forEach(
        (t, value) -> {
          if (span.holds(window, t)) {
            readings.row(
                window,
                t,
                start(window, t),
                statement.getCustomer().getId(),
                value.kw(),
                value.kvar(),
                value.voltagePu(),
                value.part().getLate(),
                value.sourceSeconds(),
                local(window, t),
                value.part().getPostedFor().isEmpty() ? "meter" : "operator");
          }
        });
  }

  private record Value(
      SealedReading part, int sourceSeconds, double kw, double kvar, double voltagePu) {}

  /** What was paid at dispatch goes with the window's first interval, as on an invoice. */
  private void addBill(long window, String prosumer, Charge bill, BillBody body) {
    boolean metered = bill.getSettlement() != 0;
    for (int t : held(window, body.getLinesCount())) {
      BillLine line = body.getLines(t);
      long dispatchMicros = t == 0 ? bill.getDispatchMicros() : 0;
      sums.computeIfAbsent(prosumer, none -> new SpanSums()).add(line, dispatchMicros, metered);
      bills.row(
          window,
          t,
          start(window, t),
          prosumer,
          bill.getRevision(),
          label(line.getBasis()),
          line.getScheduledKwh(),
          line.getEnergyKwh(),
          line.getPricePerKwh(),
          money(line.getDeviationMicros()),
          money(line.getTariffMicros()),
          money(line.getPenaltyMicros()),
          local(window, t),
          line.getLocalKwh(),
          money(line.getLocalMicros()),
          money(line.getExchangeFeeMicros()),
          money(line.getDuesMicros()),
          money(line.getVatMicros()),
          metered ? money(line.getAloneMicros()) : null,
          money(dispatchMicros),
          money(dispatchMicros + BillBasis.total(List.of(line))),
          currency);
    }
  }

  private int[] held(long window, int intervals) {
    return IntStream.range(0, intervals).filter(t -> span.holds(window, t)).toArray();
  }

  private static double price(List<Double> prices, int interval) {
    return prices.isEmpty() ? Double.NaN : prices.get(interval);
  }

  private String local(long window, int interval) {
    return LocalTimes.text(start(window, interval), zone);
  }

  private Instant start(long window, int interval) {
    return Intervals.start(client, window, interval);
  }

  private static BigDecimal money(long micros) {
    return new BigDecimal(Micros.text(micros));
  }

  private static String words(List<?> items) {
    return items.stream().map(Object::toString).collect(Collectors.joining(" "));
  }
}
