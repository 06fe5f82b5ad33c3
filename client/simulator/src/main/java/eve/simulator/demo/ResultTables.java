package eve.simulator.demo;

import static eve.formats.Labels.label;
import static eve.numeric.Doubles.at;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.crypto.DurableFile;
import eve.formats.TextFile;
import eve.formats.table.CsvWriter;
import eve.genesis.Charter;
import eve.network.Consortium;
import eve.pricing.BusPrices;
import eve.sdk.Bill;
import eve.simulator.population.SimulatedAsset;
import eve.simulator.population.Tariff;
import eve.wire.BillLine;
import eve.wire.Fine;
import eve.wire.GridResult;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A run's results as tidy CSV files. They grow window by window, so a run that is stopped keeps
 * what it has played. Belongs to the driver's thread.
 */
public final class ResultTables {
  public static final String SUMMARY = "summary.json";
  public static final String FLOWS = "flows.csv";
  public static final int FORMAT_VERSION = 1;

  private final Path folder;
  private final Scenario scenario;
  private final List<SensorSpec> sensors;
  private final Map<String, CsvWriter> tables = new LinkedHashMap<>();
  private final CsvWriter prices =
      table("prices", "window interval start price_per_kwh imbalance_kw pricing_status");
  private final CsvWriter dispatch =
      table("dispatch", "window interval start prosumer aggregator bus kind power_kw");
  private final CsvWriter readings =
      table("readings", "window interval start sensor prosumer bus p_kw q_kvar v_pu");
  private final CsvWriter bills =
      table(
          "bills",
          "window start prosumer aggregator kind scheduled_kwh energy_kwh dispatch_micros deviation_micros tariff_micros penalty_micros total_micros held_micros correct exchange_fee_micros dues_micros vat_micros");
  private final CsvWriter verdicts =
      table(
          "verdicts",
          "window start aggregator window_verdict accused_of disputed unaccounted unverified needs_repair left_out fine_micros inspect smallest_theft_kw");
  private final CsvWriter suspects = table("suspects", "window start bus");
  private final CsvWriter states =
      table(
          "states",
          "window start prosumer kind stored_kwh room_temp_c needed_kwh budget_micros asset");
  private final CsvWriter limits =
      table("limits", "window interval start kind bus value limit intervals");
  private final CsvWriter flows =
      new CsvWriter(
          "window interval start buy_per_kwh sell_per_kwh power_kw supplier_cost alone_power_kw alone_supplier_cost"
              .split(" "));
  private final CsvWriter busPrices =
      new CsvWriter("window interval start bus price_per_kwh losses congestion voltage".split(" "));
  private final Summary summary;

  public ResultTables(Path folder, Scenario scenario) {
    this.folder = folder;
    this.scenario = scenario;
    sensors = scenario.sensors();
    summary = new Summary(scenario);
    if (scenario.compared()) {
      tables.put(FLOWS, flows);
    }
    if (scenario.rules().hasGridPricing()) {
      tables.put("bus_prices.csv", busPrices);
    }
  }

  private CsvWriter table(String name, String columns) {
    CsvWriter table = new CsvWriter(columns.split(" "));
    tables.put(name + ".csv", table);
    return table;
  }

