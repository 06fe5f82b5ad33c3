package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.ledger.Receipts;
import eve.network.receipts.ReceiptFiles;
import eve.replica.store.DataFolder;
import eve.sdk.EveClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Two partners put all four replicas back to a backup, and find out what to enter again. */
record RestoredVillage(Village village) {
  private static final List<String> PARTNERS = List.of("works", "village");
  private static final List<String> REPLICAS =
      List.of("works/replicas/0", "works/replicas/1", "village/replicas/2", "village/replicas/3");

  void run() throws Exception {
    Path aggregator = village.at("village/aggregators/agg1");
    Path treasurer = village.at("works/admin");
    Path kept = receiptOf("deposit", "--as", aggregator, "home-4", "1");
    assertThat(check(0, village.dir).get("held").asInt()).isGreaterThan(5);
    // A receipt needs three of the four, so this one may yet lack that block.
    long height = ReceiptFiles.read(kept).getReceipt().getBlock().getHeader().getHeight();
    await().until(() -> status().at("/replicas/0/height").asLong() >= height);
    village.run("backup", village.at(REPLICAS.get(0)), village.at("backup"));

    Path first = receiptOf("deposit", "--as", aggregator, "home-4", "7.25");
    Path resent = receiptOf("deposit", "--as", aggregator, "home-5", "3");
    receiptOf("deposit", "--as", treasurer, "agg1", "100");
    receiptOf("revoke", "--as", village.at("village/admin"), "home-6");
    PARTNERS.forEach(partner -> assertThat(eve("stop", village.at(partner)).status()).isZero());
    assertThat(check(3, kept).at("/unknown/0/reason").asText()).contains("0 of 4 replicas");
    restore();

    assertThat(check(0, kept).get("held").asInt()).isOne();
    assertThat(check(4, first).at("/lost/0/payments/0/amount_micros").asLong())
        .isEqualTo(7_250_000);
    try (EveClient client = EveClient.connect(aggregator)) {
      client.send(Receipts.check(client.network(), ReceiptFiles.read(resent))).join();
    }
    Path repeat = receiptOf("deposit", "--as", aggregator, "home-4", "7.25");
    JsonNode all = check(4, village.dir);
    assertThat(all.get("lost").valueStream())
        .map(lost -> lost.get("member").asText() + " " + lost.get("what").asText())
        .containsExactly(
            "agg1 deposited 7.25 EUR for home-4",
            "agg0-admin deposited 100.00 EUR for agg1",
            "agg1-admin revoked home-6");
    assertThat(all.at("/lost/0/repeated_in").asText()).isEqualTo(repeat.toString());
    assertThat(all.get("moved").findValuesAsText("file")).containsExactly(resent.toString());
    assertThat(eve("receipt", "--as", treasurer, treasurer, aggregator).out())
        .contains("Enter it again with: eve deposit", "2 lost, 0 cannot be told");

    Path mail = Files.createDirectory(village.at("mail"));
    Files.copy(resent, mail.resolve("without its keys.json"));
    Files.writeString(mail.resolve("cut.json"), Files.readString(kept).substring(0, 100));
    JsonNode doubts = check(3, mail);
    assertThat(doubts.get("held").asInt()).isZero();
    assertThat(doubts.at("/unknown/0/reason").asText()).contains("only its signer may ask");
    assertThat(doubts.at("/unread/0/file").asText()).endsWith("cut.json");
  }

  private void restore() throws IOException {
    for (String replica : REPLICAS) {
      village.run("restore", village.at("backup"), village.at(replica));
      DataFolder.deleteTree(village.at(replica).resolve("data/votes"));
    }
    // One of them comes back with a passphrase, which 'eve start' has to pass on.
    Path words = Files.writeString(village.at("passphrase"), "correct horse");
    village.run("passphrase", village.at(REPLICAS.get(0)), "--new-file", words);
    village.run("start", village.at("works"), "replica0", "replica1");
    village.run("start", village.at("village"), "replica2", "replica3");
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> eve("status", village.at("works")).status() == 0);
  }

  private JsonNode status() throws IOException {
    return new ObjectMapper().readTree(eve("status", village.at("works"), "--json").out());
  }

  private Path receiptOf(Object... words) throws IOException {
    return Path.of(village.run(words).get("receipt").asText());
  }

  private JsonNode check(int status, Path receipts) throws IOException {
    OfflineRun run = eve("receipt", "--as", village.at("works/admin"), receipts, "--json");
    assertThat(run.status()).as(run.out() + run.err()).isEqualTo(status);
    return new ObjectMapper().readTree(run.out());
  }
}
