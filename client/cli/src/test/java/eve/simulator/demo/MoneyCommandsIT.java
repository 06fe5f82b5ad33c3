package eve.simulator.demo;

import static eve.cli.OfflineRun.eve;
import static eve.wire.WindowRecord.Stage.BILLING;
import static eve.wire.WindowRecord.Stage.SETTLED;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.cli.OfflineRun;
import eve.crypto.Identity;
import eve.network.Consortium;
import eve.sdk.Aggregator;
import eve.wire.ChargePost;
import eve.wire.Operation;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every command that moves money, on a real replica, with every account checked after each. */
class MoneyCommandsIT {
  private static final String ISSUED = "issued";
  private static final String ESCROW = "escrow";
  private static final long OVERCHARGE_MICROS = 250_001;

  @TempDir Path dir;
  private LiveMarket market;
  private String home;
  private String car;
  private String washer;
  private Map<String, Long> expected;

  @Test
  void moneyComesInIsDisputedAndGoesOutToTheMillionth() throws Exception {
    try (LiveMarket live =
        new LiveMarket(dir.resolve("network"), 2, 84, LiveMarket.rules().setDisputeWindows(1))) {
      market = live;
      home = saved(market.first(BidKind.LOAD, 1));
      car = saved(market.first(BidKind.EV, 1));
      washer = saved(market.first(BidKind.APPLIANCE, 1));
      expected = balances();
      assertThat(expected).containsEntry(home, 1_000_000_000L).containsEntry(ESCROW, 0L);

      deposits();
      withdrawals();
      market.tamper = (name, operation) -> overcharged(operation);
      market.community.bid(1);
      play(1, SETTLED, () -> market.community.deliver(1));
      market.tamper = (name, operation) -> operation;
      expected = balances();
      anUpheldDisputePaysTheProsumer();
      aRejectedDisputeReturnsToTheAggregator();
      anAggregatorMayGiveWay();
      aFormerProsumerIsPaidOutOnceItsBillsAreFinal();
      whatWasPaidForAWindowThatIsNeverBilledCanBeClaimed();
      onlyTheNewTreasurerBringsMoneyIn();
    }
  }

  private void deposits() throws IOException {
    run("agg0-admin", "deposit", "agg1", "100.000001").json();
    assertMoved(Map.of(ISSUED, 100_000_001L, "agg1", 100_000_001L));
    run("agg1", "deposit", home, "12.34").json();
    assertMoved(Map.of("agg1", -12_340_000L, home, 12_340_000L));
    run("agg1", "deposit", table(home + ",0.07", car + ",2")).json();
    assertMoved(Map.of("agg1", -2_070_000L, home, 70_000L, car, 2_000_000L));

    assertRefused(run("agg1-admin", "deposit", "agg1", "1"), "FORBIDDEN");
    assertRefused(run("agg2", "deposit", home, "1"), home);
    assertRefused(run("agg1", "deposit", table(home + ",1", "nobody,1")), "nobody");
    assertRefused(run("agg1", "deposit", table(home + ",1", home + ",1")), "twice");
    assertRefused(run("agg1", "deposit", table(home + ",-1")), "above 0");
  }

  private void withdrawals() throws IOException {
    assertThat(run(home, "withdraw", "20.5").json().get("amount_micros").asLong())
        .isEqualTo(20_500_000);
    assertMoved(Map.of(home, -20_500_000L, "agg1", 20_500_000L));
    run("agg0-admin", "withdraw", "--account", "agg1", "20.5").json();
    assertMoved(Map.of("agg1", -20_500_000L, ISSUED, -20_500_000L));

    assertThat(expected).containsEntry(home, 991_910_000L);
    assertRefused(run(home, "withdraw", "991.910001"), "991.91");
    assertRefused(run(home, "withdraw", "--account", car, "1"), "A prosumer gives an amount");
    assertRefused(run("agg1-admin", "withdraw", "--account", "agg1", "1"), "FORBIDDEN");
    assertRefused(run("agg0-admin", "withdraw", "--account", home, "1"), "neither an aggregator");
    assertRefused(run("agg1", "withdraw", "--account", home), "still a prosumer");
  }

