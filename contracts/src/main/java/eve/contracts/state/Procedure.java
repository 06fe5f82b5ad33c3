package eve.contracts.state;

/** Something that the contract moves on by itself, as messages come in and time passes. */
public interface Procedure {
  /** Takes the next step that is due, and tells whether there was one. It throws nothing. */
  boolean step();

  /** Tells whether it has work left, and so needs blocks. */
  boolean isUnderWay();

  /** Returns how many posts its open round still lacks; 0 if none is open. */
  default int missingPosts() {
    return 0;
  }
}
