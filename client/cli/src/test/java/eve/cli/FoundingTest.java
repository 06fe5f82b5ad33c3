package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import eve.bids.BidKind;
import eve.crypto.CertificateFiles;
import eve.crypto.SigningRequest;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.grid.FeederFile;
import eve.formats.market.BidJson;
import eve.formats.market.ClockTimes;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.ledger.Network;
import eve.network.CommunityLink;
import eve.network.consortium.Layout;
import eve.sdk.internal.GenesisFile;
import eve.wire.Edition;
import eve.wire.Tolerances;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Founding and enrolment, as far as they need no running network. */
class FoundingTest {
  private static final Path CONFIG = WalkThrough.ROOT.resolve("config");

  @TempDir Path temp;

  private int made;

  private Path member(int zone, int... ports) {
    Path dir = temp.resolve("member" + made++);
    OfflineRun run =
        eve(
            Stream.concat(
                    Stream.of("org", "init", dir, "--name", "agg" + zone),
                    Arrays.stream(ports).mapToObj(port -> "--replica=127.0.0.1:" + port))
                .toArray());
    assertThat(run.status()).as(run.err()).isZero();
    return dir.resolve("agg" + zone + ".public.json");
  }

  private Path[] four() {
    return IntStream.range(0, 4)
        .mapToObj(zone -> member(zone, 7400 + 2 * zone))
        .toArray(Path[]::new);
  }

  private OfflineRun make(Path settings, Path... members) {
    return eve(
        Stream.concat(
                Stream.of(
                    "genesis", "make", settings, "--json", "--out", temp.resolve("out" + made++)),
                Stream.of(members))
            .toArray());
  }

  private Path genesis() {
    return temp.resolve("out" + (made - 1)).resolve("genesis.json");
  }

  private Path settings(String more) throws IOException {
    return Files.writeString(
        temp.resolve("settings.json"),
        "{\"format_version\": 1, \"grid\": \"" + CONFIG.resolve("feeder.m") + "\", " + more + "}");
  }

  private static void refused(OfflineRun run, String... words) {
    assertThat(run.err()).contains(words);
    assertThat(run.status()).isEqualTo(2);
  }

  @Test
  void theHashDependsOnNeitherTheOrderOfFilesNorHowTheSettingsAreSaved() throws IOException {
    Path[] files = four();
    JsonNode hash = make(CONFIG.resolve("network.json"), files).json().get("network");
    assertThat(make(settings(""), files[2], files[0], files[3], files[1]).json().get("network"))
        .as("the commented file states the defaults")
        .isEqualTo(hash);
    Path saved = settings("\"Rules\": {\"Intervals\": 6, \"pricing_method\": \" Newton\"},\r\n");
    Files.write(saved, Files.readString(saved).getBytes(java.nio.charset.StandardCharsets.UTF_16));
    assertThat(make(saved, files).json().get("network")).isEqualTo(hash);
    assertThat(Files.readString(files[0])).doesNotContain("PRIVATE");
  }

  @Test
  void tapsAreFoundedOutOfTheFirstSdksSightAndNoEditionChangesThem() throws IOException {
    Path lane = FeederFilesTest.LANE;
    Path settings =
        Files.writeString(
            temp.resolve("lane.json"),
            "{\"format_version\": 1, \"source\": 1, \"grid\": \"" + lane + "\"}");
    make(settings, four()).json();
    assertThat(Files.readString(genesis())).doesNotContain("\"taps\"");
    assertThat(eve("genesis", "show", genesis()).out()).contains("bus 2 has a ratio of 0.950000");

    Network network = GenesisFile.load(genesis());
    Feeder feeder = FeederFile.read(lane, OptionalInt.empty(), note -> {});
    Layout same = Layout.read(lane, feeder, Optional.empty(), Optional.empty(), 3, 3);
    Charter edition =
        new Charter(network, Edition.newBuilder().setGrid(same.grid().spec()).build());
    assertThat(edition.feeder().taps()).isEqualTo(feeder.taps());
    same.requireTapsOf(edition, lane);
    assertThatThrownBy(
            () ->
                new Layout(
                        Feeder.of(same.grid().spec()),
                        List.of(),
                        List.of(),
                        Tolerances.getDefaultInstance())
                    .requireTapsOf(edition, lane))
        .hasMessageContaining(
            "bus 2 has a ratio of 1.000000, but the network was founded with 0.95");
  }

