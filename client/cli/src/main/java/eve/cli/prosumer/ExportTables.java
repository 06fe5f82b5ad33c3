package eve.cli.prosumer;

import static eve.formats.Labels.label;
import static eve.numeric.Doubles.at;

import eve.billing.Micros;
import eve.billing.Sealer;
import eve.crypto.CryptoException;
import eve.formats.table.CsvWriter;
import eve.genesis.Charter;
import eve.sdk.EveClient;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.DispatchBody;
import eve.wire.ReadingBody;
import eve.wire.Readings;
import eve.wire.Rules;
import eve.wire.SealedReading;
import eve.wire.Statement;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * The tables of an export, filled window by window. Energy and power are positive into the grid.
 */
final class ExportTables {
  private final EveClient client;
  private final Sealer sealer;
  private final Rules rules;
  private final CsvWriter prices =
      new CsvWriter("window", "interval", "start", "price_per_kwh", "fell_back");
  private final CsvWriter verdicts =
      new CsvWriter("window", "start", "status", "accused", "unaccounted_zones", "suspect_buses");
  private final CsvWriter dispatch =
      new CsvWriter(
          "window", "interval", "start", "prosumer", "power_kw", "held_by_budget", "refusal");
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
          "spread_from_seconds");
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
          "penalty");
  private int unreadable;

  ExportTables(EveClient client) {
    this.client = client;
    sealer = new Sealer(client.network(), client.identity());
    rules = client.network().genesis().getRules();
  }

  Map<String, CsvWriter> byName(boolean withAccounts) {
    Map<String, CsvWriter> tables = new TreeMap<>(Map.of("prices", prices, "verdicts", verdicts));
    if (withAccounts) {
      tables.putAll(Map.of("dispatch", dispatch, "readings", readings, "bills", bills));
    }
    return tables;
  }

  /** Returns how many sealed records this identity's keys could not open. */
  int unreadable() {
    return unreadable;
  }

  void add(WindowRecord record) {
    long window = record.getWindow();
    for (int t = 0; t < record.getPricesCount(); t++) {
      prices.row(window, t, start(window, t), record.getPrices(t), record.getFellBack());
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
          words(verdict.getSuspectBusesList()));
    }
  }

  void add(long window, Statement statement) {
    String prosumer = statement.getCustomer().getId();
    if (statement.hasDispatch()) {
      opening(
          () ->
              addDispatch(
                  window,
                  prosumer,
                  sealer.openDispatch(prosumer, window, statement.getDispatch())));
    }
    for (SealedReading part : statement.getReadings().getPartsList()) {
      opening(
          () ->
              addReading(
                  window,
                  prosumer,
                  part,
                  sealer.openReading(statement.getReadings().getSensor(), window, part)));
    }
    if (statement.getBillsCount() > 0) {
      Charge latest = statement.getBills(statement.getBillsCount() - 1);
      opening(
          () ->
              addBill(
                  window,
                  prosumer,
                  latest.getRevision(),
                  sealer.openBill(prosumer, window, latest)));
    }
  }

  private void opening(Runnable work) {
    try {
      work.run();
    } catch (CryptoException e) {
      unreadable++;
    }
  }

  private void addDispatch(long window, String prosumer, DispatchBody body) {
    for (int t = 0; t < rules.getIntervals(); t++) {
      dispatch.row(
          window,
          t,
          start(window, t),
          prosumer,
          at(body.getPowerKwList(), t),
          body.getHeldByBudget(),
          body.getRefusal());
    }
  }

  private void addReading(long window, String prosumer, SealedReading part, ReadingBody body) {
    Readings values = body.getValues();
    for (int i = 0; i < part.getIntervals(); i++) {
      int t = part.getFirstInterval() + i;
      readings.row(
          window,
          t,
          start(window, t),
          prosumer,
          at(values.getPKwList(), i),
          at(values.getQKvarList(), i),
          at(values.getVPuList(), i),
          part.getLate(),
          body.getSourceSeconds());
    }
  }

  private void addBill(long window, String prosumer, int revision, BillBody body) {
    for (int t = 0; t < body.getLinesCount(); t++) {
      BillLine line = body.getLines(t);
      bills.row(
          window,
          t,
          start(window, t),
          prosumer,
          revision,
          label(line.getBasis()),
          line.getScheduledKwh(),
          line.getEnergyKwh(),
          line.getPricePerKwh(),
          money(line.getDeviationMicros()),
          money(line.getTariffMicros()),
          money(line.getPenaltyMicros()));
    }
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
