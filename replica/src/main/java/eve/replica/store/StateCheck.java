package eve.replica.store;

import java.util.function.BooleanSupplier;

/** A reading of a whole state against its header's root, which can be left and taken up again. */
public interface StateCheck {
  /**
   * Reads on for as long as it may, and at least one key. Throws {@link Damage} if the state is not
   * the one that its header names.
   *
   * @return whether it has come to the end
   */
  boolean advance(BooleanSupplier keepGoing);
}
