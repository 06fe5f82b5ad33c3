package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.cert.CertificateFactory;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CertificateTest {
  private static final Validity TIME =
      new Validity(Instant.parse("2026-01-01T00:00:00Z"), Instant.parse("2060-01-01T00:00:00Z"));
  private static final Attributes CAR =
      new Attributes(Role.PROSUMER, "#Zoë, <car>", "agg1", 17, "ev");
  private final Authority authority = Authority.create("agg1", TIME);
  private final Identity car = authority.newIdentity(CAR, TIME);

  @Test
  void carriesItsAttributesAndIsOrdinaryX509() throws Exception {
    Certificate read = Certificate.parse(car.certificate().encoded());
    assertThat(read.attributes()).isEqualTo(CAR);
    assertThat(read.validity()).isEqualTo(TIME);
    assertThat(read.sealingKey()).isEqualTo(car.sealingKey().publicKey());
    CertificateFactory jdk = CertificateFactory.getInstance("X.509");
    var issuer =
        jdk.generateCertificate(new ByteArrayInputStream(authority.certificate().encoded()));
    jdk.generateCertificate(new ByteArrayInputStream(read.encoded())).verify(issuer.getPublicKey());
  }

  @Test
  void anAuthorityVouchesOnlyForItsOwnOrganisation() {
    assertThat(car.certificate().isIssuedBy(authority.certificate())).isTrue();
    assertThat(car.certificate().isIssuedBy(Authority.create("agg1", TIME).certificate()))
        .isFalse();
    Identity poached = authority.newIdentity(Attributes.of(Role.ADMIN, "x", "agg2"), TIME);
    assertThat(poached.certificate().isIssuedBy(authority.certificate())).isFalse();
  }

  @Test
  void noChangedCertificatePasses() {
    byte[] der = car.certificate().encoded();
    for (int i = 0; i < der.length; i++) {
      byte[] changed = der.clone();
      changed[i] ^= 4;
      assertThatThrownBy(
              () -> {
                if (!Certificate.parse(changed).isIssuedBy(authority.certificate())) {
                  throw new CryptoException("not issued");
                }
              })
          .isInstanceOf(CryptoException.class);
    }
  }

  @Test
  void aSignatureHoldsForOnePurpose() {
    byte[] signature = car.signingKey().sign("a", new byte[] {1});
    assertThat(car.certificate().signingKey().verifies("a", new byte[] {1}, signature)).isTrue();
    assertThat(car.certificate().signingKey().verifies("b", new byte[] {1}, signature)).isFalse();
    assertThat(car.certificate().signingKey().verifies("a", new byte[] {1}, new byte[3])).isFalse();
  }

  @Test
  void keysAreSavedForTheirOwnerAloneAndNeverOverwritten(@TempDir Path dir) throws Exception {
    car.save(dir);
    assertThat(
            PosixFilePermissions.toString(Files.getPosixFilePermissions(dir.resolve("keys.pem"))))
        .isEqualTo("rw-------");
    assertThatThrownBy(() -> authority.save(dir)).isInstanceOf(FileAlreadyExistsException.class);
    assertThat(Identity.load(dir).certificate()).isEqualTo(car.certificate());
    authority.save(dir.resolve("ca"));
    assertThat(
            Authority.load(dir.resolve("ca"))
                .newIdentity(CAR, TIME)
                .certificate()
                .isIssuedBy(authority.certificate()))
        .isTrue();
  }

  @Test
  void filesSavedByAWindowsEditorStillLoad(@TempDir Path dir) throws Exception {
    car.save(dir);
    Path file = dir.resolve("certificate.pem");
    Files.writeString(file, Files.readString(file).replace("\n", "\r\n"), UTF_16);
    assertThat(Identity.load(dir).certificate()).isEqualTo(car.certificate());
  }

  @Test
  void anothersKeysAreNamedAsTheCause(@TempDir Path dir) throws Exception {
    car.save(dir.resolve("a"));
    authority.newIdentity(CAR, TIME).save(dir.resolve("b"));
    Files.copy(
        dir.resolve("b/keys.pem"), dir.resolve("a/keys.pem"), StandardCopyOption.REPLACE_EXISTING);
    assertThatThrownBy(() -> Identity.load(dir.resolve("a")))
        .hasMessageContaining("keys.pem: these keys do not belong");
  }
}
