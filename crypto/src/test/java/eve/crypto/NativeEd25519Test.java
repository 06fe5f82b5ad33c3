package eve.crypto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class NativeEd25519Test {
  private static final BigInteger ORDER =
      BigInteger.TWO.pow(252).add(new BigInteger("27742317777372353535851937790883648493"));
  private static final BigInteger PRIME = BigInteger.TWO.pow(255).subtract(BigInteger.valueOf(19));

  @BeforeEach
  void needsTheLibrary() {
    boolean shipped =
        System.getProperty("os.name").equals("Linux")
            && System.getProperty("os.arch").equals("amd64");
    assumeTrue(shipped && (NativeEd25519.isAvailable() || System.getenv("CI") != null));
  }

  private static byte[] littleEndian(BigInteger value) {
    byte[] bytes = new byte[32];
    for (int i = 0; i < 32; i++) {
      bytes[i] = value.shiftRight(8 * i).byteValue();
    }
    return bytes;
  }

  private static BigInteger number(byte[] bytes, int from, int length) {
    BigInteger value = BigInteger.ZERO;
    for (int i = from + length - 1; i >= from; i--) {
      value = value.shiftLeft(8).add(BigInteger.valueOf(bytes[i] & 0xff));
    }
    return value;
  }

  private static byte[] join(byte[] first, byte[] second) {
    return ByteBuffer.allocate(first.length + second.length).put(first).put(second).array();
  }

  private static void assertNoLaxer(byte[] key, byte[] message, byte[] signature) {
    assertThat(
            !NativeEd25519.accepts(key, message, signature)
                || Ed25519.verify(signature, 0, key, 0, message, 0, message.length))
        .isTrue();
  }

  /** The points of small order, in every encoding, the odd ones too. */
  private static List<byte[]> smallPoints() {
    BigInteger eighth =
        number(
            HexFormat.of()
                .parseHex("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05"),
            0,
            32);
    return Stream.of(
            BigInteger.ZERO,
            BigInteger.ONE,
            PRIME.subtract(BigInteger.ONE),
            PRIME,
            PRIME.add(BigInteger.ONE),
            eighth,
            PRIME.subtract(eighth))
        .flatMap(y -> Stream.of(y, y.setBit(255)))
        .map(NativeEd25519Test::littleEndian)
        .toList();
  }

  @Test
  void acceptsGoodSignaturesAndNoChangedOnes() {
    SigningKey key = new SigningKey(new byte[32]);
    byte[] message = {1, 2, 3};
    byte[] signature = key.signRaw(message);
    assertThat(NativeEd25519.accepts(key.publicKey().bytes(), message, signature)).isTrue();
    for (int bit = 0; bit < 512; bit++) {
      byte[] changed = signature.clone();
      changed[bit / 8] ^= (byte) (1 << bit % 8);
      assertThat(NativeEd25519.accepts(key.publicKey().bytes(), message, changed)).isFalse();
    }
    byte[] wrapped =
        join(Arrays.copyOf(signature, 32), littleEndian(number(signature, 32, 32).add(ORDER)));
    assertThat(NativeEd25519.accepts(key.publicKey().bytes(), message, wrapped)).isFalse();
  }

  @Test
  void isNoLaxerOnKeysOfSmallOrder() {
    for (byte[] key : smallPoints()) {
      for (byte[] nonce : smallPoints()) {
        for (byte message = 0; message < 16; message++) {
          assertNoLaxer(key, new byte[] {message}, join(nonce, new byte[32]));
        }
      }
    }
  }

  @Test
  void isNoLaxerOnAKeyHoldersOwnOddSignatures() throws Exception {
    byte[] seed = new byte[32];
    BigInteger secret =
        number(MessageDigest.getInstance("SHA-512").digest(seed), 0, 32)
            .andNot(BigInteger.valueOf(7))
            .clearBit(255)
            .setBit(254);
    byte[] plain = new SigningKey(seed).publicKey().bytes();
    // (-x, -y) is the key plus the point of order two.
    BigInteger encoded = number(plain, 0, 32);
    BigInteger negated = PRIME.subtract(encoded.clearBit(255));
    byte[] mixed = littleEndian(encoded.testBit(255) ? negated : negated.setBit(255));
    int accepted = 0;
    for (byte[] key : List.of(plain, mixed)) {
      for (byte[] nonce : smallPoints()) {
        for (byte m = 0; m < 16; m++) {
          byte[] message = {m};
          BigInteger challenge =
              number(
                  MessageDigest.getInstance("SHA-512").digest(join(join(nonce, key), message)),
                  0,
                  64);
          byte[] signature = join(nonce, littleEndian(challenge.multiply(secret).mod(ORDER)));
          assertNoLaxer(key, message, signature);
          accepted += NativeEd25519.accepts(key, message, signature) ? 1 : 0;
        }
      }
    }
    assertThat(accepted).as("some of these do satisfy the equation").isPositive();
  }
}
