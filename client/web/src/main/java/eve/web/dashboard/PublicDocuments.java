package eve.web.dashboard;

import static eve.formats.Labels.hex;
import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.ledger.Headers;
import eve.ledger.Receipts;
import eve.network.community.ReadAhead;
import eve.numeric.Doubles;
import eve.pricing.BusTable;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.BusEnergy;
import eve.wire.BusPower;
import eve.wire.Header;
import eve.wire.Receipt;
import eve.wire.ReplicaSignature;
import eve.wire.SignedHeader;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The documents from the global ledger and the chain, as one member may read them. */
public record PublicDocuments(EveClient client) {
  /** Page p of the history begins with window p times this, plus one. */
  public static final int WINDOWS_PER_PAGE = 24;

  private static final int VOLTAGE_DECIMALS = 5;

  public Charter charter(long window) {
    return client.charter(window).join();
  }

  public static ObjectNode window(Charter charter, WindowRecord record) {
    return Json.of(record)
        .put("start_millis", charter.calendar().begin(record.getWindow()))
        .put("intervals", charter.intervals())
        .put("interval_hours", charter.calendar().intervalHours());
  }

  public JsonNode window(long window) {
    return window(charter(window), client.window(window).join());
  }

  /**
   * Returns a window's entry in the history, which does without its rounds and its buses' prices.
   */
  public static JsonNode summary(Charter charter, WindowRecord record) {
    WindowRecord.Builder brief = record.toBuilder();
    if (record.hasClearing()) {
      brief.getClearingBuilder().clearTrace().clearGrid();
    }
    return window(charter, brief.build());
  }

  JsonNode history(long page) {
    long first = page * WINDOWS_PER_PAGE + 1;
    long last = Math.min(first + WINDOWS_PER_PAGE - 1, client.progress().join().getBiddingWindow());
    // Only its calendar is used, which no vote changes.
    Charter charter = charter(first);
    ArrayNode json = Json.array();
    LongStream.rangeClosed(first, last)
        .mapToObj(window -> ReadAhead.unlessArchived(client.window(window)))
        .toList()
        .stream()
        .flatMap(asked -> asked.join().stream())
        .forEach(record -> json.add(summary(charter, record)));
    return json;
  }

  public static JsonNode layout(Charter charter) {
    ObjectNode json =
        Json.of(charter.feeder().spec()).put("feeder_model", charter.hasFeederModel());
    charter.aggregators().forEach(json.putArray("aggregators")::add);
    ArrayNode sensors = json.putArray("sensors");
    charter.aggregators().stream()
        .flatMap(name -> charter.sensorsOf(name).stream())
        .forEach(sensor -> sensors.add(Json.of(sensor)));
    return json;
  }

  /** Returns every zone's account, and the voltages that their bus schedules would cause. */
  public JsonNode zones(Charter charter, long window) {
    Admin reader = new Admin(client);
    List<CompletableFuture<ZoneAccount>> asked =
        charter.aggregators().stream().map(name -> reader.zoneAccount(window, name)).toList();
    ObjectNode json = Json.object();
    ArrayNode accounts = json.putArray("accounts");
    List<BusPower> schedules = new ArrayList<>();
    List<BusEnergy> forecasts = new ArrayList<>();
    List<BusEnergy> loads = new ArrayList<>();
    for (int k = 0; k < asked.size(); k++) {
      ZoneAccount account = asked.get(k).join();
      schedules.addAll(account.getSchedulesList());
      forecasts.addAll(account.getForecastByBusList());
      loads.addAll(account.getCleared().getLoadsList());
      accounts.add(Json.of(account).put("aggregator", charter.aggregators().get(k)));
    }
    ArrayNode voltages = json.putArray("voltage_pu");
    double hours = charter.calendar().intervalHours();
    BusTable injected =
        new BusTable(
            charter.feeder(),
            charter.intervals(),
            Stream.concat(BusTable.of(schedules, hours).stream(), forecasts.stream()).toList());
    boolean byBus =
        asked.stream().anyMatch(account -> account.join().getCleared().getTableCount() > 0);
    BusTable reactive =
        byBus ? new BusTable(charter.feeder(), charter.intervals(), loads) : injected;
    for (int t = 0; !schedules.isEmpty() && t < charter.intervals(); t++) {
      voltages.add(
          voltagesPu(
              charter.feeder(),
              Doubles.times(1 / hours, injected.at(t)),
              Doubles.times(1 / hours, reactive.at(t))));
    }
    return json;
  }

  /** The same power flow as the contract's check of the schedules; empty if it has no solution. */
  private static JsonNode voltagesPu(Feeder feeder, double[] kw, double[] loadKw) {
    double[] kvar =
        IntStream.range(0, kw.length)
            .mapToDouble(bus -> feeder.usualKvar(bus, loadKw[bus]))
            .toArray();
    return Json.rounded(
        feeder.network().solve(feeder.spec().getSourceVoltagePu(), kw, kvar).stream()
            .flatMapToDouble(flow -> IntStream.range(0, kw.length).mapToDouble(flow::voltagePu)),
        VOLTAGE_DECIMALS);
  }

  public JsonNode books() {
    return Json.of(new Admin(client).books().join());
  }

  /**
   * Describes a receipt, which the SDK gives only if its signatures and its path hold.
   *
   * @param what the transaction did, which the receipt does not say
   */
  public static JsonNode receipt(Receipt receipt, Optional<String> what) {
    return Json.object()
        .put("what", what.orElse(null))
        .put("id", hex(receipt.getEntry().getTransactionId()))
        .put("code", label(receipt.getEntry().getResult().getCode()))
        .put("message", receipt.getEntry().getResult().getMessage())
        .put("message_proven", !Receipts.hasUnprovenReason(receipt))
        .put("index", receipt.getIndex())
        .put("path_length", receipt.getPathCount())
        .set("block", block(receipt.getBlock()));
  }

  static ObjectNode block(SignedHeader block) {
    Header header = block.getHeader();
    ObjectNode json =
        Json.object()
            .put("height", header.getHeight())
            .put("time_millis", header.getTimeMillis())
            .put("transactions", header.getEntryCount())
            .put("hash", hex(Headers.hash(header)))
            .put("entries_root", hex(header.getEntriesRoot()));
    block.getSignaturesList().stream()
        .map(ReplicaSignature::getReplica)
        .sorted()
        .forEach(json.putArray("signers")::add);
    return json;
  }
}
