package eve.formats.meter;

import eve.formats.BadInputException;
import eve.sdk.internal.Spelling;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * What a meter file holds, for the meter and the channels that were asked for.
 *
 * @param name the file as the user named it
 * @param first when the first reading starts
 * @param last when the last one ends
 * @param problems gaps, duplicates and overlaps, as sentences
 * @param notes what was passed over on purpose, as sentences
 * @param signedPower it has a column p_kw, whose sign is the ledger's own for any kind of meter
 */
public record MeterFile(
    String name,
    String format,
    List<Channel> channels,
    Instant first,
    Instant last,
    List<String> problems,
    List<String> notes,
    boolean signedPower) {

  static MeterFile of(String name, Findings findings) {
    List<Channel> channels = new ArrayList<>();
    TreeSet<Instant> bounds = new TreeSet<>();
    findings.meters.forEach(
        (meter, own) -> {
          List<Reading> all = own.values().stream().flatMap(List::stream).toList();
          Instant first = Collections.min(all, Comparator.comparing(Reading::start)).start();
          Instant last = Collections.max(all, Comparator.comparing(Reading::end)).end();
          bounds.addAll(List.of(first, last));
          own.forEach(
              (label, readings) -> {
                Channel channel = new Channel(meter, label, readings, findings);
                channel.reportGaps(first, last, findings);
                channels.add(channel);
              });
        });
    return new MeterFile(
        name,
        String.join(", ", findings.formats),
        List.copyOf(channels),
        bounds.first(),
        bounds.last(),
        findings.problems(),
        List.copyOf(findings.notes),
        findings.signedPower);
  }

  public List<String> meters() {
    return channels.stream().map(Channel::meter).distinct().toList();
  }

  /** The energy taken from the grid, over all meters. */
  public double importKwh() {
    return channels.stream().mapToDouble(Channel::importKwh).sum();
  }

  /** The energy sent to the grid, over all meters. */
  public double exportKwh() {
    return channels.stream().mapToDouble(Channel::exportKwh).sum();
  }

  /**
   * The meter's net energy in each of {@code count} intervals from {@code start}. An interval is
   * empty unless every channel covers the whole of it.
   *
   * @throws BadInputException if the file has several meters, and none was chosen
   */
  public List<Optional<IntervalEnergy>> netEnergy(Instant start, Duration interval, int count) {
    if (meters().size() > 1) {
      throw new BadInputException(
          name
              + ": holds "
              + meters().size()
              + " meters. Choose one with --meter. "
              + Spelling.choices(meters()));
    }
    return IntStream.range(0, count)
        .mapToObj(k -> start.plus(interval.multipliedBy(k)))
        .map(from -> over(from, from.plus(interval)))
        .toList();
  }

  private Optional<IntervalEnergy> over(Instant from, Instant to) {
    List<IntervalEnergy> parts =
        channels.stream().flatMap(channel -> channel.over(from, to).stream()).toList();
    if (parts.size() < channels.size()) {
      return Optional.empty();
    }
    return Optional.of(
        new IntervalEnergy(
            parts.stream().mapToDouble(IntervalEnergy::netKwh).sum(),
            Collections.max(parts.stream().map(IntervalEnergy::spreadFrom).toList()),
            parts.stream().anyMatch(IntervalEnergy::estimated)));
  }
}
