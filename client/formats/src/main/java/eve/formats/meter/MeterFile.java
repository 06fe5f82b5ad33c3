package eve.formats.meter;

import eve.formats.BadInputException;
import eve.sdk.internal.Spelling;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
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
          Map<String, List<Reading>> found = new TreeMap<>();
          own.forEach((label, readings) -> found.put(label, readings.unpack()));
          own.clear();
          long first =
              found.values().stream()
                  .flatMap(List::stream)
                  .mapToLong(Reading::start)
                  .min()
                  .orElseThrow();
          long last =
              found.values().stream()
                  .flatMap(List::stream)
                  .mapToLong(Reading::end)
                  .max()
                  .orElseThrow();
          bounds.addAll(List.of(Instant.ofEpochMilli(first), Instant.ofEpochMilli(last)));
          found.forEach(
              (label, readings) ->
                  channels.add(new Channel(meter, label, readings, first, last, findings)));
        });
    return new MeterFile(
        name,
        String.join(", ", findings.formats),
        List.copyOf(channels),
        bounds.first(),
        bounds.last(),
        findings.problems(),
        findings.notes(),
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
        channels.stream()
            .flatMap(channel -> channel.over(from.toEpochMilli(), to.toEpochMilli()).stream())
            .toList();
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
