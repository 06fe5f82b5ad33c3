package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;

class SealedBoxTest {
  private static final byte[] HEADER = "window 7".getBytes(UTF_8);
  private static final byte[] MESSAGE = "4.2 kW".getBytes(UTF_8);
  private final SealingKey meter = SealingKey.generate();
  private final SealingKey prosumer = SealingKey.generate();
  private final SealingKey aggregator = SealingKey.generate();

  private byte[] seal(byte[] message) {
    return SealedBox.seal(
        meter, List.of(aggregator.publicKey(), prosumer.publicKey()), HEADER, message, 40);
  }

  @Test
  void theSenderAndTheReadersOpenItAndNobodyElse() {
    SealedBox box = new SealedBox(seal(MESSAGE));
    for (SealingKey key : List.of(meter, prosumer, aggregator)) {
      assertThat(box.open(key, HEADER)).isEqualTo(MESSAGE);
    }
    assertThatThrownBy(() -> box.open(SealingKey.generate(), HEADER))
        .hasMessageContaining("not sealed for");
    assertThatThrownBy(() -> box.open(prosumer, new byte[1]))
        .hasMessageContaining("another header");
  }

  @Test
  void aMessageKeyOpensOneBox() {
    SealedBox shown = new SealedBox(seal(MESSAGE));
    byte[] key = shown.messageKey(aggregator);
    assertThat(shown.openWith(key, HEADER)).isEqualTo(MESSAGE);
    assertThatThrownBy(() -> new SealedBox(seal(MESSAGE)).openWith(key, HEADER))
        .isInstanceOf(CryptoException.class);
  }

  @Test
  void lengthDoesNotShowTheMessage() {
    assertThat(seal(new byte[0])).hasSize(SealedBox.size(2, 40)).hasSameSizeAs(seal(new byte[40]));
  }

  @Test
  void everyChangedByteIsNoticedByAReader() {
    byte[] box = seal(MESSAGE);
    for (int i = 0; i < box.length; i++) {
      byte[] changed = box.clone();
      changed[i] ^= 1;
      assertThatThrownBy(
              () -> {
                new SealedBox(changed).open(aggregator, HEADER);
                new SealedBox(changed).open(prosumer, HEADER);
              })
          .isInstanceOf(CryptoException.class);
    }
  }
}
