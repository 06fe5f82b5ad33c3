package eve.web.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import eve.formats.meter.IntervalEnergy;
import eve.genesis.Calendar;
import eve.genesis.MarketRules;
import eve.network.community.ImportReport.Fate;
import eve.web.server.Denial;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Windows of six intervals of 600 s, from Unix time 0. Each call opens the file anew. */
class ReadingQueueTest {
  private static final Calendar CALENDAR = new Calendar(0, MarketRules.defaults());
  private static final Instant NOW = Instant.ofEpochSecond(400_000);

  @TempDir Path dir;

  /** What the ledger got, by the interval's start in seconds. */
  private final Map<Long, IntervalEnergy> ledger = new TreeMap<>();

  private ReadingQueue queue() {
    return new ReadingQueue(new MeterLogFile(dir.resolve("readings.json"), "ab12", CALENDAR));
  }

  @BeforeEach
  void learnTheLimit() {
    queue().limit(25);
  }

  private JsonNode add(String json) {
    return queue().add(Reading.all(Fields.parse(json.getBytes(UTF_8)), NOW));
  }

  private String refusal(String json) {
    Denial denial = catchThrowableOfType(Denial.class, () -> add(json));
    return denial.status() + " " + denial.field().orElse("");
  }

  private void send(Fate fate, Instant now) {
    ReadingQueue.Sender sender =
        (window, intervals) -> {
          Map<Integer, Fate> fates = new TreeMap<>();
          for (int t = 0; t < intervals.size(); t++) {
            if (intervals.get(t).isPresent()) {
              assertThat(ledger.put(3600 * window + 600 * t, intervals.get(t).get())).isNull();
              fates.put(t, fate);
            }
          }
          return fates;
        };
    for (boolean more = true; more; ) {
      more = queue().send(sender, 1000, now);
    }
  }

  @Test
  void powerIsPositiveIntoTheGridAndImportIsNot() {
    add("{start: 3600, end: 4200, power_kw: -3}");
    add(
        "{start: '1970-01-01 02:10:00+0100', end: '1970-01-01T01:20:00Z', import_kwh: '0.7', export_kwh: 0.2}");
    send(Fate.NEW, NOW);
    assertThat(ledger).containsOnlyKeys(3600L, 4200L);
    assertThat(ledger.values())
        .allSatisfy(
            energy ->
                assertThat(energy.powerKw(Duration.ofMinutes(10))).isCloseTo(-3, within(1e-9)))
        .noneMatch(IntervalEnergy::isSpread);
  }

  @Test
  void anIntervalIsSentOnlyWhenItIsReadInFull() {
    add("{start: 3600, end: 4500, import_kwh: 3}");
    send(Fate.NEW, NOW);
    assertThat(ledger).containsOnlyKeys(3600L);
    assertThat(queue().summary(NOW).get("incomplete").asInt()).isOne();

    add("{start: 4500, end: 5400, export_kwh: 1.5}");
    send(Fate.NEW, NOW);
    assertThat(ledger.get(4200L)).isEqualTo(new IntervalEnergy(0.5, Duration.ofMinutes(15), false));
    assertThat(queue().summary(NOW).get("sent_until").asText()).isEqualTo("1970-01-01T01:30:00Z");
  }

  @Test
  void totalsAtAnyTimesAndSentTwiceKeepEveryKilowattHour() {
    Random random = new Random(16);
    double imported = 8000;
    double exported = 300;
    String last = "{time: 3600, import_total_kwh: 8000, export_total_kwh: 300}";
    assertThat(add(last).at("/notes/0").asText()).startsWith("Counting starts");
    for (int time = 3600; time < 18_000; ) {
      time = Math.min(18_000, time + 1 + random.nextInt(900));
      imported += random.nextDouble();
      exported += random.nextDouble() / 2;
      String next =
          "{time: "
              + time
              + ", import_total_kwh: "
              + imported
              + ", export_total_kwh: "
              + exported
              + "}";
      assertThat(add("[" + next + "," + last + "," + next + "]").get("known").asInt()).isEqualTo(2);
      last = next;
      if (random.nextInt(4) == 0) {
        send(Fate.NEW, NOW);
      }
    }
    send(Fate.NEW, NOW);
    assertThat(ledger).hasSize(24);
    assertThat(ledger.values().stream().mapToDouble(IntervalEnergy::netKwh).sum())
        .isCloseTo(imported - 8000 - (exported - 300), within(1e-9));
  }

