package eve.simulator.scenario;

import eve.formats.BadInputException;
import eve.simulator.population.TimeSeries;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * The time of a run, which its tables must cover.
 *
 * @param outlook how far its last window looks; a table may end before that
 */
record Span(Instant from, Instant to, Instant outlook) {
  /** One row of a table. */
  record Piece(Instant start, Instant end, double value) {}

  /**
   * Makes a series of the rows that join up around the run. They are in order of time.
   *
   * @param refusal of a time that the run needs, and that no row covers
   */
  TimeSeries seriesOf(List<Piece> pieces, Function<Instant, BadInputException> refusal) {
    NavigableMap<Instant, Double> values = new TreeMap<>();
    Instant end = Instant.MIN;
    Instant reach = Instant.MIN;
    // The day before stands in for the time after the table, if the run is shorter than a day.
    Instant earliest = from.minus(Duration.ofDays(1));
    for (Piece piece : pieces) {
      Instant start = piece.start().isBefore(earliest) ? earliest : piece.start();
      boolean joins = !start.isAfter(reach);
      if (!start.isBefore(outlook) || (!joins && start.isAfter(from))) {
        break;
      }
      if (!joins) {
        values.clear();
      }
      values.put(start, piece.value());
      end = piece.end().isAfter(outlook) ? outlook : piece.end();
      // Half a step more is no gap: a logger's clock may wander.
      reach = end.plus(Duration.between(start, end).dividedBy(2));
    }
    if (end.isBefore(to)) {
      throw refusal.apply(end.isBefore(from) ? from : end);
    }
    return new TimeSeries(values, end);
  }
}
