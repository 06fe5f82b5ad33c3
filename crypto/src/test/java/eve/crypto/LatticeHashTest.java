package eve.crypto;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ShortBuffer;
import java.util.SplittableRandom;
import org.bouncycastle.crypto.BlockCipher;
import org.bouncycastle.crypto.engines.AESEngine;
import org.bouncycastle.crypto.params.KeyParameter;
import org.junit.jupiter.api.Test;

class LatticeHashTest {
  /** The stream by another library's AES, a block at a time. */
  private static ShortBuffer lanesOf(byte[] digest) {
    BlockCipher aes = AESEngine.newInstance();
    aes.init(true, new KeyParameter(digest));
    byte[] stream = new byte[2048];
    for (int block = 0; block < 128; block++) {
      byte[] counter = new byte[16];
      counter[15] = (byte) block;
      aes.processBlock(counter, 0, stream, 16 * block);
    }
    return ByteBuffer.wrap(stream).order(ByteOrder.LITTLE_ENDIAN).asShortBuffer();
  }

  @Test
  void eachLaneIsTheSumOfTheItemsLanesAndNoCarryLeavesIt() {
    SplittableRandom random = new SplittableRandom(1);
    LatticeHash hash = new LatticeHash();
    short[] expected = new short[1024];
    for (int item = 0; item < 200; item++) {
      byte[] digest = new byte[32];
      random.nextBytes(digest);
      int sign = random.nextBoolean() ? 1 : -1;
      if (sign > 0) {
        hash.add(digest);
      } else {
        hash.subtract(digest);
      }
      ShortBuffer lanes = lanesOf(digest);
      for (int lane = 0; lane < expected.length; lane++) {
        expected[lane] += (short) (sign * lanes.get(lane));
      }
    }
    short[] actual = new short[1024];
    ByteBuffer.wrap(LatticeHash.of(hash.bytes()).bytes())
        .order(ByteOrder.LITTLE_ENDIAN)
        .asShortBuffer()
        .get(actual);
    assertThat(actual).isEqualTo(expected);
  }
}
