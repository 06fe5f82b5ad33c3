package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Role;
import eve.grid.Feeder;
import eve.ledger.Headers;
import eve.ledger.LaterSettings;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.ledger.Receipts;
import eve.pricing.Clearing;
import eve.release.ReleasedLedger;
import eve.wire.ClearingResult;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Genesis;
import eve.wire.Header;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.PricingMessage;
import eve.wire.Proven;
import eve.wire.Receipt;
import eve.wire.Result;
import eve.wire.SignedHeader;
import eve.wire.Upgrade;
import eve.wire.WindowRecord;
import java.util.List;
import org.junit.jupiter.api.Test;

class ProtocolTest {
  private static Operation.Builder overdraft() {
    return Operation.newBuilder().setWithdrawFunds(TestLedger.counter(1L << 40));
  }

  private static void voteForTwo(TestLedger ledger) {
    ledger.carry(Motion.newBuilder().setUpgrade(Upgrade.newBuilder().setProtocolVersion(2)));
    ledger.block();
  }

  private static long textsIn(TestLedger ledger) {
    return ledger.state.values.values().stream()
        .filter(value -> value.toStringUtf8().contains("balances are frozen"))
        .count();
  }

  /** Has agg1 stand down in every round, and counts the rounds until it is left out. */
  private static int roundsOfWithdrawal(TestLedger ledger) {
    State state = new State(ledger.state);
    int rounds = 0;
    while (Clearing.awaited(state.clearing().get()).contains("agg1")) {
      rounds++;
      for (String name : Clearing.awaited(state.clearing().get())) {
        Operation.Builder post = ledger.idlePricing();
        if (name.equals("agg1")) {
          post.getPostPricingBuilder().setMessage(PricingMessage.newBuilder().setWithdrawn(true));
        }
        ledger.accept(name, post);
      }
      state = new State(ledger.state);
    }
    return rounds;
  }

  @Test
  void aStoredNetworkVotesItselfToTwoInTheMiddleOfAPricingRound() throws Exception {
    TestLedger ledger = new TestLedger(ReleasedLedger.everyOperation());
    assertThat(new State(ledger.state).protocol()).isEqualTo(Protocol.FIRST);
    voteForTwo(ledger);
    State state = new State(ledger.state);
    assertThat(state.protocol().version()).isEqualTo(2);
    assertThat(ledger.progress().getPricingRound()).isEqualTo(1);
    // Window 5 was open for bids at the vote.
    assertThat(List.of(3, 4, 5, 6))
        .map(window -> state.protocolOf(window).version())
        .containsExactly(1, 1, 1, 2);

    assertThat(ledger.submit("agg1", ledger.idlePricing()))
        .as("its post under protocol 1 stands")
        .isEqualTo(Code.ALREADY_DONE);
    Clearing.awaited(state.clearing().get()).stream()
        .filter(name -> !name.equals("agg1"))
        .forEach(name -> ledger.accept(name, ledger.idlePricing()));
    ledger.price();
    ledger.finishDispatch();
    ledger.deliver();
    ledger.deliver();
    for (long window = 3; window <= 6; window++) {
      ledger.closeReadings();
      ledger.verifyInSilence();
      ledger.finishBilling();
      assertThat(ledger.window(window).getStage()).isEqualTo(WindowRecord.Stage.SETTLED);
      assertThat(ledger.window(window).getClearing().getStatus())
          .isEqualTo(ClearingResult.Status.CLEARED);
    }
    assertThat(
            ledger.submit(
                "admin0",
                Operation.newBuilder()
                    .setPropose(
                        Motion.newBuilder()
                            .setUpgrade(Upgrade.newBuilder().setProtocolVersion(1)))))
        .isEqualTo(Code.OUT_OF_RANGE);
  }

  @Test
  void anAggregatorMayAmendItsBidsOnlyInWindowsOfProtocolTwo() throws Exception {
    TestLedger ledger = new TestLedger(ReleasedLedger.everyOperation());
    voteForTwo(ledger);
    Clearing.awaited(new State(ledger.state).clearing().get()).stream()
        .filter(name -> !name.equals("agg1"))
        .forEach(name -> ledger.accept(name, ledger.idlePricing()));
    ledger.price();
    ledger.finishDispatch();
    for (int version = 1; version <= 2; version++) {
      ledger.closeBidding();
      assertThat(Protocol.of(ledger.window(4 + version).getTerms()).version()).isEqualTo(version);
      assertThat(roundsOfWithdrawal(ledger)).isEqualTo(version == 1 ? 1 : 5);
      ledger.price();
      ledger.finishDispatch();
    }
  }

  @Test
  void aRefusalsTextIsInTheStateOnlyUnderProtocolOne() throws Exception {
    TestLedger old = new TestLedger(ReleasedLedger.everyOperation());
    TestLedger raised = new TestLedger(ReleasedLedger.everyOperation());
    voteForTwo(raised);
    for (TestLedger ledger : List.of(old, raised)) {
      long before = textsIn(ledger);
      assertThat(ledger.block(ledger.sign("p1", overdraft())).get(0).getResult().getMessage())
          .startsWith("balances are frozen");
      assertThat(textsIn(ledger) - before).isEqualTo(ledger == old ? 1 : 0);
    }
  }

