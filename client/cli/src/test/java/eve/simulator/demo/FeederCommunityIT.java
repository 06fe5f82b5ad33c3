package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;

import eve.bids.BidKind;
import eve.cli.OfflineRun;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.genesis.CommunityRules;
import eve.network.Consortium;
import eve.sdk.Admin;
import eve.sdk.Bill;
import eve.sdk.Prosumer;
import eve.wire.Audit;
import eve.wire.BillLine;
import eve.wire.Joining;
import eve.wire.MembershipSpan;
import eve.wire.WindowRecord;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A running network with a feeder, two zones and every kind of bidder votes to go by the meters.
 */
class FeederCommunityIT {
  @TempDir Path dir;

  @Test
  void itsBiddersAndAPassiveMemberAreBilledRightAndPassTheirAudits() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir.resolve("network"), 2, 84, LiveMarket.rules().setAuditOneIn(1))) {
      assertThat(market.play().record().hasSettlement()).isFalse();
      Path sample = Path.of("../../config/community");
      Files.copy(sample.resolve("members.csv"), dir.resolve("members.csv"));
      Path terms =
          Files.writeString(
              dir.resolve("community.json"),
              Files.readString(sample.resolve("community.json"))
                  .replace("\"interval_minutes\": 60", "\"interval_minutes\": 10"));
      OfflineRun.eve("propose", "community", "--as", market.folder.admin("agg0"), terms, "--json")
          .json();
      Stream.of("agg1", "agg2")
          .forEach(
              name ->
                  assertThat(
                          OfflineRun.eve("approve", "--as", market.folder.admin(name), 2).status())
                      .isZero());

      theSupplierPostsAFileThatBeginsBeforeTheChange(market);
      PlayedWindow first = market.play();
      assertThat(first.record().getFellBack()).isFalse();
      assertThat(first.bills()).hasSize(84).allMatch(billed -> billed.bill().isRight());
      assertThat(first.sumOfLines(BillLine::getVatMicros)).isPositive();
      aPassiveMemberJoins(market);
      theVotedHorizonLetsALoadBidForTwoWindows(market);
    }
  }

  private void theVotedHorizonLetsALoadBidForTwoWindows(LiveMarket market) throws Exception {
    Path home = market.folder.root().resolve("home");
    market.as(market.first(BidKind.LOAD, 1)).identity().save(home);
    String twoWindows =
        String.join(",", Collections.nCopies(2 * market.charter.intervals(), "0.1"));
    assertThat(
            OfflineRun.eve("bid", "--as", home, "--load-kw", twoWindows, "--json")
                .json()
                .get("window")
                .asLong())
        .isEqualTo(4);
  }

  private void theSupplierPostsAFileThatBeginsBeforeTheChange(LiveMarket market) throws Exception {
    Path supplier = market.folder.root().resolve("supplier");
    market.consortium.member(Consortium.GRID).save(supplier);
    Path file =
        Files.writeString(
            dir.resolve("prices.csv"),
            "start,end,buy_per_kwh,sell_per_kwh\n"
                + market.client.startOf(1)
                + ","
                + market.client.startOf(3)
                + ",0.19,0.06\n");

    assertThat(
            OfflineRun.eve("bid", "--as", supplier, "--prices", file, "--json")
                .json()
                .get("posted")
                .asInt())
        .isEqualTo(1);
  }

  private void aPassiveMemberJoins(LiveMarket market) throws Exception {
    Identity operator =
        market.consortium.issue(
            new Attributes(Role.METER, "operator", "agg0", 0, CommunityRules.OPERATOR));
    Identity passive =
        market.consortium.issue(
            new Attributes(
                Role.PROSUMER,
                "granny",
                "agg2",
                market.charter.loadBuses("agg2").get(0),
                CommunityRules.PASSIVE));
    market.admin.enrol(List.of(Admin.member(operator.certificate()))).join();
    new Admin(market.client.as(market.consortium.admin("agg2")))
        .join(
            List.of(
                Joining.newBuilder()
                    .setProsumer("granny")
                    .setLimitKw(10)
                    .addEnrolees(Admin.member(passive.certificate()))
                    .setSpan(
                        MembershipSpan.newBuilder()
                            .setMeteringPoint("G")
                            .setFromMillis(market.charter.calendar().begin(3)))
                    .build()))
        .join();
    market.community.bid(3);
    market.admin.closeBidding(3).join();
    market.client.awaitStage(3, WindowRecord.Stage.DELIVERY).join();
    market.community.deliver(3);
    Path file =
        Files.writeString(
            dir.resolve("day.csv"),
            "metering_point,start,end,import_kwh\nG,"
                + market.client.startOf(3)
                + ","
                + market.client.startOf(4)
                + ",0.012\n");
    operator.save(market.folder.root().resolve("operator"));
    assertThat(
            OfflineRun.eve(
                    "meter",
                    "import",
                    "--as",
                    market.folder.root().resolve("operator"),
                    file,
                    "--json")
                .json()
                .at("/readings/new")
                .asInt())
        .isEqualTo(1);
    market.admin.closeReadings(3).join();
    WindowRecord record =
        market
            .client
            .awaitWindow(
                3,
                now ->
                    now.getStage() == WindowRecord.Stage.SETTLED
                        && now.getAuditsList().stream()
                            .allMatch(
                                audit -> audit.getOutcomeValue() >= Audit.Outcome.PASSED_VALUE))
            .get(2, TimeUnit.MINUTES);

    assertThat(record.getAuditsList())
        .as("each zone's messages and totals")
        .hasSize(4)
        .allMatch(audit -> audit.getOutcome() == Audit.Outcome.PASSED);
    assertThat(record.getVerdict().getAccusedList()).isEmpty();
    Bill bill = new Prosumer(market.client.as(passive)).bill(3).join().orElseThrow();
    assertThat(bill.isRight()).isTrue();
    assertThat(bill.lines()).extracting(BillLine::getEnergyKwh).containsOnly(-0.002);
    market.assertMoneyAddsUp();
  }
}
