package eve.formats.meter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** NEM12 and Green Button, where one flow has several series. A tilde ends a line. */
class ExchangeFormatsTest {
  private static final Instant DAY = Instant.parse("2025-06-12T14:00:00Z");
  private static final Instant NOON = Instant.ofEpochSecond(1_749_816_000);

  @TempDir Path dir;

  private MeterFile read(String text, String flags) throws IOException {
    return Flags.of(flags).read(Files.writeString(dir.resolve("m"), text.replace('~', '\n')));
  }

  private static List<Double> net(MeterFile file, Instant start, Duration step, int count) {
    return file.netEnergy(start, step, count).stream()
        .map(one -> one.map(IntervalEnergy::netKwh).orElse(null))
        .toList();
  }

  private static String channel(String configuration, String suffix, String... days) {
    return "~200,NMI1,%s,1,%s,,S1,kWh,720,".formatted(configuration, suffix)
        + List.of(days).stream().map(day -> "~300,202506" + day).collect(Collectors.joining());
  }

  @Test
  void aChannelIsDueOnlyWhileTheMeterHasIt() throws IOException {
    String text =
        "100,NEM12,202506160000,A,B"
            + channel("E1", "E1", "13,1,2,A", "14,3,0,V~400,1,1,A~400,2,2,N")
            + channel("E2B2", "E2", "14,0,5,V~400,1,1,N~400,2,2,A", "15,6,7,A", "16,8,9,A")
            + channel("E2B2", "B2", "14,0,1,V~400,1,1,N~400,2,2,A", "15,1,1,A")
            + "~900";
    Duration half = Duration.ofHours(12);

    MeterFile file = read(text, "");

    assertThat(net(file, DAY, half, 8)).containsExactly(1.0, 2.0, 3.0, 4.0, 5.0, 6.0, null, null);
    assertThat(file.problems())
        .filteredOn(problem -> problem.contains("no usable"))
        .singleElement()
        .asString()
        .contains("B2");
    assertThat(net(read(text, "--channel E2"), DAY, half, 4))
        .containsExactly(null, null, null, 5.0);
  }

  @Test
  void recordsThatNameOnlyTheirOwnChannelExcuseNoGap() throws IOException {
    MeterFile file =
        read(
            "100,NEM12,202506160000,A,B"
                + channel("E1", "E1", "13,2,2,A", "14,2,2,A", "15,2,2,A")
                + channel("B1", "B1", "13,1,1,A", "14,1,1,A")
                + "~900",
            "");

    assertThat(net(file, DAY, Duration.ofDays(1), 3)).containsExactly(2.0, 2.0, null);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "13,1.25,~300,A,,,20250614000000,",
        "13,1.25~,300,A,,,20250614000000,",
        "13,1.25~300,A,,,20250614000000,",
        "13,1.~25,300,A,,,20250614000000,",
        "13,~1.25,300,~A,,,~20250614000000,"
      })
  void aWrappedDayIsPutTogether(String day) throws IOException {
    MeterFile file =
        read("100,NEM12,202506160000,A,B" + channel("E1", "E1", day, "14,3,4,A") + "~900", "");

    assertThat(net(file, DAY, Duration.ofHours(12), 4)).containsExactly(1.25, 300.0, 3.0, 4.0);
  }

  private static String feed(List<String> types, String block) {
    return IntStream.range(0, types.size())
        .mapToObj(
            k ->
                """
                <entry><link rel="self" href="U/1/M/%1$d"/><link rel="related" href="T/%1$d"/><content><MeterReading/></content></entry>
                <entry><link rel="self" href="T/%1$d"/><content><ReadingType><uom>72</uom>%2$s</ReadingType></content></entry>
                <entry><link rel="self" href="U/1/M/%1$d/B/1"/><content><IntervalBlock>%3$s</IntervalBlock></content></entry>
                """
                    .formatted(k, types.get(k).replaceAll("(\\w+)=(\\d+)", "<$1>$2</$1>"), block))
        .collect(Collectors.joining("", "<feed>", "</feed>"));
  }

  @ParameterizedTest
  @CsvSource({
    "phase=128;phase=64;phase=32, 3",
    "phase=129;phase=65;phase=33;phase=225, 1",
    "tou=1;tou=2, 2",
    "tou=1;tou=2;tou=0, 1",
    "consumptionTier=1;consumptionTier=2;tou=1;tou=2, 2",
    "tou=1 cpp=1;tou=1 cpp=2;tou=2 cpp=1, 3",
    "tou=1;tou=1, 1"
  })
  void partsAddUpUnlessTheirTotalIsThere(String types, double kwh) throws IOException {
    String reading =
        "<IntervalReading><timePeriod><duration>900</duration><start>1749816000</start></timePeriod><value>1000</value></IntervalReading>";

    assertThat(read(feed(List.of(types.split(";")), reading), "").importKwh()).isEqualTo(kwh);
  }

  @ParameterizedTest
  @ValueSource(strings = {"intervalLength=900", ""})
  void aReadingWithoutATimeFollowsItsBlock(String type) throws IOException {
    String readings =
        "<IntervalReading><value>1000</value></IntervalReading><IntervalReading><value>2000</value></IntervalReading>";
    String interval = "<interval><duration>1800</duration><start>1749816000</start></interval>";

    assertThat(
            net(
                read(feed(List.of(type), interval + readings), ""),
                NOON,
                Duration.ofMinutes(15),
                3))
        .containsExactly(1.0, 2.0, null);
    assertThatThrownBy(() -> read(feed(List.of(type), readings), ""))
        .hasMessageContaining("needs a start");
  }

  @Test
  void xmlOnOneLongLineIsReadAsAStream() throws IOException {
    String block =
        "<interval><start>1749816000</start></interval>"
            + "<IntervalReading><!-- ä --><value>1000</value></IntervalReading>".repeat(40_000);

    assertThat(read(feed(List.of("intervalLength=900"), block).replace("\n", ""), "").importKwh())
        .isEqualTo(40_000);
  }
}
