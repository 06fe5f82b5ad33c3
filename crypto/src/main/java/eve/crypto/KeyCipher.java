package eve.crypto;

import java.io.IOException;
import java.math.BigInteger;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.misc.MiscObjectIdentifiers;
import org.bouncycastle.asn1.misc.ScryptParams;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.EncryptedPrivateKeyInfo;
import org.bouncycastle.asn1.pkcs.EncryptionScheme;
import org.bouncycastle.asn1.pkcs.KeyDerivationFunc;
import org.bouncycastle.asn1.pkcs.PBES2Parameters;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.crypto.InvalidCipherTextException;
import org.bouncycastle.crypto.engines.AESEngine;
import org.bouncycastle.crypto.generators.SCrypt;
import org.bouncycastle.crypto.modes.CBCBlockCipher;
import org.bouncycastle.crypto.paddings.PaddedBufferedBlockCipher;
import org.bouncycastle.crypto.params.KeyParameter;
import org.bouncycastle.crypto.params.ParametersWithIV;
import org.bouncycastle.util.Arrays;

/**
 * Encrypted PKCS #8 under one passphrase: PBES2 with scrypt and AES-256-CBC, as {@code openssl
 * pkcs8 -scrypt} writes it. Safe for use by many threads.
 */
final class KeyCipher {
  // 16 MiB, five times over. OpenSSL refuses to use more than 32 MiB.
  private static final int COST = 1 << 14;
  private static final int BLOCK_SIZE = 8;
  private static final int PASSES = 5;

  private static final int MAX_COST = 1 << 16;
  private static final int MAX_PASSES = 16;

  /** The limit also bounds how deeply a key can nest. */
  private static final int MAX_BYTES = 512;

  private static final int MAX_REMEMBERED = 1000;
  private static final int KEY_BYTES = 32;
  private static final int IV_BYTES = 16;
  private static final int SALT_BYTES = 16;

  /** An encrypted key whose cost is within the limits. */
  static final class Locked {
    private final ScryptParams scrypt;
    private final byte[] iv;
    private final byte[] data;

    /** Throws a {@link CryptoException} for anything else. */
    Locked(byte[] der) {
      require(der.length <= MAX_BYTES, "a key is damaged");
      try {
        EncryptedPrivateKeyInfo key = EncryptedPrivateKeyInfo.getInstance(der);
        String other = "a key is encrypted with something other than scrypt and AES-256-CBC";
        AlgorithmIdentifier algorithm = key.getEncryptionAlgorithm();
        require(algorithm.getAlgorithm().equals(PKCSObjectIdentifiers.id_PBES2), other);
        PBES2Parameters scheme = PBES2Parameters.getInstance(algorithm.getParameters());
        KeyDerivationFunc derivation = scheme.getKeyDerivationFunc();
        EncryptionScheme encryption = scheme.getEncryptionScheme();
        require(derivation.getAlgorithm().equals(MiscObjectIdentifiers.id_scrypt), other);
        require(encryption.getAlgorithm().equals(NISTObjectIdentifiers.id_aes256_CBC), other);
        scrypt = ScryptParams.getInstance(derivation.getParameters());
        iv = ASN1OctetString.getInstance(encryption.getParameters()).getOctets();
        data = key.getEncryptedData();
      } catch (CryptoException e) {
        throw e;
      } catch (RuntimeException e) {
        throw new CryptoException("a key is damaged", e);
      }
      require(
          iv.length == IV_BYTES && data.length > 0 && data.length % IV_BYTES == 0,
          "a key is damaged");
      require(
          within(scrypt.getCostParameter(), 2, MAX_COST)
              && scrypt.getCostParameter().bitCount() == 1
              && within(scrypt.getBlockSize(), BLOCK_SIZE, BLOCK_SIZE)
              && within(scrypt.getParallelizationParameter(), 1, MAX_PASSES),
          "a key's scrypt must have r = %d, p up to %d, and N a power of two up to %d"
              .formatted(BLOCK_SIZE, MAX_PASSES, MAX_COST));
    }

    private static boolean within(BigInteger value, int least, int most) {
      return value.bitLength() < Integer.SIZE
          && value.intValue() >= least
          && value.intValue() <= most;
    }

    private static void require(boolean holds, String problem) {
      if (!holds) {
        throw new CryptoException(problem);
      }
    }
  }

  private final byte[] passphrase;

  /** The keys that one command writes share a salt, so one derivation opens them all. */
  private final ScryptParams own =
      new ScryptParams(Entropy.bytes(SALT_BYTES), COST, BLOCK_SIZE, PASSES);

  private final Map<ScryptParams, byte[]> derived = new ConcurrentHashMap<>();

  KeyCipher(byte[] passphrase) {
    this.passphrase = passphrase;
  }

  byte[] encrypt(byte[] pkcs8) {
    byte[] iv = Entropy.bytes(IV_BYTES);
    PBES2Parameters scheme =
        new PBES2Parameters(
            new KeyDerivationFunc(MiscObjectIdentifiers.id_scrypt, own),
            new EncryptionScheme(NISTObjectIdentifiers.id_aes256_CBC, new DEROctetString(iv)));
    try {
      return X509.der(
          new EncryptedPrivateKeyInfo(
              new AlgorithmIdentifier(PKCSObjectIdentifiers.id_PBES2, scheme),
              run(true, own, iv, pkcs8)));
    } catch (InvalidCipherTextException e) {
      throw new CryptoException("cannot encrypt a key", e);
    }
  }

  /** Gives nothing if the passphrase is wrong, which shows only in what comes out. */
  Optional<byte[]> decrypt(Locked key) {
    try {
      byte[] pkcs8 = run(false, key.scrypt, key.iv, key.data);
      PrivateKeyInfo.getInstance(pkcs8).parsePrivateKey();
      return Optional.of(pkcs8);
    } catch (InvalidCipherTextException | IOException | RuntimeException noKey) {
      return Optional.empty();
    }
  }

  private byte[] run(boolean encrypting, ScryptParams scrypt, byte[] iv, byte[] input)
      throws InvalidCipherTextException {
    PaddedBufferedBlockCipher aes =
        new PaddedBufferedBlockCipher(CBCBlockCipher.newInstance(AESEngine.newInstance()));
    aes.init(encrypting, new ParametersWithIV(new KeyParameter(keyFor(scrypt)), iv));
    byte[] output = new byte[aes.getOutputSize(input.length)];
    int length = aes.processBytes(input, 0, input.length, output, 0);
    return Arrays.copyOf(output, length + aes.doFinal(output, length));
  }

  private byte[] keyFor(ScryptParams scrypt) {
    if (derived.size() >= MAX_REMEMBERED) {
      derived.clear();
    }
    return derived.computeIfAbsent(
        scrypt,
        cost ->
            SCrypt.generate(
                passphrase,
                cost.getSalt(),
                cost.getCostParameter().intValue(),
                cost.getBlockSize().intValue(),
                cost.getParallelizationParameter().intValue(),
                KEY_BYTES));
  }
}
