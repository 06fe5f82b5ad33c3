package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.TextFile;
import eve.formats.meter.Meaning.Way;
import eve.formats.meter.PointTables.Times;
import eve.formats.table.TimeColumns;
import eve.formats.table.Timeline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A table of one meter or many, in any shape, as each meter's import and export. */
final class MeterTable {
  private final LongFile file;
  private final MeterSettings settings;
  private final Findings findings;
  private final TableScan scan;
  private final SeriesSorter sorter;
  private final SeriesReader reader;

  MeterTable(LongFile file, MeterSettings settings, TableUse use, Findings findings) {
    this.file = file;
    this.settings = settings;
    this.findings = findings;
    scan = new TableScan(file, settings, use, findings);
    if (use.isCommunity() && scan.shape.meter < 0 && scan.shape.values.get(0).meter().isEmpty()) {
      throw file.refuse(
          "has no column of metering points. It needs metering_point,start,import_kwh,export_kwh, or else --meter-column.");
    }
    scan.run();

    scan.kinds.settle(
        scan.shape.isDirected(),
        scan.meters.values().stream()
            .map(piles -> piles.stream().map(pile -> pile.kind).toList())
            .toList());
    sorter = new SeriesSorter(scan, settings);
    reader = new SeriesReader(scan, settings, use, findings);
    new ColumnAccount(file, scan, settings, use).give(findings);
    if (settings.values() != MeterSettings.Values.REGISTER) {
      findEnds();
    }
  }

  private void findEnds() {
    if (scan.shape.blocks.stream().anyMatch(times -> times.timeline().needsSurvey())) {
      meters().forEach(meter -> seriesOf(meter).forEach(one -> one.timeline().survey(one.marks())));
    }
    for (TimeColumns times : scan.shape.blocks) {
      Timeline timeline = times.timeline();
      String column = TextFile.quote(timeline.column());
      timeline.requireCertainty(
          "Say which with --end-column " + column + " or --time-column " + column + ".");
      if (timeline.opensLate()) {
        findings.note(
            file.name()
                + ": its times count as starts, though the first could be the end of a day's first reading. If they are ends, say so with --end-column "
                + column
                + ".");
      }
      if (timeline.foundEnds()) {
        findings.note(
            file.name()
                + ": its times count as the ends of the readings, since its days close at midnight.");
      }
    }
  }

  Set<String> meters() {
    return scan.meters.keySet();
  }

  /** Frees the memory that a meter's values take. */
  void forget(String meter) {
    scan.meters.put(meter, List.of());
  }

  private List<Series> seriesOf(String meter) {
    return sorter.sort(meter, scan.meters.getOrDefault(meter, List.of()));
  }

  Optional<Times> timesOf(String meter) {
    return new SeriesChoice(scan, seriesOf(meter), findings)
        .byName(false).stream()
            .max(Comparator.comparing(one -> one.written().size()))
            .map(
                one -> {
                  Timeline timeline = one.timeline();
                  long[] instants = Timeline.ordered(timeline.instants(one.marks()));
                  return new Times(
                      instants,
                      timeline.areEnds(),
                      timeline.statesLengths(),
                      instants.length > 1
                          && !timeline.spans(one.marks(), Optional.empty()).changes().isEmpty());
                });
  }

  /**
   * A meter's readings by direction, as import less export. An empty cell gives an empty reading.
   *
   * @param length of the readings, where neither the table nor an option gives it
   */
  Map<Way, List<Reading>> flowsOf(String meter, Optional<Duration> length) {
    SeriesChoice choice = new SeriesChoice(scan, seriesOf(meter), findings);
    List<Series> chosen = choice.byName(settings.values() == MeterSettings.Values.REGISTER);
    Map<Way, List<Series>> sides = new EnumMap<>(Way.class);
    chosen.forEach(
        one -> sides.computeIfAbsent(one.meaning().way(), way -> new ArrayList<>()).add(one));
    Map<Way, List<Reading>> flows = new EnumMap<>(Way.class);
    sides.forEach(
        (way, side) ->
            flows.put(
                way,
                choice.combine(
                    side,
                    one -> {
                      sorter.requireOne(one);
                      return reader.read(meter, one, chosen, length);
                    })));
    return flows;
  }

  BadInputException refuseTime(long line, String cause) {
    return scan.head.refuse(line, scan.shape.blocks.get(0).timeline().column(), cause);
  }

  long firstLineOf(String meter) {
    return scan.meters.getOrDefault(meter, List.of()).get(0).readings.unpack().get(0).line();
  }
}
