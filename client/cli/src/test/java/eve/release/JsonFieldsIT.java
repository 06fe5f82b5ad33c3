package eve.release;

import static eve.release.Build.PRESENT;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each command's {@code --json} keeps the release's fields, and their types. More may be added. */
class JsonFieldsIT {
  private static final Path CONFIG = Build.ROOT.resolve("config");
  private static final Path FEEDER = CONFIG.resolve("feeder.m");

  @TempDir Path temp;
  private final Map<String, Set<String>> printed = new TreeMap<>();

  @Test
  void everyFieldOfTheReleaseIsStillPrinted() throws Exception {
    offline();
    founding();
    measuring();
    try (SteppedNetwork network =
        new SteppedNetwork(
            PRESENT,
            temp.resolve("network"),
            "--cheat=lie:agg2",
            "--cheat=rogue:agg2",
            "--cheat=theft:6:40",
            "--out=" + temp.resolve("results"))) {
      note("eve demo", "$", network.demo);
      eve("start", network.dir);
      trading(network);
      voting(network);
      operating(network);
    }

    List<String> lost = new ArrayList<>();
    Map<String, List<String>> released = Golden.byCommand("1-json-fields.txt");
    released.forEach(
        (command, fields) ->
            fields.stream()
                .filter(field -> !printed.getOrDefault(command, Set.of()).contains(field))
                .forEach(field -> lost.add(command + ": " + field)));
    assertThat(lost).isEmpty();
    // The aggregator takes the flag but prints no result, and enrol is an alias.
    Map<String, List<String>> commands = Golden.byCommand("1-commands.txt");
    assertThat(commands.keySet())
        .filteredOn(name -> commands.get(name).contains("--json") && !released.containsKey(name))
        .containsExactly("eve aggregator", "eve enrol");
  }

  private void offline() throws Exception {
    eve("clear", CONFIG.resolve("market.json"));
    eve("powerflow", FEEDER);
    Path plan = temp.resolve("plan");
    eve("zones", FEEDER, "--aggregators=3", "--sample", "--out", plan);
    String zones = "--zones=" + plan.resolve("zones.csv");
    String readings = "--readings=" + plan.resolve("readings.csv");
    eve("verify", FEEDER, zones, readings, "--cheat=2:noise");
    eve("verify", FEEDER, zones, readings, "--method=admm");
    eve("meter read", CONFIG.resolve("meter.csv"), "--time-zone=Europe/Vienna");
  }

  /** Nothing here is started, so no port is taken. */
  private void founding() throws Exception {
    eve("init", temp.resolve("whole"), "--aggregators=1", "--grid", FEEDER);
    List<Object> files = new ArrayList<>(List.of(CONFIG.resolve("trial.json"), "--out", temp));
    for (int zone = 0; zone < 4; zone++) {
      Path member = temp.resolve("agg" + zone);
      eve("org init", member, "--name=agg" + zone, "--replica=127.0.0.1:" + (7400 + 2 * zone));
      files.add(member.resolve("agg" + zone + ".public.json"));
    }
    eve("genesis make", files.toArray());
    eve("genesis show", temp.resolve("genesis.json"));
    eve("org join", temp.resolve("agg1"), temp.resolve("genesis.json"));
  }

  private void measuring() throws Exception {
    eve("experiments", "--grid", FEEDER, "--aggregators=2", "--windows=2", "--trials=1");
    eve("bench market", "--prosumers=20", "--day-prosumers=1", "--sample=10", "--seconds=0");
    eve("bench rounds", "--replicas=1", "--aggregators=1", "--rounds=2", "--warm-rounds=0");
    eve("bench ledger", "--replicas=1", "--identities=100", "--seconds=1", "--warm-seconds=0");
    eve("bench ledger", "--replicas=1", "--identities=100", "--transactions=1000");
    eve(
        "bench verification",
        "--replicas=1",
        "--buses=141",
        "--prosumers=20",
        "--windows=1",
        "--seconds=0");
  }

