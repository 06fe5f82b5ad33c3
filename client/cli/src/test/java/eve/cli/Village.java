package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.network.Plan;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A made-up community's files, and a count of the commands that its people type. */
final class Village {
  static final ZoneId ZONE = ZoneId.of("Europe/Vienna");

  final Path dir;
  final Path file;
  final Path table;
  final LocalDate today = LocalDate.now(ZONE);
  int commands;

  Village(Path dir, int homes) throws IOException {
    this.dir = dir;
    table =
        Files.writeString(
            dir.resolve("members.csv"),
            IntStream.rangeClosed(1, homes)
                .mapToObj(home -> "home-" + home + ",Family Secret" + home + ",P" + home + ",,,\n")
                .collect(Collectors.joining("", "id,name,metering_point,from,until,asset\n", "")));
    file =
        Files.writeString(
            dir.resolve("community.json"),
            """
    {"format_version": 1, "name": "Oberdorf", "currency": "EUR", "time_zone": "Europe/Vienna",
     "interval_minutes": 60, "members": "members.csv",
     "supplier_prices": {"buy_per_kwh": 0.25, "sell_per_kwh": 0.08},
     "fees": {"buy_per_kwh": 0.03, "vat_rate": 0.2},
     "transformer": {"metering_point": "T1", "import_flows": "away from the source"}}
    """);
  }

  /** Returns the first of so many free ports in a row. */
  static int freePorts(int count) {
    return Stream.generate(() -> Plan.freePorts(1).get(0))
        .filter(first -> IntStream.range(first, first + count).allMatch(Plan::isFree))
        .findFirst()
        .orElseThrow();
  }

  Path at(String name) {
    return dir.resolve(name);
  }

  /** Runs a command that must succeed. */
  JsonNode run(Object... words) throws IOException {
    commands++;
    return OfflineRun.eve(Stream.concat(Stream.of(words), Stream.of("--json")).toArray()).json();
  }

  static void edit(Path path, String old, String fresh) throws IOException {
    assertThat(Files.readString(path)).contains(old);
    Files.writeString(path, Files.readString(path).replace(old, fresh));
  }
}
