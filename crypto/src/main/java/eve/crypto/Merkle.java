package eve.crypto;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;

/**
 * A Merkle tree of the shape that RFC 6962 defines. Leaves and inner nodes are hashed apart and an
 * odd node is carried up unpaired, so no two lists have one root.
 */
public final class Merkle {
  private static final byte[] LEAF = {0};
  private static final byte[] NODE = {1};

  private final List<byte[][]> levels = new ArrayList<>();

  /** Builds the tree over the leaves' contents. */
  public Merkle(List<byte[]> leaves) {
    byte[][] level = leaves.stream().map(leaf -> Hashes.sha256(LEAF, leaf)).toArray(byte[][]::new);
    levels.add(level);
    while (level.length > 1) {
      byte[][] above = new byte[(level.length + 1) / 2][];
      for (int i = 0; i < level.length; i += 2) {
        above[i / 2] =
            i + 1 < level.length ? Hashes.sha256(NODE, level[i], level[i + 1]) : level[i];
      }
      levels.add(above);
      level = above;
    }
  }

  public byte[] root() {
    byte[][] top = levels.get(levels.size() - 1);
    return top.length == 0 ? Hashes.sha256() : top[0].clone();
  }

  /** Returns a leaf's siblings, from the bottom up. */
  public List<byte[]> path(int index) {
    int position = Objects.checkIndex(index, levels.get(0).length);
    List<byte[]> path = new ArrayList<>();
    for (byte[][] level : levels) {
      if ((position ^ 1) < level.length) {
        path.add(level[position ^ 1].clone());
      }
      position /= 2;
    }
    return path;
  }

  /** Tells whether the path puts the leaf at this index of a tree of this size and root. */
  public static boolean proves(byte[] root, int size, int index, byte[] leaf, List<byte[]> path) {
    if (index < 0 || index >= size) {
      return false;
    }
    byte[] hash = Hashes.sha256(LEAF, leaf);
    Iterator<byte[]> siblings = path.iterator();
    int position = index;
    for (int last = size - 1; last > 0; last /= 2) {
      if ((position ^ 1) <= last) {
        byte[] sibling = siblings.hasNext() ? siblings.next() : new byte[0];
        if (sibling.length != Hashes.BYTES) {
          return false;
        }
        hash =
            position % 2 == 0
                ? Hashes.sha256(NODE, hash, sibling)
                : Hashes.sha256(NODE, sibling, hash);
      }
      position /= 2;
    }
    return !siblings.hasNext() && Arrays.equals(hash, root);
  }
}
