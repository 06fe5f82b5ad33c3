package eve.simulator.experiments;

import java.util.List;

/**
 * What an experiment found.
 *
 * @param method how it was measured, in a sentence or two
 * @param rows one value for each column: text, a number, or an empty {@link OptionalDouble} for
 *     none
 */
public record Table(String method, List<String> columns, List<List<Object>> rows) {}
