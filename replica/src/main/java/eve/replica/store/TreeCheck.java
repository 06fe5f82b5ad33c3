package eve.replica.store;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;

/** The check of a state of protocol 1: each leaf against its value, and no value without a leaf. */
final class TreeCheck implements StateCheck {
  private final StateSnapshot state;
  private final StateTree tree = new StateTree();
  private final List<byte[]> leaves = new ArrayList<>();
  private int bucket;
  private long unmatched;

  /** The leaves come before the values. */
  private byte[] next = {Keys.LEAF};

  TreeCheck(StateSnapshot state) {
    this.state = state;
  }

  @Override
  public boolean advance(BooleanSupplier keepGoing) {
    if (!visit(Keys.LEAF, this::take, keepGoing)
        || !visit(Keys.STATE, (key, value) -> unmatched++, keepGoing)) {
      return false;
    }
    tree.set(bucket, leaves);
    if (!tree.root().equals(state.header().getStateRoot()) || unmatched != 0) {
      throw state.mismatch();
    }
    return true;
  }

  /** Returns the tree that it has come to the end of. */
  StateTree tree() {
    return tree;
  }

  private boolean visit(byte kind, BiConsumer<byte[], byte[]> visitor, BooleanSupplier keepGoing) {
    boolean[] going = {true};
    state.scanStored(
        new byte[] {kind},
        next,
        (key, value) -> {
          visitor.accept(key, value);
          next = Arrays.copyOf(key, key.length + 1);
          going[0] = keepGoing.getAsBoolean();
          return going[0];
        });
    return going[0];
  }

  private void take(byte[] leaf, byte[] hash) {
    if (leaf.length < 3) {
      throw new Damage("the state tree has a malformed leaf");
    }
    if (Keys.bucketOfLeaf(leaf) != bucket) {
      tree.set(bucket, leaves);
      leaves.clear();
      bucket = Keys.bucketOfLeaf(leaf);
    }
    state.checkedValue(Keys.keyOfLeaf(leaf), hash);
    leaves.add(hash);
    unmatched--;
  }
}
