package eve.formats.meter;

import static java.util.Objects.requireNonNull;

import eve.formats.TextFile;
import eve.formats.meter.AtomFeed.Entry;
import eve.formats.meter.AtomFeed.Interval;
import eve.sdk.internal.ProtoJson;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Green Button (NAESB ESPI). Links lead from a UsagePoint to its MeterReadings, and from each of
 * those to its ReadingType and its IntervalBlocks. The codes are those of the ESPI schema.
 */
final class GreenButton {
  private static final long WATT_HOURS = 72;
  private static final long WATTS = 38;
  private static final long REVERSE = 19;
  private static final long NET = 4;

  /** By flowDirection: unstated, forward, net and reverse. */
  private static final Map<Long, String> CHANNELS =
      Map.of(0L, "import", 1L, "import", NET, "net", REVERSE, "export");

  /** Commodities: unstated, and electricity metered at three levels. */
  private static final Set<Long> ELECTRICITY = Set.of(0L, 1L, 2L, 26L);

  /** Accumulation behaviours: unstated, and deltaData. The others are registers or moments. */
  private static final Set<Long> PER_INTERVAL = Set.of(0L, 4L);

  /** Data qualifiers: unstated, average, normal and sum. The others are peaks and thresholds. */
  private static final Set<Long> WHOLE_VALUE = Set.of(0L, 2L, 12L, 26L);

  /** Qualities: edited, two kinds of estimate, questionable, projected, mixed, weather-adjusted. */
  private static final Pattern ESTIMATED = Pattern.compile("\\b(7|8|9|10|12|13|15)\\b");

  private static final long LAST_SECOND = 99_999_999_999L;

  private final TextFile file;
  private final Findings findings;
  private final Map<String, List<Entry>> byResource;

  /** By resource and address: the entry that has that address, or that links to it. */
  private final Map<List<String>, Entry> owners = new HashMap<>();

  /** The readings of one meter that have one ReadingType. */
  private record Series(String channel, boolean power, List<Reading> readings) {}

  private GreenButton(TextFile file, Findings findings) {
    this.file = file;
    this.findings = findings;
    List<Entry> entries = AtomFeed.entries(file);
    byResource = entries.stream().collect(Collectors.groupingBy(entry -> entry.resource));
    entries.forEach(entry -> owners.putIfAbsent(List.of(entry.resource, entry.self), entry));
    entries.forEach(
        entry ->
            entry.related.forEach(
                href -> owners.putIfAbsent(List.of(entry.resource, href), entry)));
  }

  static void read(TextFile file, Findings findings) {
    findings.formats.add("Green Button");
    new GreenButton(file, findings).read();
  }

  private void read() {
    if (all("intervalblock").isEmpty()) {
      findings.note(file.name() + " was passed over: it has no Green Button IntervalBlock.");
    }
    Map<String, Map<Entry, Series>> meters = new TreeMap<>();
    Map<Entry, String> names = meterNames();
    for (Entry block : all("intervalblock")) {
      Optional<Entry> parent = above(block, "meterreading");
      Entry type =
          parent.stream()
              .flatMap(reading -> reading.related.stream())
              .flatMap(href -> Stream.ofNullable(owners.get(List.of("readingtype", href))))
              .findFirst()
              .or(() -> only("readingtype"))
              .orElseThrow(
                  () ->
                      file.refuse(
                          block.line,
                          "this IntervalBlock is linked to no ReadingType, so its unit is unknown"));
      String meter = above(parent.orElse(block), "usagepoint").map(names::get).orElse("");
      if (isUsable(type)) {
        Series series =
            meters
                .computeIfAbsent(meter, name -> new LinkedHashMap<>())
                .computeIfAbsent(
                    type,
                    key ->
                        new Series(
                            requireNonNull(CHANNELS.get(code(type, "flowdirection"))),
                            code(type, "uom") == WATTS,
                            new ArrayList<>()));
        block.intervals.forEach(
            interval -> readingOf(interval, type).ifPresent(series.readings()::add));
      }
    }
    meters.forEach((meter, series) -> addOnce(meter, series.values()));
  }

  /** A file may tell of the same energy twice: by the day and the hour, as power, or as a net. */
  private void addOnce(String meter, Collection<Series> all) {
    boolean hasEnergy = all.stream().anyMatch(series -> !series.power());
    boolean hasBothWays =
        all.stream().map(Series::channel).toList().containsAll(List.of("import", "export"));
    boolean hasNet =
        !hasBothWays && all.stream().anyMatch(series -> series.channel().equals("net"));
    Map<String, NavigableMap<Instant, Duration>> taken = new HashMap<>();
    List<Series> finestFirst =
        all.stream()
            .filter(series -> !series.readings().isEmpty())
            .sorted(Comparator.comparing(series -> series.readings().get(0).length()))
            .toList();
    for (Series series : finestFirst) {
      NavigableMap<Instant, Duration> finer =
          taken.computeIfAbsent(series.channel(), name -> new TreeMap<>());
      boolean told = (series.power() && hasEnergy) || series.channel().equals("net") != hasNet;
      List<Reading> kept =
          series.readings().stream().filter(reading -> !told && !hasFiner(finer, reading)).toList();
      if (kept.size() < series.readings().size()) {
        findings.note(
            "Readings from line "
                + series.readings().get(0).line()
                + " on were passed over where others tell of the same energy.");
      }
      for (Reading reading : kept) {
        findings.add(meter, series.channel(), reading);
        finer.put(reading.start(), reading.length());
      }
    }
  }

