package eve.sdk;

/**
 * Something read from the ledger.
 *
 * @param height the block after which it held; a subscription from here misses no later change
 */
public record Observed<T>(long height, T value) {}
