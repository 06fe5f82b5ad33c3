package eve.ledger;

/**
 * An exception that the contracts did not mean. Every replica undoes the same work, and goes on.
 *
 * @param height its block, or 0 if it was in a read
 * @param work what was being done, and what is owed because it was not
 */
public record ContractFault(long height, String work, RuntimeException cause) {
  public String describe() {
    return (height == 0 ? "" : "block " + height + ": ") + work + ": " + cause;
  }
}
