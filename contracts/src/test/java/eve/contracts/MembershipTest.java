package eve.contracts;

import static eve.contracts.TestLedger.enrol;
import static eve.contracts.TestLedger.name;
import static eve.contracts.TestLedger.tick;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.billing.Customers;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.SigningKey;
import eve.crypto.Validity;
import eve.ledger.Consent;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.Enrolee;
import eve.wire.Operation;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MembershipTest {
  private static final Attributes CAR = new Attributes(Role.PROSUMER, "car", "agg1", 2, "ev");
  private final TestLedger ledger = new TestLedger(ClockKind.STEPPED);

  private Code enrolAs(String admin, ByteString certificate) {
    return ledger.submit(admin, enrol(Enrolee.newBuilder().setCertificate(certificate)));
  }

  @Test
  void aForeignCertificateIsNeitherEnrolledNorServed() {
    ByteString forged =
        ledger.issue(CAR, Authority.create("agg1", TestLedger.VALID), TestLedger.VALID);
    assertThat(enrolAs("admin1", forged)).isEqualTo(Code.BAD_CERTIFICATE);
    assertThat(ledger.submit("car", tick())).isEqualTo(Code.UNKNOWN_IDENTITY);
  }

  @ParameterizedTest
  @CsvSource({
    "PROSUMER, x, agg2, 3, ev, another organisation's member",
    "PROSUMER, x, agg1, 3, ev, another zone's bus",
    "PROSUMER, x, agg1, 1, ev, a bus without load",
    "PROSUMER, x, agg1, 2, grid, a second grid",
    "PROSUMER, x, agg1, 2, reactor, an unknown asset",
    "PROSUMER, agg9, agg1, 2, ev, a future aggregator's name",
    "PROSUMER, pool:escrow, agg1, 2, ev, a pool's name",
    "AGGREGATOR, x, agg1, 0, '', a second aggregator",
    "REPLICA, x, agg1, 0, '', a replica that genesis lacks"
  })
  void anAuthorityVouchesOnlyWithinItsBounds(
      Role role, String id, String aggregator, int bus, String asset, String what) {
    assertThat(enrolAs("admin1", ledger.issue(new Attributes(role, id, aggregator, bus, asset))))
        .as(what)
        .isEqualTo(Code.BAD_CERTIFICATE);
  }

  @Test
  void aCertificateExpiresByBlockTimeAndIsRenewedWithItsKeys() {
    Validity brief = Validity.starting(TestLedger.START, Duration.ofMinutes(1));
    assertThat(enrolAs("admin1", ledger.issue(CAR, ledger.authorities.get("agg1"), brief)))
        .isEqualTo(Code.OK);
    assertThat(ledger.submit("car", tick())).isEqualTo(Code.OK);
    ledger.jumpTo(61_000);
    assertThat(ledger.submit("car", tick())).isEqualTo(Code.CERTIFICATE_EXPIRED);
    Certificate old = ledger.identities.get("car").certificate();
    assertThat(enrolAs("admin1", ByteString.copyFrom(old.encoded())))
        .isEqualTo(Code.CERTIFICATE_EXPIRED);
    Certificate renewed =
        ledger
            .authorities
            .get("agg1")
            .issue(CAR, old.signingKey(), old.sealingKey(), TestLedger.VALID);
    assertThat(enrolAs("admin1", ByteString.copyFrom(renewed.encoded()))).isEqualTo(Code.OK);
    assertThat(ledger.submit("car", tick())).isEqualTo(Code.OK);
  }

  @Test
  void anAuthorityCannotPoseAsItsProsumer() {
    Identity real = ledger.identities.get("p1");
    ByteString posed = ledger.issue(real.certificate().attributes());
    assertThat(enrolAs("admin1", posed)).isEqualTo(Code.FORBIDDEN);
    assertThat(ledger.submit("p1", tick())).isEqualTo(Code.UNKNOWN_IDENTITY);

    SigningKey key = SigningKey.generate();
    Certificate moved =
        ledger
            .authorities
            .get("agg1")
            .issue(
                real.certificate().attributes(),
                key.publicKey(),
                real.sealingKey().publicKey(),
                TestLedger.VALID);
    Enrolee.Builder renewal =
        Enrolee.newBuilder().setCertificate(ByteString.copyFrom(moved.encoded()));
    assertThat(ledger.submit("admin1", enrol(renewal))).isEqualTo(Code.FORBIDDEN);
    ledger.accept(
        "admin1",
        enrol(renewal.setConsent(Consent.give(real.signingKey(), ledger.network.id(), moved))));
    ledger.identities.put("p1", new Identity(moved, key, real.sealingKey()));
    assertThat(ledger.submit("p1", tick())).isEqualTo(Code.OK);
    ledger.identities.put("p1", real);
    assertThat(ledger.submit("p1", tick())).isEqualTo(Code.REVOKED);
  }

  @Test
  void aRevokedIdIsNotGivenOutAgain() {
    ledger.accept("admin1", Operation.newBuilder().setRevoke(name("p1")));
    assertThat(ledger.submit("p1", tick())).isEqualTo(Code.REVOKED);
    assertThat(
            enrolAs("admin1", ledger.issue(ledger.identities.get("p1").certificate().attributes())))
        .isEqualTo(Code.REVOKED);
  }

  @Test
  void oneBadMemberUndoesTheWholeEnrolment() {
    Enrolee.Builder meter =
        Enrolee.newBuilder()
            .setCertificate(ledger.issue(new Attributes(Role.METER, "mcar", "agg1", 2, "")))
            .setMeter(TestLedger.meterOf("car").setSigmaKw(1e6));
    assertThat(
            ledger.submit(
                "admin1", enrol(Enrolee.newBuilder().setCertificate(ledger.issue(CAR)), meter)))
        .isEqualTo(Code.OUT_OF_RANGE);
    assertThat(ledger.submit("car", tick())).isEqualTo(Code.UNKNOWN_IDENTITY);
  }

  @Test
  void aWindowKeepsTheRegisterThatItsBiddingClosedWith() {
    ledger.closeBidding();
    Operation.Builder second =
        enrol(
            Enrolee.newBuilder()
                .setCertificate(ledger.issue(new Attributes(Role.METER, "new", "agg1", 2, "")))
                .setMeter(TestLedger.meterOf("p1")));
    assertThat(ledger.submit("admin1", second)).isEqualTo(Code.ALREADY_DONE);
    ledger.accept("admin1", Operation.newBuilder().setRevoke(name("m1")));
    ledger.accept("admin1", second);
    Customer customer = ledger.statement("p1", 1).getCustomer();
    assertThat(Customers.meter(customer, 1).orElseThrow().getId()).isEqualTo("m1");
    assertThat(Customers.meter(customer, 2).orElseThrow().getId()).isEqualTo("new");
  }
}