  private void anUpheldDisputePaysTheProsumer() throws IOException {
    long hold = dispute(home);
    long proposal = propose("uphold", hold);
    assertRefused(run("agg1-admin", "approve", proposal), "its own case");
    assertThat(run("agg2-admin", "approve", proposal).json().get("carried").asBoolean()).isTrue();
    assertMoved(Map.of(ESCROW, -OVERCHARGE_MICROS, home, OVERCHARGE_MICROS));

    assertRefused(run("agg0-admin", "propose", "uphold", hold), "hold " + hold);
    assertRefused(run(home, "dispute", "--window", 1), "Nothing was overcharged");
    assertRefused(run(home, "dispute", "--window", 1, "--amount", "0.1"), "has been disputed");
  }

  private void aRejectedDisputeReturnsToTheAggregator() throws IOException {
    assertRefused(run(car, "dispute", "--window", 1, "--amount", "900"), "at stake");
    run("agg2-admin", "approve", propose("reject", dispute(car))).json();
    assertMoved(Map.of(ESCROW, -OVERCHARGE_MICROS, "agg1", OVERCHARGE_MICROS));
  }

  private void anAggregatorMayGiveWay() throws IOException {
    new Aggregator(market.as("agg1")).release(dispute(washer)).join();
    assertMoved(Map.of(ESCROW, -OVERCHARGE_MICROS, washer, OVERCHARGE_MICROS));
  }

  private void aFormerProsumerIsPaidOutOnceItsBillsAreFinal() throws Exception {
    run("agg1-admin", "revoke", washer).json();
    assertRefused(run("agg1", "withdraw", "--account", washer), "can change until");
    play(2, SETTLED, () -> {});
    play(3, SETTLED, () -> {});
    expected = balances();
    long leftMicros = expected.get(washer);
    assertThat(run("agg1", "withdraw", "--account", washer).json().get("amount_micros").asLong())
        .isPositive()
        .isEqualTo(leftMicros);
    assertMoved(Map.of(washer, -leftMicros, "agg1", leftMicros));
    assertRefused(run("agg1", "withdraw", "--account", washer), "no money left");
  }

  private void whatWasPaidForAWindowThatIsNeverBilledCanBeClaimed() throws Exception {
    market.prosumer(Consortium.GRID).bid(4, GridSupply.builder().pricePerKwh(0.2).build()).join();
    assertThat(market.prosumer(home).bid(Load.of(1)).join()).isEqualTo(4);
    market.tamper = (name, operation) -> withoutTheHomesBill(operation);
    long beforeMicros = expected.get(home);
    play(4, BILLING, () -> {});
    play(5, BILLING, () -> {});
    market.aggregators.close();
    long paidMicros = beforeMicros - market.prosumer(home).balance().join();
    assertThat(paidMicros).as("1 kWh at 0.2").isBetween(199_000L, 202_000L);

    JsonNode dispute = run(home, "dispute", "--window", 4).json();
    assertThat(dispute.get("amount_micros").asLong()).isEqualTo(paidMicros);
    new Aggregator(market.as("agg1")).release(dispute.get("hold").asLong()).join();
    expected = balances();
    assertThat(expected).containsEntry(home, beforeMicros);
  }

  private void onlyTheNewTreasurerBringsMoneyIn() throws IOException {
    JsonNode proposal = run("agg0-admin", "propose", "treasurer", "agg2-admin").json();
    run("agg1-admin", "approve", proposal.get("proposal")).json();
    run("agg2-admin", "approve", proposal.get("proposal")).json();
    assertThat(run("agg0-admin", "deposit", "agg1", "1").err()).contains("FORBIDDEN");
    long issuedMicros = market.assertMoneyAddsUp().getIssuedMicros();
    run("agg2-admin", "deposit", "agg1", "1").json();
    assertThat(issuedMicros).isEqualTo(expected.get(ISSUED));
    assertThat(market.assertMoneyAddsUp().getIssuedMicros()).isEqualTo(issuedMicros + 1_000_000);
  }