  /** Adds a window to every file. */
  public void add(PlayedWindow window, Delivery delivery) {
    for (int t = 0; t < scenario.rules().getIntervals(); t++) {
      addInterval(window, delivery, t);
    }
    addBills(window);
    addVerdicts(window);
    addStates(window);
    addLimits(window);
    if (scenario.compared()) {
      addFlows(window, summary.add(window, delivery));
    }
    try {
      DurableFile.createFolders(folder);
      for (Map.Entry<String, CsvWriter> table : tables.entrySet()) {
        DurableFile.append(
            folder.resolve(table.getKey()), DurableFile.text(table.getValue().drain()));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(
          folder + ": the results cannot be written: " + e.getMessage(), e);
    }
  }

  /** Writes the summary of a run that is over, and returns it; none if nobody was played alone. */
  public Optional<ObjectNode> finish() {
    if (!scenario.compared()) {
      return Optional.empty();
    }
    ObjectNode json = summary.json();
    List<String> figures =
        List.of("cost", "self_sufficiency", "peak_kw", "used_kwh", "import_kwh", "export_kwh");
    CsvWriter members =
        new CsvWriter(
            Stream.of(
                    Stream.of("prosumer", "kind", "passive"),
                    figures.stream(),
                    figures.stream().map(name -> "alone_" + name))
                .flatMap(names -> names)
                .toArray(String[]::new));
    for (int k = 0; k < json.path("members").size(); k++) {
      JsonNode member = json.path("members").path(k);
      List<@Nullable Object> cells = new ArrayList<>();
      Stream.of("id", "kind", "passive").forEach(name -> cells.add(member.path(name).asText()));
      for (JsonNode side : List.of(member, json.at("/alone/members").path(k))) {
        figures.forEach(name -> cells.add(side.path(name).numberValue()));
      }
      members.row(cells.toArray());
    }
    members.write(folder.resolve("members.csv"));
    TextFile.write(
        folder.resolve(SUMMARY),
        json.objectNode()
                .put("format_version", FORMAT_VERSION)
                .set("summary", json)
                .toPrettyString()
            + "\n");
    return Optional.of(json);
  }

  private Instant startOf(PlayedWindow window, int interval) {
    return window.start().plusSeconds((long) interval * scenario.rules().getIntervalSeconds());
  }

  private void addLimits(PlayedWindow window) {
    for (BrokenLimit broken : window.brokenLimits()) {
      limits.row(
          window.record().getWindow(),
          broken.interval(),
          startOf(window, broken.interval()),
          broken.kind(),
          broken.bus(),
          broken.value(),
          broken.limit(),
          broken.intervals());
    }
  }

  private void addFlows(PlayedWindow window, List<Summary.Interval> intervals) {
    Tariff tariff = scenario.tariff(window.record().getWindow());
    for (int t = 0; t < intervals.size(); t++) {
      Summary.Interval all = intervals.get(t);
      flows.row(
          window.record().getWindow(),
          t,
          startOf(window, t),
          tariff.buy()[t],
          tariff.sell()[t],
          all.powerKw(),
          all.supplierCost(),
          all.alonePowerKw(),
          all.aloneCost());
    }
  }

  private void addInterval(PlayedWindow window, Delivery delivery, int t) {
    WindowRecord record = window.record();
    long number = record.getWindow();
    int seconds = scenario.rules().getIntervalSeconds();
    Instant start = startOf(window, t);
    prices.row(
        number,
        t,
        start,
        at(record.getPricesList(), t),
        at(record.getClearing().getImbalanceKwList(), t),
        label(record.getClearing().getStatus()));
    for (GridResult.Bus bus : record.getClearing().getGrid().getBusesList()) {
      busPrices.row(
          number,
          t,
          start,
          bus.getBus(),
          bus.getPrices(t),
          BusPrices.ofLosses(record.getClearing(), bus, t),
          BusPrices.part(bus.getCongestionList(), t),
          BusPrices.part(bus.getVoltageList(), t));
    }
    dispatch.row(
        number,
        t,
        start,
        Consortium.GRID,
        Charter.UTILITY,
        scenario.feeder().id(0),
        BidKind.GRID.label(),
        at(window.supplier().getCleared().getEnergyKwhList(), t) * 3600 / seconds);
    for (SensorSpec sensor : sensors) {
      Readings values = delivery.readings().get(sensor.getId());
      if (values != null) {
        readings.row(
            number,
            t,
            start,
            sensor.getId(),
            sensor.getProsumer(),
            sensor.getBus(),
            values.getPKw(t),
            values.getQKvar(t),
            values.getVPu(t));
      }
    }
    for (SimulatedAsset prosumer : scenario.population().prosumers()) {
      dispatch.row(
          number,
          t,
          start,
          prosumer.id(),
          Charter.nameOf(prosumer.zone()),
          prosumer.bus(),
          prosumer.kind().label(),
          requireNonNull(delivery.schedulesKw().get(prosumer.id()))[t]);
    }
  }

  private void addBills(PlayedWindow window) {
    Map<String, Integer> zones = new HashMap<>();
    scenario
        .population()
        .prosumers()
        .forEach(prosumer -> zones.put(prosumer.id(), prosumer.zone()));
    for (Billed billed : window.bills()) {
      Bill bill = billed.bill();
      bills.row(
          bill.window(),
          window.start(),
          billed.prosumer(),
          Charter.nameOf(requireNonNull(zones.get(billed.prosumer()))),
          billed.kind().label(),
          bill.lines().stream().mapToDouble(BillLine::getScheduledKwh).sum(),
          bill.lines().stream().mapToDouble(BillLine::getEnergyKwh).sum(),
          bill.dispatchMicros(),
          bill.lines().stream().mapToLong(BillLine::getDeviationMicros).sum(),
          bill.lines().stream().mapToLong(BillLine::getTariffMicros).sum(),
          bill.lines().stream().mapToLong(BillLine::getPenaltyMicros).sum(),
          bill.totalMicros(),
          bill.heldMicros(),
          bill.isRight() || bill.isWrong() ? bill.isRight() : "",
          bill.lines().stream().mapToLong(BillLine::getExchangeFeeMicros).sum(),
          bill.lines().stream().mapToLong(BillLine::getDuesMicros).sum(),
          bill.lines().stream().mapToLong(BillLine::getVatMicros).sum());
    }
  }

  private void addVerdicts(PlayedWindow window) {
    WindowRecord record = window.record();
    Verdict verdict = record.getVerdict();
    for (int zone : IntStream.rangeClosed(1, scenario.feeder().zoneCount()).toArray()) {
      String name = Charter.nameOf(zone);
      verdicts.row(
          record.getWindow(),
          window.start(),
          name,
          label(verdict.getStatus()),
          verdict.getAccusedList().stream()
              .filter(accusation -> accusation.getZone() == zone)
              .map(accusation -> label(accusation.getReason()))
              .collect(Collectors.joining(" ")),
          verdict.getBetweenList().stream()
              .anyMatch(
                  dispute ->
                      dispute.getUpstreamZone() == zone || dispute.getDownstreamZone() == zone),
          verdict.getUnaccountedZonesList().contains(zone),
          verdict.getUnverifiedZonesList().contains(zone),
          verdict.getRepairZonesList().contains(zone),
          record.getClearing().getLeftOutList().stream()
              .anyMatch(out -> out.getAggregator().equals(name)),
          record.getFinesList().stream()
              .filter(fine -> fine.getAggregator().equals(name))
              .mapToLong(Fine::getAmountMicros)
              .sum(),
          verdict.getInspectZonesList().contains(zone),
          verdict.getSightsList().stream()
              .filter(sight -> sight.getZone() == zone && sight.hasSmallestTheftKw())
              .map(Verdict.Sight::getSmallestTheftKw)
              .findFirst()
              .orElse(Double.NaN));
    }
    verdict
        .getSuspectBusesList()
        .forEach(bus -> suspects.row(record.getWindow(), window.start(), bus));
  }

  /** What each bid starts its window with. */
  private void addStates(PlayedWindow window) {
    Map<String, Bid> bids = window.market().allBids();
    for (SimulatedAsset prosumer : scenario.population().prosumers()) {
      Bid bid = bids.get(prosumer.id());
      if (bid instanceof Household home) {
        addState(window, prosumer, bid, "");
        home.assets().stream()
            .filter(asset -> !(asset.bid() instanceof Load || asset.bid() instanceof Renewable))
            .forEach(asset -> addState(window, prosumer, asset.bid(), asset.name()));
      } else if (bid != null) {
        addState(window, prosumer, bid, "");
      }
    }
  }

  private void addState(PlayedWindow window, SimulatedAsset prosumer, Bid bid, String asset) {
    states.row(
        window.record().getWindow(),
        window.start(),
        prosumer.id(),
        bid.kind().label(),
        bid instanceof Storage battery ? battery.initialKwh() : Double.NaN,
        bid instanceof Thermostat room ? room.initialTempC() : Double.NaN,
        bid instanceof Vehicle car ? car.energyKwh() : Double.NaN,
        Math.rint(1e6 * bid.budget().orElse(Double.NaN)),
        asset);
  }
}
