package eve.formats.table;

import java.time.ZoneId;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a user has said of a table's times. What is null is found from the table, or asked for.
 *
 * @param zone of times without an offset, unless their column's name has one
 * @param zoneIsChosen the zone was given for this file, and so overrules a name such as "time
 *     (CET)"
 */
public record TimeHints(
    @Nullable String startColumn,
    @Nullable String endColumn,
    @Nullable String dateColumn,
    @Nullable Integer minutes,
    Stamp.@Nullable DateOrder order,
    Optional<ZoneId> zone,
    boolean zoneIsChosen,
    Advice advice) {

  /** The sentences that tell a user how to settle each doubt. */
  public record Advice(String zone, String dateOrder, String columns, String length) {}
}