  private static boolean hasFiner(NavigableMap<Instant, Duration> taken, Reading reading) {
    Map.Entry<Instant, Duration> next = taken.ceilingEntry(reading.start());
    return next != null
        && next.getKey().isBefore(reading.end())
        && next.getValue().compareTo(reading.length()) < 0;
  }

  /** Each meter's title, numbered where two have the same. */
  private Map<Entry, String> meterNames() {
    Map<Entry, String> names = new HashMap<>();
    Map<String, Integer> uses = new HashMap<>();
    for (Entry point : all("usagepoint")) {
      String title =
          point.fields.getOrDefault("title", point.self.substring(point.self.lastIndexOf('/') + 1));
      int use = uses.merge(title, 1, Integer::sum);
      names.put(point, use == 1 ? title : title + " " + use);
    }
    return names;
  }

  private boolean isUsable(Entry type) {
    String flaw = "";
    long unit = code(type, "uom");
    if (!ELECTRICITY.contains(code(type, "commodity")) || (unit != WATT_HOURS && unit != WATTS)) {
      flaw = "they are not active electrical energy (uom " + unit + ")";
    } else if (!CHANNELS.containsKey(code(type, "flowdirection"))) {
      flaw = "their flowDirection is not forward, reverse or net";
    } else if (!PER_INTERVAL.contains(code(type, "accumulationbehaviour"))
        || !WHOLE_VALUE.contains(code(type, "dataqualifier"))) {
      flaw = "they are a register's or a peak's, not each interval's own";
    }
    if (!flaw.isEmpty()) {
      findings.note(
          "The readings of the ReadingType on line "
              + type.line
              + " were passed over: "
              + flaw
              + ".");
    }
    return flaw.isEmpty();
  }

  private Optional<Reading> readingOf(Interval interval, Entry type) {
    if (interval.value.isEmpty()) {
      findings.problem("Gap: " + file.name() + " line " + interval.line + " has no value.");
      return Optional.empty();
    }
    Instant start =
        Instant.ofEpochSecond(
            (long) number(interval.start, "start", interval.line, 0, LAST_SECOND));
    String seconds =
        interval.duration.isEmpty()
            ? type.fields.getOrDefault("intervallength", "")
            : interval.duration;
    Duration length =
        Duration.ofSeconds((long) number(seconds, "duration", interval.line, 1, LAST_SECOND));
    double value =
        number(interval.value, "value", interval.line, -(1L << 47), 1L << 47)
            * Math.pow(
                10,
                number(
                    type.fields.getOrDefault("poweroftenmultiplier", "0"),
                    "powerOfTenMultiplier",
                    type.line,
                    -12,
                    12));
    double kwh = (code(type, "uom") == WATTS ? Unit.W : Unit.WH).kwh(value, length);
    String qualities =
        interval.qualities.isBlank()
            ? type.fields.getOrDefault("defaultquality", "")
            : interval.qualities;
    // Utilities write what flows in reverse with either sign.
    return Optional.of(
        new Reading(
            start,
            start.plus(length),
            code(type, "flowdirection") == REVERSE ? -Math.abs(kwh) : kwh,
            ESTIMATED.matcher(qualities).find(),
            0,
            file.name(),
            interval.line));
  }

  /** The entry that links to this one's collection, or whose address begins this one's. */
  private Optional<Entry> above(Entry entry, String resource) {
    return Stream.concat(
            Stream.of(entry.up),
            Stream.iterate(
                    entry.self, href -> href.substring(0, Math.max(0, href.lastIndexOf('/'))))
                .limit(6))
        .filter(href -> !href.isEmpty())
        .flatMap(href -> Stream.ofNullable(owners.get(List.of(resource, href))))
        .findFirst()
        .or(() -> only(resource));
  }

  private List<Entry> all(String resource) {
    return byResource.getOrDefault(resource, List.of());
  }

  private Optional<Entry> only(String resource) {
    return all(resource).size() == 1 ? Optional.of(all(resource).get(0)) : Optional.empty();
  }

  private long code(Entry type, String field) {
    return (long) number(type.fields.getOrDefault(field, "0"), field, type.line, 0, 65_535);
  }

  private double number(String text, String field, int line, long least, long most) {
    double value = ProtoJson.isDecimal(text) ? Double.parseDouble(text) : Double.NaN;
    if (!(value >= (double) least && value <= (double) most)) {
      throw file.refuse(
          line,
          field
              + " must be a number from "
              + least
              + " to "
              + most
              + ", not "
              + TextFile.quote(text));
    }
    return value;
  }
}
