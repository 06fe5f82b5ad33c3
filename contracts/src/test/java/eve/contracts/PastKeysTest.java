package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.bids.BidKind;
import eve.billing.Sealer;
import eve.contracts.state.State;
import eve.crypto.Hashes;
import eve.crypto.Identity;
import eve.genesis.CommunityRules;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceQuery;
import eve.wire.InvoiceRecord;
import eve.wire.InvoiceRun;
import eve.wire.InvoicesPost;
import eve.wire.MonthShare;
import eve.wire.Motion;
import eve.wire.NewKeys;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.ResealedPost;
import eve.wire.Resealing;
import eve.wire.Resealings;
import eve.wire.Resolution;
import eve.wire.SealedBid;
import eve.wire.Statement;
import java.util.List;
import org.junit.jupiter.api.Test;

/** New keys by one motion, and the sealing of a member's past for them. */
class PastKeysTest {
  private final TestCommunity community = new TestCommunity(ClockKind.STEPPED);
  private final TestLedger ledger = community.ledger;

  private static ByteString renewed(TestLedger ledger, String id) {
    return ledger.issue(ledger.identities.get(id).certificate().attributes());
  }

  private static Operation.Builder motionFor(ByteString... certificates) {
    return Operation.newBuilder()
        .setProposeResolution(
            Resolution.newBuilder()
                .setNewKeys(NewKeys.newBuilder().addAllCertificates(List.of(certificates))));
  }

  private void giveNewKeys() {
    ledger.accept("admin1", motionFor(renewed(ledger, "p1"), renewed(ledger, "m1")));
    long id = community.state().proposals().list().get(0).getId();
    List.of("admin0", "admin2", "admin3")
        .forEach(
            admin ->
                ledger.accept(admin, Operation.newBuilder().setApprove(TestLedger.counter(id))));
  }

  private static List<Resealing> owed(TestLedger ledger) {
    return ledger
        .ask(
            "agg1",
            Query.newBuilder().setResealings(Empty.getDefaultInstance()),
            Resealings.parser())
        .getResealingsList();
  }

  private Operation.Builder part(int windows) {
    Resealing owed = owed(ledger).get(0);
    ResealedPost.Builder part = ResealedPost.newBuilder().setOwed(owed).setWindows(windows);
    for (long window = owed.getNextWindow(); window < owed.getNextWindow() + windows; window++) {
      ledger
          .sealer("agg1")
          .reseal(owed, window, ledger.statement("p1", window))
          .ifPresent(part::addBoxes);
    }
    return Operation.newBuilder().setPostResealed(part);
  }

  private boolean opensBid(long window) {
    Statement statement = ledger.statement("p1", window);
    Sealer sealer = ledger.sealer("p1").reading(statement);
    return !sealer.isForFormerKey(statement.getBid().getSealed())
        && sealer.openBid("p1", statement.getBid()).kind() == BidKind.LOAD;
  }

  @Test
  void oneMotionReplacesTheKeysOfAMemberAndOfItsOwnMeterAlone() {
    Identity lost = ledger.identities.get("m1");
    assertThat(ledger.submit("admin1", motionFor(renewed(ledger, "p1"), renewed(ledger, "m1b"))))
        .isEqualTo(Code.MALFORMED);
    giveNewKeys();
    assertThat(List.of("p1", "m1")).allMatch(id -> ledger.submit(id, TestLedger.tick()) == Code.OK);
    ledger.identities.put("m1", lost);
    assertThat(ledger.submit("m1", TestLedger.tick())).isEqualTo(Code.REVOKED);
  }

  @Test
  void thePastOpensPartByPartAndAStandingBidForGood() {
    ledger.accept("p1", ledger.bid("p1", 1, 50, 1));
    ledger.deliver();
    giveNewKeys();
    assertThat(opensBid(1)).isFalse();

    Operation.Builder first = part(1);
    assertThat(ledger.submit("agg2", first)).isEqualTo(Code.FORBIDDEN);
    assertThat(ledger.submit("p1", first)).isEqualTo(Code.FORBIDDEN);
    assertThat(ledger.submit("agg1", part(3))).isEqualTo(Code.OUT_OF_RANGE);
    ledger.accept("agg1", first);
    assertThat(ledger.submit("agg1", first)).isEqualTo(Code.ALREADY_DONE);
    assertThat(List.of(1, 2, 40)).map(this::opensBid).containsExactly(true, false, false);
    ledger.accept("agg1", part(1));
    assertThat(List.of(1, 2, 40)).allMatch(this::opensBid);
    assertThat(owed(ledger)).isEmpty();

    giveNewKeys();
    assertThat(opensBid(1)).as("after a second loss").isFalse();
    ledger.accept("agg1", part(2));
    assertThat(opensBid(1)).isTrue();
  }

  @Test
  void aCopyOfAnotherMembersBoxIsNotOpened() {
    giveNewKeys();
    SealedBid copied = ledger.bid("p1b", 1, 1, 1).getSubmitBid();
    assertThat(
            ledger
                .sealer("agg1")
                .reseal(owed(ledger).get(0), 1, Statement.newBuilder().setBid(copied).build()))
        .isEmpty();
  }

  @Test
  void anInvoiceOpensWithTheNewKeys() {
    int month = CommunityRules.monthNumber(2026, 2);
    InvoiceBody body = InvoiceBody.newBuilder().setNumber(1).setMember("p1").build();
    InvoiceRecord invoice =
        InvoiceRecord.newBuilder()
            .setProsumer("p1")
            .setNumber(1)
            .setDigest(ByteString.copyFrom(new byte[Hashes.BYTES]))
            .setSealed(
                ledger.sealer("agg1").sealInvoice(community.state().customer("agg1", "p1"), body))
            .build();
    State ended = community.state();
    ended.community().monthShare("agg1", month).put(MonthShare.getDefaultInstance());
    ledger.state.apply(ended.overlay().finish(2, List.of()));
    ledger.accept(
        "agg1",
        Operation.newBuilder()
            .setPostInvoices(
                InvoicesPost.newBuilder()
                    .setRun(InvoiceRun.newBuilder().setMonth(month).setInvoices(1))
                    .addInvoices(invoice)));
    giveNewKeys();

    Resealing owed = owed(ledger).get(0);
    ledger.accept(
        "agg1",
        Operation.newBuilder()
            .setPostResealed(
                ResealedPost.newBuilder()
                    .setOwed(owed)
                    .setMonths(1)
                    .addBoxes(ledger.sealer("agg1").reseal(owed, month, invoice).orElseThrow())));
    InvoiceFile file =
        ledger.ask(
            "p1",
            Query.newBuilder().setInvoices(InvoiceQuery.newBuilder().setProsumer("p1")),
            InvoiceFile.parser());
    assertThat(ledger.sealer("p1").isForFormerKey(invoice.getSealed())).isTrue();
    assertThat(ledger.sealer("p1").reading(file).openInvoice(file.getInvoice())).isEqualTo(body);
  }

  @Test
  void protocolOneOwesNothing() {
    TestLedger old = ElectorateTest.under(1);
    old.carry(Motion.newBuilder().setNewKeys(renewed(old, "p1")));
    assertThat(old.submit("p1", TestLedger.tick())).isEqualTo(Code.OK);
    assertThat(owed(old)).isEmpty();
  }
}