  @Test
  void eachMistakeIsNamed() throws IOException {
    Path[] files = four();
    Path settings = CONFIG.resolve("network.json");
    refused(make(settings, files[0], files[1], files[2]), "Too few replicas");
    refused(
        make(settings, files[0], files[1], member(2, 7500, 7502)), "agg2 runs 2 of the 4 replicas");
    refused(
        make(settings, files[0], files[1], files[2], member(3, 7401)),
        "Port 7401",
        "agg0 and agg3");
    refused(make(settings, files[0], files[1], files[2], member(4, 7500)), "agg3 is missing");
    refused(make(settings, files[0], files[1], files[2], member(2, 7500)), "agg2 is also the name");
    refused(make(settings, files[0].resolveSibling("admin/keys.pem")), "private key");
    refused(
        make(settings("\"rules\": {\"intervalls\": 2}"), files),
        "settings.json",
        "Did you mean \"intervals\"");
    refused(
        make(settings("\"rules\": {\"intervals\": 200}"), files),
        "settings.json",
        "rules.intervals");
    refused(make(settings("\"treasurer\": \"nobody\""), files), "treasurer");
    refused(make(settings("\"start\": \"tomorrow\""), files), "start");
    eve("zones", CONFIG.resolve("feeder.m"), "--aggregators", 3, "--out", temp);
    assertThat(
            make(settings("\"zones\": \"zones.csv\", \"sensors\": \"sensors.csv\""), files)
                .status())
        .isZero();
    Files.write(
        temp.resolve("zones.csv"),
        Files.readAllLines(temp.resolve("zones.csv")).stream()
            .filter(line -> !line.startsWith("8,"))
            .toList());
    refused(make(settings("\"zones\": \"zones.csv\""), files), "zones.csv", "bus 8");
  }

  @Test
  void aMemberRefusesAGenesisThatMisstatesItOrHasAnotherHash() throws IOException {
    Path[] files = four();
    Path north = files[1].getParent();
    make(settings(""), files[0], member(1, 7402), files[2], files[3]).json();
    refused(eve("org", "join", north, genesis()), "other keys");
    String hash = make(settings(""), files).json().get("network").asText();
    refused(eve("org", "join", north, genesis(), "--hash", "0".repeat(16)), "has the hash");
    assertThat(eve("org", "join", north, genesis(), "--hash", hash).status()).isZero();
    make(settings("\"rules\": {\"intervals\": 2}"), files).json();
    refused(eve("org", "join", north, genesis()), "another network's genesis");
  }

  @Test
  void aRequestHoldsNoSecretAndItsCertificateFitsOnlyItsKeys() throws IOException {
    Path[] files = four();
    make(settings(""), files).json();
    for (String home : List.of("home", "other")) {
      eve(
              "request",
              temp.resolve(home),
              "--id",
              home,
              "--aggregator",
              "agg1",
              "--bus",
              3,
              "--asset",
              "EV",
              "--json")
          .json();
    }
    Path request = temp.resolve("home/request.pem");
    assertThat(Files.readString(request)).doesNotContain("PRIVATE");
    refused(eve("bid", "--as", temp.resolve("home"), "--energy-kwh", 1), "no certificate yet");
    refused(
        eve("sign", files[2].resolveSibling("authority"), request, temp.resolve("home.pem")),
        "another organisation");
    eve("sign", files[1].resolveSibling("authority"), request, temp.resolve("home.pem"), "--json")
        .json();
    refused(
        eve("accept", temp.resolve("other"), temp.resolve("home.pem"), "--genesis", genesis()),
        "other keys");
    eve("accept", temp.resolve("home"), temp.resolve("home.pem"), "--genesis", genesis(), "--json")
        .json();
    refused(
        eve("bid", "--as", temp.resolve("home"), CONFIG.resolve("bids/load.json")), "must be ev");
    refused(eve("revoke", "--as", temp.resolve("home"), "x"), "This is for: admin");
    byte[] altered = CertificateFiles.requestsIn(request).get(0).encoded();
    altered[
        new String(altered, java.nio.charset.StandardCharsets.ISO_8859_1).lastIndexOf("home")]++;
    assertThatThrownBy(() -> SigningRequest.parse(altered))
        .hasMessageContaining("changed after it was signed");
  }

