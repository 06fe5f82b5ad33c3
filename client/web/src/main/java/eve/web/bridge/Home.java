package eve.web.bridge;

import static eve.formats.Labels.hex;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.crypto.Attributes;
import eve.genesis.CommunityRules;
import eve.network.community.ReadingSender;
import eve.network.community.TimeSpan;
import eve.network.device.SetPoint;
import eve.network.device.Tariff;
import eve.network.device.Timetable;
import eve.sdk.EveClient;
import eve.web.server.Allowance;
import eve.web.server.Denial;
import eve.wire.CommunityTerms;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One member as its devices see it, whichever way they come. It shares only public prices with
 * another. Any thread may call it.
 */
final class Home implements AutoCloseable {
  static final int ORDERS_A_SECOND = 1;
  static final int ORDERS_AT_ONCE = 30;

  private static final Logger LOG = LoggerFactory.getLogger(Home.class);

  private final Attributes who;
  private final Orders orders;
  private final ReadingQueue readings;
  private final LedgerWatch watch;
  private final boolean hasMeter;
  private final Allowance ledgerWrites =
      new Allowance(ORDERS_A_SECOND, ORDERS_AT_ONCE, "bids, withdrawals and measurements");
  private final Object measuring = new Object();
  private volatile String refusal = "";
  private long changes;

  Home(
      Bridge.Member member,
      HomeFolder folder,
      SharedTariff tariff,
      Function<EveClient, ZoneId> zones) {
    EveClient client = member.client();
    who = client.identity().certificate().attributes();
    orders = new Orders(client, zones);
    readings =
        new ReadingQueue(
            new MeterLogFile(
                folder.readings(), hex(client.network().id()), TimeSpan.calendarOf(client)));
    hasMeter = member.meter().isPresent();
    // A receipt for each interval would be 35,000 files a year.
    Optional<ReadingSender> sender =
        member
            .meter()
            .map(meter -> new ReadingSender(client.as(meter).withReceipts(unkept -> {}), 1, false));
    watch = new LedgerWatch(orders, readings, sender, tariff, this::changed);
  }

  /** Begins to ask the ledger after a while. */
  void start(Duration delay) {
    watch.start(delay);
  }

  String id() {
    return who.id();
  }

  String networkId() {
    return hex(orders.client().network().id());
  }

  /** Returns the documents as they are at a time. There is no bill before the first. */
  Map<Document, JsonNode> documents(Instant now) {
    Map<Document, JsonNode> all = new EnumMap<>(Document.class);
    for (Document kind : Document.values()) {
      document(kind, now).ifPresent(json -> all.put(kind, json));
    }
    return all;
  }

  Optional<JsonNode> document(Document kind, Instant now) {
    Timetable timetable = watch.timetable();
    Tariff tariff = watch.tariff();
    return Optional.ofNullable(
        switch (kind) {
          case STATUS -> status(timetable, now);
          case SETPOINT -> timetable.at(now).json();
          case PLAN -> plan(timetable, now);
          case PRICES ->
              PriceLists.own(
                  tariff.rates(timetable, now),
                  tariff.terms().map(CommunityTerms::getCurrency),
                  watch.priceReasons(now),
                  now);
          case EVCC_GRID ->
              PriceLists.evcc(tariff.rates(timetable, now), Tariff.Rate::buyPerKwh, now);
          case EVCC_FEEDIN ->
              PriceLists.evcc(tariff.rates(timetable, now), Tariff.Rate::sellPerKwh, now);
          case BILL -> watch.bill().orElse(null);
        });
  }

  private ObjectNode status(Timetable timetable, Instant now) {
    String sending = refusal.isEmpty() ? watch.sendingTrouble() : refusal;
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("member", who.id())
            .put("asset", who.asset())
            .put("ledger_reachable", timetable.trouble().isEmpty())
            .put("trouble", timetable.trouble().isEmpty() ? null : timetable.trouble())
            .put("window", timetable.at(now).window())
            .put("intervals", timetable.calendar().rules().getIntervals())
            .put("interval_seconds", timetable.calendar().rules().getIntervalSeconds());
    json.set("readings", readings.summary(now).put("trouble", sending.isEmpty() ? null : sending));
    return json;
  }

  private static ObjectNode plan(Timetable timetable, Instant now) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    ArrayNode steps = json.putArray("steps");
    timetable.ahead(now).forEach(step -> steps.add(SetPoint.json(step)));
    return json;
  }

  /** Returns when the interval ends, and with it the set point. */
  Instant intervalEnd(Instant now) {
    return watch.timetable().at(now).end();
  }

  ObjectNode bid(JsonNode body) {
    ledgerWrites.take();
    return orders.bid(body);
  }

  ObjectNode withdraw(JsonNode body) {
    ledgerWrites.take();
    return orders.withdraw(body);
  }

  ObjectNode measure(JsonNode body) {
    ledgerWrites.take();
    Instant now = Instant.now();
    // Each goes on from the bid that the one before it left.
    synchronized (measuring) {
      return orders.measure(body, now);
    }
  }

  ObjectNode bill(JsonNode request) {
    Fields fields = Fields.of("", request, List.of("window"));
    long window = fields.window("window");
    return orders
        .bill(window)
        .orElseThrow(
            () ->
                fields.refuse(
                    Denial.NOT_FOUND,
                    "window",
                    window
                        + " has no bill for you. A bill comes once the window is over and read, which in a community waits for the meter operator."));
  }

  /** Shows a refusal in the status until a reading is stored, since few devices read answers. */
  void refusedReading(RuntimeException failure) {
    String words = "A reading was refused: " + Failures.words(failure);
    if (refusal.isEmpty()) {
      LOG.warn("{}: {}", who.id(), words);
    }
    refusal = words;
    changed();
  }

  /** Returns once the readings are on disk. */
  ObjectNode addReadings(JsonNode body) {
    if (!hasMeter) {
      throw new Denial(
          Denial.FORBIDDEN,
          who.asset().equals(CommunityRules.PASSIVE)
              ? "This is a passive member, whose meter the meter operator reads."
              : "The member's folder has no folder meter with the meter's keys.");
    }
    Instant now = Instant.now();
    ObjectNode answer = readings.add(Reading.all(body, now));
    if (answer.path("stored").asInt() > 0) {
      refusal = "";
    }
    if (readings.hasDue(now)) {
      watch.nudge();
    }
    changed();
    return answer;
  }

  ObjectNode readings() {
    return readings.list(Instant.now());
  }

  private synchronized void changed() {
    changes++;
    notifyAll();
  }

  /**
   * Waits until a document may have changed, but no longer than a while.
   *
   * @param seen what the last call returned
   * @param shown the time for which the caller last had the documents
   */
  synchronized long awaitChange(long seen, Instant shown, Duration patience)
      throws InterruptedException {
    Instant end = intervalEnd(shown);
    long endNanos = System.nanoTime() + patience.toNanos();
    while (changes == seen) {
      long nanos =
          Math.min(endNanos - System.nanoTime(), Duration.between(Instant.now(), end).toNanos());
      if (nanos <= 0) {
        break;
      }
      TimeUnit.NANOSECONDS.timedWait(this, nanos);
    }
    return changes;
  }

  @Override
  public void close() {
    watch.stop();
  }
}
