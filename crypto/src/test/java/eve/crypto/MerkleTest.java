package eve.crypto;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MerkleTest {
  @Test
  void matchesTheCertificateTransparencyVector() {
    List<byte[]> leaves = Stream.of("", "00", "10").map(HexFormat.of()::parseHex).toList();
    assertThat(HexFormat.of().formatHex(new Merkle(leaves).root()))
        .isEqualTo("aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77");
  }

  @Test
  void aPathProvesItsOwnLeafAtItsOwnPlaceOnly() {
    for (int size = 1; size <= 19; size++) {
      List<byte[]> leaves = IntStream.range(0, size).mapToObj(i -> new byte[] {(byte) i}).toList();
      Merkle tree = new Merkle(leaves);
      for (int i = 0; i < size; i++) {
        for (int j = -1; j <= size; j++) {
          assertThat(Merkle.proves(tree.root(), size, j, leaves.get(i), tree.path(i)))
              .isEqualTo(i == j);
        }
        assertThat(Merkle.proves(tree.root(), size, i, new byte[] {99}, tree.path(i))).isFalse();
        List<byte[]> longer = new ArrayList<>(tree.path(i));
        longer.add(tree.root());
        assertThat(Merkle.proves(tree.root(), size, i, leaves.get(i), longer)).isFalse();
      }
    }
  }
}