  @Test
  void aCounterThatFallsOrLeapsIsRefusedAndTheNextGoodOneCounts() {
    add("{time: 3600, import_total_kwh: 100, export_total_kwh: 50}");
    assertThat(refusal("{time: 3700, import_total_kwh: 0, export_total_kwh: 50}"))
        .isEqualTo("409 import_total_kwh");
    assertThat(refusal("{time: 3700, import_total_kwh: 100}")).isEqualTo("409 export_total_kwh");
    assertThat(refusal("{time: 3700, import_total_kwh: 100100, export_total_kwh: 50}"))
        .isEqualTo("400 import_total_kwh");
    add("{time: 4200, import_total_kwh: 101, export_total_kwh: 50}");
    assertThat(add("{time: 4800, import_total_kwh: 0, new_meter: true}").at("/notes/0").asText())
        .contains("has no reading");
    add("{time: 5400, import_total_kwh: 2}");
    assertThat(add("{time: 200000, import_total_kwh: 90}").at("/notes/0").asText())
        .contains("has no reading");
    send(Fate.NEW, NOW);
    assertThat(ledger.values()).extracting(IntervalEnergy::netKwh).containsExactly(1.0, 2.0);
    assertThat(ledger).containsOnlyKeys(3600L, 4800L);
  }

  @Test
  void aReadingIsNeverReplacedBeforeOrAfterItIsSent() {
    String first = "{start: 3600, end: 4200, power_kw: -3}";
    add(first);
    for (int time = 0; time < 2; time++) {
      assertThat(add(first).get("known").asInt()).isOne();
      assertThat(refusal(first.replace("-3", "-4"))).isEqualTo("409 power_kw");
      send(Fate.NEW, NOW);
    }
    add("{start: 4200, end: 4500, power_kw: 1}");
    assertThat(refusal("{start: 4400, end: 4800, power_kw: 1}")).isEqualTo("409 start");
    assertThat(ledger).hasSize(1);
  }

  @Test
  void whatTheLedgerDoesNotTakeStaysInSight() {
    add("[{start: 0, end: 600, power_kw: 1}, {start: 3600, end: 4500, power_kw: 1}]");
    send(Fate.TOO_OLD, NOW.plus(ReadingQueue.PATIENCE));
    assertThat(queue().list(NOW).findValuesAsText("state"))
        .containsExactly("no_member", "too_old", "given_up");
    assertThat(queue().summary(NOW).get("not_taken").asInt()).isEqualTo(3);
    assertThat(queue().summary(NOW).get("sent_until").isNull()).isTrue();
  }

  @Test
  void aFailureToSendOrToWriteLosesNothingAndPromisesNothing() throws Exception {
    ReadingQueue queue = queue();
    queue.add(
        Reading.all(Fields.parse("{start: 3600, end: 4200, power_kw: 1}".getBytes(UTF_8)), NOW));
    assertThatThrownBy(
            () ->
                queue.send(
                    (window, intervals) -> {
                      throw new IllegalStateException("away");
                    },
                    1000,
                    NOW))
        .hasMessage("away");
    assertThat(queue().hasDue(NOW)).isTrue();

    Files.delete(dir.resolve("readings.json"));
    Files.createDirectory(dir.resolve("readings.json"));
    assertThatThrownBy(
            () ->
                queue.add(
                    Reading.all(
                        Fields.parse("{start: 4200, end: 4800, power_kw: 1}".getBytes(UTF_8)),
                        NOW)))
        .hasMessageContaining("cannot write");
    assertThat(queue.list(NOW).get("intervals")).hasSize(1);
  }

  @Test
  void aFullQueueRefusesMoreAndDropsNothing() {
    ReadingQueue queue = queue();
    for (int from = 0; from <= MeterLog.MAX_WAITING_PIECES; from += 1000) {
      String list =
          IntStream.range(from, from + 1000)
              .mapToObj(
                  k ->
                      "{start: " + (3600 + 10 * k) + ", end: " + (3610 + 10 * k) + ", power_kw: 1}")
              .collect(Collectors.joining(",", "[", "]"));
      if (from < MeterLog.MAX_WAITING_PIECES) {
        queue.add(Reading.all(Fields.parse(list.getBytes(UTF_8)), NOW));
      } else {
        assertThat(refusal(list)).isEqualTo("507 ");
      }
    }
    assertThat(queue().summary(NOW).get("waiting").asInt()).isEqualTo(333);
  }