  private void trading(SteppedNetwork network) throws Exception {
    Path dir = network.dir;
    Path home = dir.resolve("home");
    String asHome = "--as=" + home;
    String asAdmin = "--as=" + network.admin("agg1");
    String asAggregator = "--as=" + dir.resolve("aggregators/agg1");
    String asTreasurer = "--as=" + network.admin("agg0");
    String bus = "--bus=" + network.loadBus();
    eve("request", home, "--id=flat", "--aggregator=agg1", bus, "--asset=load");
    eve("enroll", asAdmin, home.resolve("request.pem"), "--limit-kw=25", "--out", dir);
    eve("accept", home, dir.resolve("flat.pem"));
    eve("renew", asAdmin, home);
    eve("deposit", asTreasurer, "agg1", 100);
    eve("deposit", asAggregator, "flat", 50);
    eve("withdraw", asHome, 1);
    eve("withdraw", asTreasurer, "--account=agg1", 1);
    eve("bid", "--as", network.member("agg0", "grid"), "--price-per-kwh=0.25", "--standing");
    eve("bid", asHome, "--withdraw");
    eve("receipt", eve("bid", asHome, "--load-kw=1.5").get("receipt").asText());
    network.dispatch(2);
    eve("dispatch", asHome, "--window=1");
    eve("dispatch", asHome, "--window=2");
    eve("prices", asHome, "--window=2");
    eve("meter submit", asHome, network.meterFile(2, 1.4), "--reading-minutes=20");
    network.settle(2);
    eve("bill", asHome, "--window=2");
    eve("balance", asHome);
    eve("balance", asAdmin);
    eve("export", asHome, "--out", temp.resolve("export"));
  }

  private void voting(SteppedNetwork network) throws Exception {
    Path dir = network.dir;
    String as = "--as=" + network.admin("agg0");
    long hold =
        eve("dispute", "--as", dir.resolve("home"), "--window=2", "--amount=0.01")
            .get("hold")
            .asLong();
    eve("propose uphold", as, hold);
    eve("propose reject", as, hold);
    eve("propose suspend", as, "agg2");
    eve("propose readmit", as, "agg2");
    eve("propose treasurer", as, "agg1-admin");
    eve("propose protocol", as, network.protocolVersion());
    Path plan = temp.resolve("two zones");
    eve("zones", FEEDER, "--aggregators=2", "--out", plan);
    eve("propose grid", as, FEEDER, "--zones", plan.resolve("zones.csv"));
    Path keys = temp.resolve("new keys");
    eve("request", keys, "--id=agg2-admin", "--aggregator=agg2", "--role=admin");
    Path authority = network.admin("agg2").resolveSibling("authority");
    eve("sign", authority, keys.resolve("request.pem"), keys.resolve("signed.pem"));
    eve("propose keys", as, keys.resolve("signed.pem"));
    eve("propose rates", as, "--tariff-per-kwh=0.02", "--dry-run");
    long rates = eve("propose rates", as, "--tariff-per-kwh=0.02").get("proposal").asLong();
    eve("approve", "--as", network.admin("agg1"), rates);
    eve("approve", "--as", network.admin("agg2"), rates);
    eve("proposals", as, "--withdraw", rates - 1);
    eve("proposals", as);
    eve("revoke", "--as", network.admin("agg1"), "flat");
  }

  private void operating(SteppedNetwork network) throws Exception {
    Path dir = network.dir;
    String classes = System.getProperty("java.class.path");
    try (Program dashboard =
        Program.java(
            classes, "eve.cli.Eve", "dashboard", "--json", "--as", network.admin("agg1"))) {
      note("eve dashboard", "$", new ObjectMapper().readTree(dashboard.awaitFirstLine()));
    }
    network.agreedHeight();
    eve("status", dir);
    eve("backup", dir.resolve("replicas/1"), temp.resolve("backup"));
    eve("stop", dir);
    eve("restore", temp.resolve("backup"), dir.resolve("replicas/1"));
    eve("audit", dir);
  }

  private JsonNode eve(String command, Object... arguments) throws Exception {
    Stream<Object> words = Stream.concat(Stream.of(command.split(" ")), Stream.of(arguments));
    JsonNode json = PRESENT.eve(Stream.concat(words, Stream.of("--json")).toArray()).json();
    note("eve " + command, "$", json);
    return json;
  }

  /**
   * Notes each path with its type, and as "any": the type of a field that the release left null.
   */
  private void note(String command, String path, JsonNode node) {
    Set<String> fields = printed.computeIfAbsent(command, first -> new TreeSet<>());
    // A benchmark on a starved machine has no samples, and JSON has to quote the number it gives.
    boolean quoted = node.asText().matches("NaN|-?Infinity");
    fields.add(
        path + " " + (quoted ? "number" : node.getNodeType().name().toLowerCase(Locale.ROOT)));
    fields.add(path + " any");
    node.properties()
        .forEach(field -> note(command, path + "." + field.getKey(), field.getValue()));
    if (node.isArray()) {
      node.forEach(element -> note(command, path + "[]", element));
    }
  }
}