  @Test
  void twoReplicasEachMustBeSaidAndAreThenInTheGenesis() throws IOException {
    Path community = CONFIG.resolve("community/community.json");
    Path[] two = {member(0, 7400, 7402), member(1, 7404, 7406)};
    refused(make(community, two), "agg0 runs 2 of the 4", "--two-replicas-each");
    Path flag = Path.of("--two-replicas-each");
    assertThat(make(community, two[0], two[1], flag).json().get("trust").asText())
        .contains("halt the chain");
    assertThat(eve("genesis", "show", genesis()).out())
        .contains("sign two histories", "transformer at bus 1");
    refused(make(community, member(0, 7400), member(1, 7402, 7404, 7406), flag), "none more");

    assertThat(
            make(settings("\"aggregators\": 2"), four())
                .json()
                .get("members")
                .findValuesAsText("has_zone"))
        .containsExactly("false", "true", "true", "false");
    assertThat(Files.readString(genesis())).doesNotContain("two_replicas_each");
    refused(make(settings("\"aggregators\": 4"), four()), "aggregators must be from 1 to 3");
  }

  @Test
  void aCommunitysFolderRemembersItsFileAndBeginsAtMidnight() throws IOException {
    Village village = new Village(temp, 1);
    Path net = village.at("net");
    refused(
        eve("init", net, "--community", village.file, "--replicas", 7),
        "--replicas does not go with");
    refused(
        eve("init", net, "--community", village.file, "--start", "2017-03-01"),
        "--start must lie within");
    LocalDate day = village.today.minusDays(3);
    village.run("init", net, "--community", village.file, "--start", day);
    assertThat(village.run("genesis", "show", net).get("first_window").asText())
        .isEqualTo(day.atStartOfDay(Village.ZONE).toInstant().toString());
    assertThat(List.of("admin", "aggregator", "supplier", "meter-operator", "utility/admin"))
        .allSatisfy(
            name -> {
              assertThat(net.resolve(name).resolve("keys.pem")).exists();
              assertThat(CommunityLink.find(net.resolve(name))).contains(village.file.toRealPath());
            });
    Files.delete(village.file);
    assertThatThrownBy(() -> CommunityLink.find(net)).hasMessageContaining("community-link.json");
  }

  @Test
  void aSensorsRequestSaysWhichWayItsImportFlows() throws IOException {
    Object[] sensor = {
      "request",
      temp,
      "--id",
      "b1-up",
      "--aggregator",
      "agg0",
      "--role",
      "meter",
      "--bus",
      1,
      "--import-flows",
      "up"
    };
    refused(eve(sensor), "away from the source");
    sensor[sensor.length - 1] = "towards the source";
    assertThat(eve(sensor).status()).isZero();
    assertThat(CertificateFiles.requestsIn(temp.resolve("request.pem")).get(0).attributes().asset())
        .isEqualTo("import-towards");
  }

  @ParameterizedTest
  @EnumSource(BidKind.class)
  void eachKindHasAnExampleThatIsValid(BidKind kind) {
    JsonNode json =
        JsonFile.read(TextFile.read(CONFIG.resolve("bids/" + kind.label() + ".json"))).json();
    assertThat(
            BidJson.read(
                    json,
                    MarketRules.terms(MarketRules.defaults(), 1),
                    new ClockTimes(Instant.EPOCH, ZoneOffset.UTC))
                .kind())
        .isEqualTo(kind);
  }

  @Test
  void amountsAreReadExactlyOrNotAtAll() {
    assertThat(Stream.of("12.5", " 12,50 ", "0.000001", "1.005").map(Ranges::micros))
        .containsExactly(12_500_000L, 12_500_000L, 1L, 1_005_000L);
    Stream.of("1,000", "0", "-1", "1e3", "0.0000001", "9999999999", "")
        .forEach(
            text ->
                assertThatThrownBy(() -> Ranges.micros(text))
                    .isInstanceOf(BadInputException.class));
  }
}