  @Test
  void readingsWithGapsAreGivenUpBeforeTheyFillTheQueue() {
    ReadingQueue queue = queue();
    for (int from = 0; from < 11_000; from += 1000) {
      String list =
          IntStream.range(from, from + 1000)
              .mapToObj(
                  k ->
                      "{start: " + (3600 + 10 * k) + ", end: " + (3609 + 10 * k) + ", power_kw: 1}")
              .collect(Collectors.joining(",", "[", "]"));
      queue.add(Reading.all(Fields.parse(list.getBytes(UTF_8)), NOW));
    }
    send(Fate.NEW, NOW);
    assertThat(ledger).isEmpty();
    assertThat(queue().list(NOW).findValuesAsText("state")).containsOnly("given_up").hasSize(18);
  }

  @Test
  void aRequestThatCouldNeverFitIsRefusedForGood() {
    String days =
        IntStream.range(1, 40)
            .mapToObj(
                day ->
                    "{start: " + 86_400 * day + ", end: " + 86_400 * (day + 1) + ", power_kw: 1}")
            .collect(Collectors.joining(",", "[", "]"));
    List<Reading> readings =
        Reading.all(Fields.parse(days.getBytes(UTF_8)), NOW.plus(Duration.ofDays(40)));
    assertThat(catchThrowableOfType(Denial.class, () -> queue().add(readings)).status())
        .isEqualTo(413);
  }

  @Test
  void theFirstFormatOpensAndAnotherNetworksIsRefused() throws Exception {
    String stored =
        """
        {"format_version":1,"network":"ab12","counters":{"time":4500000,"import_kwh":7.5,"export_kwh":0.0},
         "intervals":[{"start":3600000,"fate":"new","pieces":[{"from":3600000,"to":4200000,"net_kwh":1.0,"spread":0}]},
                      {"start":4200000,"pieces":[{"from":4200000,"to":4500000,"net_kwh":0.25,"spread":0}]}]}""";
    Files.writeString(dir.resolve("readings.json"), stored);
    add("{time: 4800, import_total_kwh: 8}");
    send(Fate.NEW, NOW);
    assertThat(ledger)
        .containsExactly(Map.entry(4200L, new IntervalEnergy(0.75, Duration.ZERO, false)));

    Files.writeString(dir.resolve("readings.json"), stored.replace("ab12", "cd34"));
    assertThatThrownBy(this::queue).hasMessageContaining("readings.json line 1: network");
  }

  @ParameterizedTest
  @CsvSource({"100, 50, 400", "0, 0, 409"})
  void totalsThatGoOnFromRefusedOnesAreNotTakenHoweverLongTheyComeFor(
      int imported, int exported, int status) {
    add("{time: 3600, import_total_kwh: 5}");
    String totals = "{time: %d, import_total_kwh: %s, export_total_kwh: " + exported + "}";
    assertThat(refusal(totals.formatted(3660, imported))).startsWith(status + " ");
    for (int hour = 1; hour <= 20; hour++) {
      assertThat(refusal(totals.formatted(3660 + 3600 * hour, imported + hour)))
          .endsWith("_total_kwh");
    }
    add(totals.formatted(79_200, imported + 21).replace("}", ", new_meter: true}"));
    add(totals.formatted(79_800, imported + 22));
    send(Fate.NEW, NOW);
    assertThat(ledger)
        .containsExactly(Map.entry(79_200L, new IntervalEnergy(1, Duration.ZERO, false)));
  }

  @Test
  void totalsCountInAnyOrderWithinAListAndThoseThatComeTooLateAreNamed() {
    assertThat(
            add("[{time: 7800, import_total_kwh: 9}, {time: 7200, import_total_kwh: 8}]")
                .get("stored")
                .asInt())
        .isEqualTo(2);
    JsonNode answer = add("[{time: 3600, import_total_kwh: 1}, {time: 7200, import_total_kwh: 8}]");
    assertThat(List.of("stored", "known", "left_out"))
        .map(key -> answer.get(key).asInt())
        .containsExactly(0, 1, 1);
    assertThat(answer.at("/notes/0").asText()).contains("left out");
    assertThat(refusal("{time: 7800, import_total_kwh: 9.5}")).isEqualTo("409 time");
    send(Fate.NEW, NOW);
    assertThat(ledger)
        .containsExactly(Map.entry(7200L, new IntervalEnergy(1, Duration.ZERO, false)));
  }

  @Test
  void aCounterThatFlickersBackCostsOneReading() {
    add("{time: 3600, import_total_kwh: 100.02}");
    assertThat(refusal("{time: 3660, import_total_kwh: 100.01}")).isEqualTo("409 import_total_kwh");
    assertThat(add("{time: 3720, import_total_kwh: 100.03}").get("stored").asInt()).isOne();
  }
}
