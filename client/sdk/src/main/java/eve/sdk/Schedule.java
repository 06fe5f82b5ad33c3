package eve.sdk;

import java.util.List;
import java.util.Optional;

/**
 * What a prosumer was told to do in one window.
 *
 * @param window the window that it was made for
 * @param powerKw for each interval, positive into the grid; empty if the bid was refused
 * @param amountMicros what it paid, in millionths of the currency; negative if it earned
 * @param refusal why the aggregator refused the bid
 * @param heldByBudget whether more money would have bought more
 */
public record Schedule(
    long window,
    List<Double> powerKw,
    long amountMicros,
    Optional<String> refusal,
    boolean heldByBudget) {}
