package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Role;
import eve.pricing.Clearing;
import eve.wire.Admission;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Edition;
import eve.wire.Enrolee;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Proposal;
import eve.wire.RateChange;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Who votes, and who is the same member, under each protocol. */
class ElectorateTest {
  private static final String COMPOSED = "M\u00fcller";
  private static final String DECOMPOSED = "Mu\u0308ller";

  /** The recorded chain of protocol 1 has no authority's key, so it can enrol nobody. */
  static TestLedger under(int protocol) {
    TestLedger ledger = new TestLedger(ClockKind.STEPPED);
    State state = new State(ledger.state);
    state.updateAmendments(all -> all.setProtocolVersion(protocol));
    ledger.state.apply(state.overlay().finish(protocol, List.of()));
    return ledger;
  }

  private static Motion.Builder suspend(String name) {
    return Motion.newBuilder().setSuspend(Admission.newBuilder().setAggregator(name));
  }

  /** Has admin0 put a motion on the rates, and returns its id. */
  private static long propose(TestLedger ledger) {
    ledger.accept(
        "admin0",
        Operation.newBuilder()
            .setPropose(Motion.newBuilder().setRates(RateChange.newBuilder().setFineMicros(7))));
    return new State(ledger.state)
        .proposals().list().stream().mapToLong(Proposal::getId).max().orElse(0);
  }

  private static Code approve(TestLedger ledger, String admin, long id) {
    return ledger.submit(admin, Operation.newBuilder().setApprove(TestLedger.counter(id)));
  }

  private static boolean isOpen(TestLedger ledger, long id) {
    return new State(ledger.state).proposals().at(id).exists();
  }

  private static Motion.Builder admitPartner(TestLedger ledger) {

    ledger.authorities.put("agg4", Authority.create("agg4", TestLedger.VALID));
    Edition.Builder edition = ledger.edition(0);
    edition
        .addJoinedBuilder()
        .setName("agg4")
        .setAuthority(ByteString.copyFrom(ledger.authorities.get("agg4").certificate().encoded()))
        .addMembers(ledger.issue(Attributes.of(Role.ADMIN, "admin4", "agg4")))
        .addMembers(ledger.issue(Attributes.of(Role.AGGREGATOR, "agg4", "agg4")));
    return Motion.newBuilder().setGrid(edition);
  }

  private static Code enrol(TestLedger ledger, String admin, Attributes who) {
    return ledger.submit(
        admin, TestLedger.enrol(Enrolee.newBuilder().setCertificate(ledger.issue(who))));
  }

  @ParameterizedTest
  @CsvSource({"1, true", "2, false"})
  void twoThatAreSuspendedBlockAVoteOnlyUnderProtocolOne(int protocol, boolean blocked) {
    TestLedger ledger = under(protocol);
    ledger.carry(suspend("agg3"));
    ledger.carry(suspend("agg2"));
    long id = propose(ledger);
    assertThat(approve(ledger, "admin1", id)).isEqualTo(Code.OK);
    assertThat(isOpen(ledger, id)).isEqualTo(blocked);
    assertThat(approve(ledger, "admin3", propose(ledger)))
        .isEqualTo(blocked ? Code.OK : Code.FORBIDDEN);
  }

  @ParameterizedTest
  @CsvSource({"1, ALREADY_DONE", "2, OK"})
  void aProposalThatWasBlockedCarriesOnceTheAbsentAreSuspended(int protocol, Code again) {
    TestLedger ledger = under(protocol);
    long id = propose(ledger);
    approve(ledger, "admin1", id);
    assertThat(approve(ledger, "admin1", id)).isEqualTo(Code.ALREADY_DONE);
    ledger.carry(suspend("agg3"));
    ledger.carry(suspend("agg2"));

    assertThat(approve(ledger, "admin1", id)).isEqualTo(again);
    assertThat(isOpen(ledger, id)).isEqualTo(again != Code.OK);
  }

  @Test
  void theLastOneLeftDoesNotDecideAlone() {
    TestLedger ledger = under(2);
    ledger.carry(suspend("agg3"));
    ledger.carry(suspend("agg2"));
    ledger.carry(suspend("agg1"));
    long id = propose(ledger);
    assertThat(approve(ledger, "admin2", id)).isEqualTo(Code.OK);
    assertThat(isOpen(ledger, id)).isTrue();
    assertThat(approve(ledger, "admin3", id)).isEqualTo(Code.OK);
    assertThat(isOpen(ledger, id)).isFalse();
  }

  @Test
  void aPartnerWithoutAZoneVotesAndIsAwaitedInNoWindow() {
    TestLedger ledger = under(2);
    ledger.carry(admitPartner(ledger));
    long id = propose(ledger);
    approve(ledger, "admin1", id);
    approve(ledger, "admin2", id);
    assertThat(isOpen(ledger, id)).as("three of five").isTrue();
    assertThat(approve(ledger, "admin4", id)).isEqualTo(Code.OK);
    assertThat(isOpen(ledger, id)).isFalse();

    assertThat(enrol(ledger, "admin4", new Attributes(Role.PROSUMER, "p4", "agg4", 2, "load")))
        .isEqualTo(Code.BAD_CERTIFICATE);
    ledger.closeBidding();
    assertThat(Clearing.awaited(new State(ledger.state).clearing().get()))
        .contains("agg3")
        .doesNotContain("agg4");
    ledger.price();
    ledger.finishDispatch();
    ledger.closeReadings();
    ledger.verifyInSilence();
    assertThat(ledger.window(1).getAwaitedList()).containsExactly("agg1", "agg2", "agg3");
  }

  @Test
  void protocolOneAdmitsNoPartnerWithoutAZone() {
    TestLedger ledger = under(1);
    assertThat(ledger.submit("admin0", Operation.newBuilder().setPropose(admitPartner(ledger))))
        .isEqualTo(Code.MALFORMED);
  }

  @ParameterizedTest
  @CsvSource({"1, true, OK", "1, false, OK", "2, true, ALREADY_DONE", "2, false, ALREADY_DONE"})
  void twoSpellingsAreOneIdFromProtocolTwoOn(int protocol, boolean composedFirst, Code second) {
    TestLedger ledger = under(protocol);
    String other = composedFirst ? DECOMPOSED : COMPOSED;
    assertThat(
            enrol(
                ledger,
                "admin1",
                Attributes.of(Role.ADMIN, composedFirst ? COMPOSED : DECOMPOSED, "agg1")))
        .isEqualTo(Code.OK);
    assertThat(
            ledger
                .attempt("admin1", Operation.newBuilder().setRevoke(TestLedger.name(other)))
                .getCode())
        .isEqualTo(protocol == 1 ? Code.FORBIDDEN : Code.OK);
    assertThat(enrol(ledger, "admin1", Attributes.of(Role.ADMIN, other, "agg1"))).isEqualTo(second);
  }
}
