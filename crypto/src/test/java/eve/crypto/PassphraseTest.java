package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.bouncycastle.asn1.misc.MiscObjectIdentifiers;
import org.bouncycastle.asn1.misc.ScryptParams;
import org.bouncycastle.asn1.pkcs.EncryptedPrivateKeyInfo;
import org.bouncycastle.asn1.pkcs.KeyDerivationFunc;
import org.bouncycastle.asn1.pkcs.PBES2Parameters;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class PassphraseTest {
  private static final String WORDS = "gr\u00fcner Z\u00e4hler";
  private static final Validity DAY = Validity.starting(Instant.now(), Duration.ofDays(1));
  private static final Attributes ADMIN = Attributes.of(Role.ADMIN, "agg1-admin", "agg1");

  /** Someone who types these lines. */
  private static final class Person implements Terminal {
    final Deque<String> answers;
    final List<String> told = new ArrayList<>();

    Person(String... answers) {
      this.answers = new ArrayDeque<>(List.of(answers));
      Keyring.install(new Keyring(Map.of(), this));
    }

    @Override
    public boolean canAsk() {
      return true;
    }

    @Override
    public boolean showsResults() {
      return true;
    }

    @Override
    public byte[] ask(String question) {
      return answers.remove().getBytes(UTF_8);
    }

    @Override
    public void tell(String line) {
      told.add(line);
    }
  }

  private static Passphrase saving;

  @TempDir Path dir;
  private final Keyring usual = Keyring.current();
  private final Authority authority = Authority.create("agg1", DAY);
  private final Identity admin = authority.newIdentity(ADMIN, DAY);
  private Path home;
  private Path keys;
  private Path file;

  @BeforeAll
  static void deriveOnce() throws IOException {
    saving = Passphrase.of("the test", WORDS.getBytes(UTF_8));
  }

  @BeforeEach
  void saveProtectedKeys() throws IOException {
    home = dir.resolve("admin");
    keys = home.resolve("keys.pem");
    file = Files.writeString(dir.resolve("eve-passphrase"), WORDS + "\n");
    saving.protect(admin).save(home);
    service(Map.of());
  }

  @AfterEach
  void restoreTheKeyring() {
    Keyring.install(usual);
  }

  private static void service(Map<String, String> environment) {
    Keyring.install(new Keyring(environment, Terminal.NONE));
  }

  private void serviceWith(Path passphraseFile) {
    service(Map.of(Keyring.VARIABLE, passphraseFile.toString()));
  }

  @Test
  void aServiceTakesItFromAFileOrACredential() throws IOException {
    assertThat(Files.readString(keys))
        .startsWith("EVE key folder, format 2\n")
        .doesNotContain("BEGIN PRIVATE KEY");
    serviceWith(file);
    assertThat(Identity.load(home).signingKey().secret()).isEqualTo(admin.signingKey().secret());
    service(Map.of("CREDENTIALS_DIRECTORY", dir.toString()));
    assertThat(Identity.load(home).sealingKey().secret()).isEqualTo(admin.sealingKey().secret());
  }

  @Test
  void aMissingOrWrongOneIsNamedWithWhatToDo() throws IOException {
    assertThatThrownBy(() -> Identity.load(home))
        .hasMessageContainingAll(keys.toString(), Keyring.VARIABLE, "eve-passphrase");
    Path other = dir.resolve("other");
    serviceWith(other);
    assertThatThrownBy(() -> Identity.load(home))
        .hasMessageContainingAll(keys.toString(), other + " does not exist");
    Files.writeString(other, "something else");
    assertThatThrownBy(() -> Identity.load(home))
        .hasMessageContainingAll(keys.toString(), other + " does not open it");
  }

  @Test
  void keysWithoutOneNeverReadTheFile() throws IOException {
    admin.save(dir.resolve("plain"));
    serviceWith(dir.resolve("absent"));
    assertThat(Identity.load(dir.resolve("plain")).id()).isEqualTo("agg1-admin");
    assertThat(Files.readString(dir.resolve("plain/keys.pem")))
        .startsWith("EVE key folder, format 1\n");
  }

  static Stream<byte[]> savedForms() {
    return Stream.of(
        WORDS.getBytes(UTF_8),
        (WORDS + " \r\n\r\n").getBytes(UTF_8),
        ("\ufeff" + WORDS).getBytes(UTF_8),
        ("\ufeff" + WORDS + "\r\n").getBytes(UTF_16LE),
        WORDS.getBytes(UTF_16LE),
        WORDS.getBytes(UTF_16),
        WORDS.getBytes(Charset.forName("windows-1252")),
        "gru\u0308ner\u00a0Za\u0308hler\n".getBytes(UTF_8));
  }

  @ParameterizedTest
  @MethodSource("savedForms")
  void aFileMeansTheSameHoweverItWasSaved(byte[] saved) throws IOException {
    assertThat(Passphrase.in(Files.write(dir.resolve("saved"), saved)))
        .isEqualTo(Passphrase.in(file));
  }

  @ParameterizedTest
  @CsvSource({"' ', 3, is empty", "'a|', 2, one line", "a, 251, at most 250", "a, 4097, larger"})
  void aFileThatHoldsNoPassphraseIsRefused(String text, int times, String problem)
      throws IOException {
    Files.writeString(file, text.replace('|', '\n').repeat(times));
    assertThatThrownBy(() -> Passphrase.in(file)).hasMessageContainingAll(file.toString(), problem);
  }

  @Test
  void aPersonIsAskedOnceForAllThatItOpens() throws IOException {
    Passphrase.in(file).protect(authority).save(dir.resolve("authority"));
    Person person = new Person("a slip", WORDS);
    Identity.load(home);
    assertThat(Authority.load(dir.resolve("authority")).certificate().encoded())
        .isEqualTo(authority.certificate().encoded());
    assertThat(person.answers).isEmpty();

    new Person("a", "b", "c");
    assertThatThrownBy(() -> Identity.load(home)).hasMessageContaining(keys + ": wrong passphrase");
  }

  @Test
  void aNewOneIsTypedTwiceAndAnEmptyOneIsNone() throws IOException {
    Person careless = new Person(WORDS, "a slip", WORDS, WORDS);
    assertThat(Keyring.current().forNewKeys("these")).isEqualTo(Passphrase.in(file));
    assertThat(careless.told).contains("The two differ.");

    Person unwilling = new Person("");
    assertThat(Keyring.current().forNewKeys("these").isNone()).isTrue();
    assertThat(unwilling.told).anyMatch(line -> line.startsWith("No passphrase"));

    service(Map.of());
    assertThat(Keyring.current().forNewKeys("these").isNone()).isTrue();
  }

  @Test
  void keysMadeForAMemberDoNotGetTheAdminsPassphrase() throws IOException {
    serviceWith(file);
    Attributes flat = new Attributes(Role.PROSUMER, "flat", "agg1", 2, "load");
    new DraftKeys(dir.resolve("handed"), flat).write();
    new DraftKeys(dir.resolve("own"), flat).writeOwn();
    new DraftKeys(dir.resolve("deputy"), ADMIN).write();
    assertThat(Stream.of("handed", "own", "deputy").map(dir::resolve))
        .map(StoredKeys::havePassphrase)
        .containsExactly(false, true, true);
  }

  @Test
  void aCopyAndARenewalStayProtected() throws IOException {
    serviceWith(file);
    Identity.load(home).save(dir.resolve("copy"));
    CertificateFiles.install(home, authority.renew(admin.certificate(), DAY));
    assertThat(List.of(home, dir.resolve("copy"))).allMatch(StoredKeys::havePassphrase);
  }

  @Test
  void itIsChangedAndRemovedThroughALink() throws IOException {
    Path target = Files.move(keys, dir.resolve("on a stick"));
    Files.createSymbolicLink(keys, target);
    Path fresh = Files.writeString(dir.resolve("fresh"), "another");
    serviceWith(file);
    new StoredKeys(home).store(Passphrase.in(fresh));
    assertThatThrownBy(() -> Identity.load(home)).hasMessageContaining("does not open it");

    serviceWith(fresh);
    new StoredKeys(home).store(Passphrase.NONE);
    admin.save(dir.resolve("plain"));
    assertThat(target).hasSameBinaryContentAs(dir.resolve("plain/keys.pem"));
    assertThat(keys).isSymbolicLink();
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(target)))
        .isEqualTo("rw-------");
  }

  @ParameterizedTest
  @CsvSource({"131072, 8, 1", "4294983680, 8, 1", "1000, 8, 1", "16384, 1024, 1", "16384, 8, 17"})
  void aCostBeyondTheLimitsIsRefusedBeforeAnybodyIsAsked(long cost, long blockSize, long passes)
      throws IOException {
    EncryptedPrivateKeyInfo key = EncryptedPrivateKeyInfo.getInstance(KeyFolder.read(keys).get(0));
    ScryptParams scrypt =
        new ScryptParams(
            new byte[16],
            BigInteger.valueOf(cost),
            BigInteger.valueOf(blockSize),
            BigInteger.valueOf(passes),
            null);
    PBES2Parameters scheme =
        new PBES2Parameters(
            new KeyDerivationFunc(MiscObjectIdentifiers.id_scrypt, scrypt),
            PBES2Parameters.getInstance(key.getEncryptionAlgorithm().getParameters())
                .getEncryptionScheme());
    byte[] costly =
        X509.der(
            new EncryptedPrivateKeyInfo(
                new AlgorithmIdentifier(PKCSObjectIdentifiers.id_PBES2, scheme),
                key.getEncryptedData()));
    Files.writeString(keys, KeyFolder.pem("ENCRYPTED PRIVATE KEY", List.of(costly)));
    assertThatThrownBy(() -> Identity.load(home)).hasMessageContaining(keys + ": a key's scrypt");
  }

  @Test
  void aLaterFormatAsksForAnUpgrade() throws IOException {
    Files.writeString(keys, Files.readString(keys).replace("format 2", "format 3"));
    assertThatThrownBy(() -> Identity.load(home)).hasMessageContaining("written by a newer EVE");
  }
}