  private Operation withoutTheHomesBill(Operation operation) {
    if (!operation.hasPostBills()) {
      return operation;
    }
    List<ChargePost> others =
        operation.getPostBills().getChargesList().stream()
            .filter(bill -> !bill.getProsumer().equals(home))
            .toList();
    return operation.toBuilder()
        .setPostBills(operation.getPostBills().toBuilder().clearCharges().addAllCharges(others))
        .build();
  }

  /** The demo's driver would dispute a false bill itself. */
  private void play(long window, WindowRecord.Stage stage, Runnable delivery) throws Exception {
    market.admin.closeBidding(window).join();
    market.client.awaitStage(window, WindowRecord.Stage.DELIVERY).get(2, TimeUnit.MINUTES);
    delivery.run();
    market.admin.closeReadings(window).join();
    market.client.awaitStage(window, stage).get(2, TimeUnit.MINUTES);
  }

  private long dispute(String prosumer) throws IOException {
    JsonNode dispute = run(prosumer, "dispute", "--window", 1).json();
    assertThat(dispute.get("amount_micros").asLong()).isEqualTo(OVERCHARGE_MICROS);
    assertMoved(Map.of("agg1", -OVERCHARGE_MICROS, ESCROW, OVERCHARGE_MICROS));
    return dispute.get("hold").asLong();
  }

  private long propose(String ruling, long hold) throws IOException {
    JsonNode proposal = run("agg0-admin", "propose", ruling, hold).json();
    assertThat(proposal.get("carried").asBoolean()).isFalse();
    assertMoved(Map.of());
    return proposal.get("proposal").asLong();
  }

  private Operation overcharged(Operation operation) {
    if (!operation.hasPostBills()) {
      return operation;
    }
    Operation.Builder changed = operation.toBuilder();
    changed.getPostBillsBuilder().getChargesBuilderList().stream()
        .filter(bill -> List.of(home, car, washer).contains(bill.getProsumer()))
        .forEach(bill -> bill.setAmountMicros(bill.getAmountMicros() + OVERCHARGE_MICROS));
    return changed.build();
  }

  private void assertRefused(OfflineRun run, String reason) throws IOException {
    assertThat(run.status()).isNotZero();
    assertThat(run.err()).contains(reason);
    assertMoved(Map.of());
  }

  private void assertMoved(Map<String, Long> changes) throws IOException {
    changes.forEach((account, micros) -> expected.merge(account, micros, Long::sum));
    assertThat(balances()).isEqualTo(expected);
    market.assertMoneyAddsUp();
  }

  private Map<String, Long> balances() throws IOException {
    Map<String, Long> micros = new TreeMap<>();
    JsonNode books = run("agg0-admin", "balance").json();
    Stream.of(ISSUED, ESCROW, "community")
        .forEach(pool -> micros.put(pool, books.get(pool + "_micros").asLong()));
    for (JsonNode row : books.get("aggregators")) {
      micros.put(row.get("aggregator").asText(), row.get("balance_micros").asLong());
    }
    micros.put(home, run(home, "balance").json().get("balance_micros").asLong());
    Aggregator bank = new Aggregator(market.as("agg1"));
    Stream.of(car, washer).forEach(prosumer -> micros.put(prosumer, bank.balance(prosumer).join()));
    return micros;
  }

  private OfflineRun run(String member, Object... arguments) {
    Path folder =
        member.endsWith("-admin")
            ? market.folder.admin(member.replace("-admin", ""))
            : market.charter.aggregators().contains(member)
                ? market.folder.aggregator(member)
                : market.folder.member("agg1", member);
    return eve(Stream.concat(Stream.of(arguments), Stream.of("--as", folder, "--json")).toArray());
  }

  private String saved(String prosumer) throws IOException {
    Identity identity = market.as(prosumer).identity();
    identity.save(market.folder.member("agg1", prosumer));
    return prosumer;
  }

  private Path table(String... rows) throws IOException {
    return Files.writeString(dir.resolve("deposits.csv"), "id,amount\n" + String.join("\n", rows));
  }
}