  @Test
  void fromProtocolTwoAResultsHashCoversItsCodeAndValueAlone() {
    Entry entry = refusal(Code.FORBIDDEN, "no");
    Entry reworded = refusal(Code.FORBIDDEN, "not you");
    assertThat(root(1, entry)).isNotEqualTo(root(1, reworded));
    assertThat(root(2, refusal(Code.OK, "planted")))
        .as("an acceptance has no text")
        .isNotEqualTo(root(2, refusal(Code.OK, "")));
    assertThat(root(2, entry))
        .isEqualTo(root(2, reworded))
        .isNotEqualTo(root(2, refusal(Code.REVOKED, "no")))
        .isNotEqualTo(
            root(
                2,
                entry.toBuilder()
                    .setResult(entry.getResult().toBuilder().setValue(ByteString.copyFromUtf8("x")))
                    .build()));
  }

  @Test
  void aReceiptTravelsAsItsLeafAndArrivesWithItsTextMadeSafe() throws Exception {
    for (int version = 1; version <= 2; version++) {
      Entry entry = refusal(Code.FORBIDDEN, "not you");
      Header header =
          Header.newBuilder()
              .setProtocolVersion(version)
              .setEntryCount(1)
              .setEntriesRoot(ByteString.copyFrom(root(version, entry)))
              .build();
      SignedHeader block = SignedHeader.newBuilder().setHeader(header).build();
      Proven.Builder sent = Receipts.inTransit(Receipt.newBuilder().setEntry(entry), header);
      assertThat(Headers.tree(List.of(sent.getReceipt().getEntry())).root())
          .as("as the first SDK checks it")
          .isEqualTo(root(version, entry));
      Receipt arrived = Receipts.arrived(sent.build(), block);
      Receipts.checkPath(arrived);
      assertThat(arrived.getEntry()).isEqualTo(entry);
      assertThat(Receipts.hasUnprovenReason(arrived)).isEqualTo(version == 2);
      assertThat(
              Receipts.arrived(sent.setReason("\n" + "x".repeat(999)).build(), block)
                  .getEntry()
                  .getResult()
                  .getMessage())
          .isEqualTo(version == 1 ? "not you" : "?" + "x".repeat(299));
    }
  }

  @Test
  void aNetworkIsFoundedAtTheNewestVersionThatAllItsFoundersSpeak() {
    TestLedger ledger = new TestLedger(ClockKind.STEPPED);
    assertThat(ledger.contracts.genesis().protocolVersion()).isEqualTo(Protocol.NEWEST.version());
    assertThat(new State(ledger.state).protocolOf(1)).isEqualTo(Protocol.NEWEST);
    assertThat(foundedBy(ledger, 2, 1, 2, 2).foundingProtocol()).isEqualTo(Protocol.FIRST);
    assertThatThrownBy(() -> new Contracts(foundedBy(ledger, 99, 99, 99, 99)))
        .hasMessageContaining("Install a newer release");
  }

  @Test
  void onlyProtocolTwoFoundsANetworkWithTaps() {
    Genesis.Builder tapped =
        foundedBy(new TestLedger(ClockKind.STEPPED), 2, 1, 2, 2).genesis().toBuilder();
    tapped.getTapsBuilder().addTapsBuilder().setBus(2).setRatio(0.975);
    assertThatThrownBy(() -> new Contracts(new Network(tapped.build())))
        .hasMessageContaining("knows no transformer with a tap");
  }

  @Test
  void aStoredGenesisHoldsATapOnEveryBranchOfTheLargestFeeder() {
    Genesis.Builder tapped = new TestLedger(ClockKind.STEPPED).network.genesis().toBuilder();
    for (int bus = 2; bus <= Feeder.MAX_BUSES; bus++) {
      tapped.getTapsBuilder().addTapsBuilder().setBus(bus).setRatio(0.975);
    }
    assertThat(new Network(LaterSettings.fold(tapped.build())).genesis()).isEqualTo(tapped.build());
  }

  private static Network foundedBy(TestLedger ledger, int... versions) {
    Genesis.Builder genesis = ledger.network.genesis().toBuilder();
    for (int zone = 0; zone < versions.length; zone++) {
      Authority authority = Authority.create("agg" + zone, TestLedger.VALID, versions[zone]);
      genesis
          .getOrganisationsBuilder(zone)
          .setAuthority(ByteString.copyFrom(authority.certificate().encoded()));
      genesis
          .getReplicasBuilder(0)
          .setCertificate(
              ledger.issue(
                  Attributes.of(Role.REPLICA, "replica", "agg" + zone),
                  authority,
                  TestLedger.VALID));
    }
    return new Network(genesis.build());
  }

  private static Entry refusal(Code code, String text) {
    return Entry.newBuilder().setResult(Result.newBuilder().setCode(code).setMessage(text)).build();
  }

  private static byte[] root(int version, Entry entry) {
    return Receipts.tree(new Protocol(version), List.of(entry)).root();
  }
}
