package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.sdk.EveClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two partners found a community from separate folders, on the wall clock, and run its table. */
class TwoPartnersIT {
  @TempDir Path temp;
  private Village village;
  private Path admin;
  private Path utility;

  @Test
  @Timeout(300)
  void fromNothingToTwentyHouseholdsInTwelveCommands() throws Exception {
    village = new Village(temp, 20);
    admin = village.at("village/admin");
    utility = village.at("works/admin");
    try {
      found();
      assertThat(village.commands).isLessThanOrEqualTo(12);
      show();
      moveHouse();
      refuseARow();
      vote();
      new RestoredVillage(village).run();
    } finally {
      Stream.of("works", "village").forEach(partner -> eve("stop", village.at(partner)));
    }
  }

  private void found() throws IOException {
    int port = Village.freePorts(8);
    village.run(
        "org",
        "init",
        village.at("works"),
        "--name",
        "agg0",
        "--title",
        "Stadtwerke",
        "--replica=127.0.0.1:" + port,
        "--replica=127.0.0.1:" + (port + 2));
    village.run(
        "org",
        "init",
        village.at("village"),
        "--name",
        "agg1",
        "--title",
        "Gemeinde Oberdorf",
        "--replica=127.0.0.1:" + (port + 4),
        "--replica=127.0.0.1:" + (port + 6));
    village.run(
        "genesis",
        "make",
        village.file,
        village.at("works/agg0.public.json"),
        village.at("village/agg1.public.json"),
        "--two-replicas-each",
        "--start",
        village.today.minusDays(5),
        "--out",
        temp);
    for (String partner : List.of("works", "village")) {
      village.run("org", "join", village.at(partner), village.at("genesis.json"));
      village.run("start", village.at(partner));
    }
    village.run(
        "request",
        village.at("operator"),
        "--id",
        "operator",
        "--aggregator",
        "agg0",
        "--role",
        "meter",
        "--asset",
        "operator");
    village.run(
        "enroll",
        "--as",
        utility,
        village.at("operator/request.pem"),
        "--role",
        "meter",
        "--out",
        temp);
    village.run("accept", village.at("operator"), village.at("operator.pem"));
    assertThat(enrol().get("enrolled").findValuesAsText("from"))
        .hasSize(20)
        .containsOnly(village.today.minusDays(5).toString());
  }

  private JsonNode enrol() throws IOException {
    return village.run("enroll", "--as", admin, village.table, "--out", village.at("homes"));
  }

  private void show() throws IOException {
    assertThat(eve("status", village.at("works")).out())
        .contains(
            "agg1 (Gemeinde Oberdorf)",
            "either can halt the chain or sign two histories",
            "Readings are overdue")
        .doesNotContain("stands still");
    village.run("deposit", "--as", village.at("village/aggregators/agg1"), "home-1", "12.50");
    assertThat(eve("balance", "--as", village.at("homes/home-1")).out()).contains("12.50 EUR");
    assertThat(
            eve("deposit", "--as", village.at("village/aggregators/agg1"), "home-1", "-14").err())
        .contains("home-1 is owed only 12.5");
    assertThat(eve("balance", "--as", admin).out())
        .contains("Gemeinde Oberdorf", "(pool:tax): 0.00 EUR");
    assertThat(eve("withdraw", "--as", utility, "--account", "pool:tax", 1).err())
        .contains("pool:tax has only");
    JsonNode again = enrol();
    assertThat(again.get("unchanged").asInt()).isEqualTo(20);
    assertThat(again.has("receipt")).isFalse();
  }

  private void moveHouse() throws IOException {
    LocalDate moved = village.today.minusDays(2);
    Village.edit(
        village.table,
        "P2,,,",
        "P2,,"
            + moved.minusDays(1)
            + ",\ntenant,Next Tenant,P2,"
            + moved
            + ",,\nroof,Sunny Roof,P21,,,renewable");
    Village.edit(village.table, "home-3,Family Secret3,P3,,,\n", "");
    JsonNode report = enrol();
    assertThat(report.get("changed").findValuesAsText("id")).containsExactly("home-2");
    assertThat(report.get("enrolled").findValuesAsText("from"))
        .containsExactly(moved.toString(), LocalDate.now(Village.ZONE).toString());
    assertThat(report.get("import_again").findValuesAsText("id")).containsExactly("tenant");
    assertThat(report.get("not_in_table").toString()).isEqualTo("[\"home-3\"]");
    assertThat(village.run("balance", "--as", village.at("homes/home-2")).has("balance_micros"))
        .as("a leaver still reads")
        .isTrue();
    assertThat(
            village.run("bid", "--as", village.at("homes/roof"), "--forecast-kw", 3).has("receipt"))
        .isTrue();
    try (EveClient client = EveClient.connect(admin)) {
      assertThat(client.register("agg1").join().toString())
          .contains("P21")
          .doesNotContain("Secret");
    }
  }

  /** Only the ledger still knows that home-3 has this point. */
  private void refuseARow() throws IOException {
    village.run(
        "request",
        village.at("homes/early"),
        "--id",
        "early",
        "--aggregator",
        "agg1",
        "--asset",
        "passive");
    String keys = Files.readString(village.at("homes/early/keys.pem"));
    Village.edit(village.table, "tenant,", "squatter,S,P3,,,load\nearly,E,P22,,,\ntenant,");
    assertThat(eve("enroll", "--as", admin, village.table, "--out", village.at("homes")).err())
        .contains("is that of home-3");
    assertThat(village.at("homes/squatter")).doesNotExist();
    assertThat(village.at("homes/early/keys.pem")).hasContent(keys);
    assertThat(village.at("homes/early/certificate.pem")).doesNotExist();

    Village.edit(village.table, "squatter,S,P3,,,load\n", "");
    for (int run = 0; run < 2; run++) {
      village.run(
          "enroll",
          "--as",
          admin,
          village.table,
          village.at("homes/early/request.pem"),
          "--out",
          temp);
      village.run("accept", village.at("homes/early"), village.at("early.pem"));
      Files.delete(village.at("early.pem"));
    }
    assertThat(village.run("balance", "--as", village.at("homes/early")).get("currency").asText())
        .isEqualTo("EUR");
  }

  private void vote() throws IOException {
    Village.edit(village.file, "0.03", "0.04");
    village.run("propose", "community", "--as", admin, village.file);
    assertThat(eve("proposals", "--as", utility).out())
        .contains("by agg1 (Gemeinde Oberdorf)", "buy_per_kwh 0.04", "corrections for 90 days");
    assertThat(village.run("approve", "--as", utility, 1).get("carried").asBoolean()).isTrue();

    village.run("org", "init", village.at("club"), "--name", "agg2", "--title", "Solar Club");
    village.run("propose", "partner", "--as", admin, village.at("club/agg2.public.json"));
    village.run("approve", "--as", utility, 2);
    village.run("org", "join", village.at("club"), village.at("genesis.json"));
    try {
      village.run("start", village.at("club"));
      assertThat(eve("status", village.at("club")).out())
          .contains("agg2 (Solar Club) without a zone");
    } finally {
      eve("stop", village.at("club"));
    }
    assertThat(Files.readString(village.at("club/logs/agg2.log")))
        .doesNotContain("ERROR", "will try again");
  }
}
