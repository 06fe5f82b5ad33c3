package eve.formats.meter;

import static java.util.Objects.requireNonNull;

import eve.formats.LongFile;
import eve.formats.meter.AtomFeed.Block;
import eve.formats.meter.AtomFeed.Entry;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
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

  /** Phases: unstated, all three, and both halves of a split phase; each without its neutral. */
  private static final Set<Long> ALL_PHASES = Set.of(0L, 224L, 768L);

  private final LongFile file;
  private final Findings findings;
  private final Map<String, List<Entry>> byResource;

  /** By resource and address: the entry that has that address, or that links to it. */
  private final Map<List<String>, Entry> owners = new HashMap<>();

  /**
   * Series that together tell of one flow.
   *
   * @param split which of phase, time of use, tier and critical peak they differ in
   * @param millis the length of their first reading
   */
  private record Family(String channel, boolean power, List<Boolean> split, long millis) {}

  private GreenButton(LongFile file, Findings findings) {
    this.file = file;
    this.findings = findings;
    List<Entry> entries = AtomFeed.entries(file, findings);
    byResource = entries.stream().collect(Collectors.groupingBy(entry -> entry.resource));
    entries.forEach(entry -> owners.putIfAbsent(List.of(entry.resource, entry.self), entry));
    entries.forEach(
        entry ->
            entry.related.forEach(
                href -> owners.putIfAbsent(List.of(entry.resource, href), entry)));
  }

  static void read(LongFile file, Findings findings) {
    findings.formats.add("Green Button");
    new GreenButton(file, findings).read();
  }

  private void read() {
    if (all("intervalblock").isEmpty()) {
      findings.note(file.name() + " was passed over: it has no Green Button IntervalBlock.");
    }
    Map<String, Map<Entry, List<Block>>> meters = new TreeMap<>();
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
        meters
            .computeIfAbsent(meter, name -> new LinkedHashMap<>())
            .computeIfAbsent(type, key -> new ArrayList<>())
            .addAll(block.blocks);
      }
      block.blocks.clear();
    }
    meters.forEach(
        (meter, types) -> {
          addOnce(meter, families(types));
          types.clear();
        });
  }

  /** Adds up the series that are parts of one flow. */
  private Map<Family, List<Reading>> families(Map<Entry, List<Block>> types) {
    Map<Family, Map<List<Long>, List<Reading>>> parts = new LinkedHashMap<>();
    types.forEach(
        (type, blocks) ->
            blocks.stream()
                .flatMap(block -> readingsOf(block, type).stream())
                .collect(
                    Collectors.groupingBy(
                        one -> one.origin().series(), LinkedHashMap::new, Collectors.toList()))
                .forEach(
                    (own, readings) -> {
                      List<Long> part = partOf(type, own, readings.get(0).line());
                      Family family =
                          new Family(
                              requireNonNull(CHANNELS.get(code(type, "flowdirection"))),
                              code(type, "uom") == WATTS,
                              part.stream().map(code -> code != 0).toList(),
                              readings.get(0).millis());
                      parts
                          .computeIfAbsent(family, key -> new LinkedHashMap<>())
                          .computeIfAbsent(part, key -> new ArrayList<>())
                          .addAll(readings);
                    }));
    Map<Family, List<Reading>> sums = new LinkedHashMap<>();
    parts.forEach(
        (family, own) -> {
          List<List<Reading>> all = List.copyOf(own.values());
          sums.put(family, all.size() == 1 ? all.get(0) : Parts.sum(all, findings));
        });
    return sums;
  }

  /** A code for each of {@link AtomFeed#PARTS}, which is 0 for the whole. */
  private List<Long> partOf(Entry type, String ofReading, long line) {
    String[] own = ofReading.split("/", -1);
    List<Long> part = new ArrayList<>();
    for (String field : AtomFeed.PARTS) {
      String text = own[part.size()];
      part.add(
          text.isEmpty()
              ? code(type, field)
              : (long) AtomFeed.number(file, text, field, line, 0, 65_535));
    }
    part.set(0, ALL_PHASES.contains(part.get(0) & ~1L) ? 0 : part.get(0) & ~1L);
    return part;
  }

  /**
   * A file may tell of the same energy twice: by the day and the hour, whole and in parts, as
   * power, or as a net. The whole goes before its parts, unless they are finer and come to as much.
   */
  private void addOnce(String meter, Map<Family, List<Reading>> all) {
    boolean hasEnergy = all.keySet().stream().anyMatch(family -> !family.power());
    List<String> channels = all.keySet().stream().map(Family::channel).toList();
    boolean hasNet = channels.contains("net") && !channels.containsAll(List.of("import", "export"));
    Map<Family, Long> ranks = new HashMap<>();
    all.forEach(
        (family, readings) -> {
          boolean whole =
              all.entrySet().stream()
                  .anyMatch(
                      other ->
                          other.getKey().channel().equals(family.channel())
                              && !other.getKey().split().contains(true)
                              && other.getKey().millis() > family.millis()
                              && Parts.agree(readings, other.getValue()));
          ranks.put(family, whole ? 0 : family.split().stream().filter(is -> is).count());
        });
    Map<String, NavigableMap<Long, Long>> taken = new HashMap<>();
    for (Family family :
        all.keySet().stream()
            .sorted(
                Comparator.comparing((Family one) -> ranks.getOrDefault(one, 0L))
                    .thenComparing(Family::millis))
            .toList()) {
      List<Reading> readings = all.getOrDefault(family, List.of());
      NavigableMap<Long, Long> before =
          taken.computeIfAbsent(family.channel(), name -> new TreeMap<>());
      boolean told = (family.power() && hasEnergy) || family.channel().equals("net") != hasNet;
      List<Reading> kept =
          readings.stream().filter(one -> !told && !overlaps(before, one)).toList();
      if (kept.size() < readings.size()) {
        findings.note(
            "Readings from line "
                + readings.get(0).line()
                + " on were passed over where others tell of the same energy.");
      }
      findings.addAll(meter, family.channel(), kept);
      kept.forEach(one -> before.put(one.start(), one.end()));
    }
  }

  private static boolean overlaps(NavigableMap<Long, Long> taken, Reading reading) {
    Map.Entry<Long, Long> last = taken.lowerEntry(reading.end());
    return last != null && last.getValue() > reading.start();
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

  /** A reading without a time follows the one before it, from its block's start. */
  private List<Reading> readingsOf(Block block, Entry type) {
    double scale =
        Math.pow(
            10,
            AtomFeed.number(
                file,
                type.fields.getOrDefault("poweroftenmultiplier", "0"),
                "powerOfTenMultiplier",
                type.line,
                -12,
                12));
    long usual =
        (long)
            AtomFeed.number(
                file,
                type.fields.getOrDefault("intervallength", "0"),
                "intervalLength",
                type.line,
                0,
                Integer.MAX_VALUE);
    int count = block.readings().count();
    usual =
        usual == 0 && count > 0 && block.seconds() % count == 0 ? block.seconds() / count : usual;
    Unit unit = code(type, "uom") == WATTS ? Unit.W : Unit.WH;
    boolean reverse = code(type, "flowdirection") == REVERSE;
    boolean estimated = AtomFeed.ESTIMATED.contains(type.fields.getOrDefault("defaultquality", ""));
    List<Reading> readings = new ArrayList<>();
    long next = block.start();
    long untimed = 0;
    for (Reading written : block.readings().unpack()) {
      long start = written.start() == AtomFeed.UNSTATED ? next : written.start();
      long seconds = written.millis() == 0 ? usual : written.millis();
      untimed = written.start() == AtomFeed.UNSTATED ? written.line() : 0;
      if (written.isEmpty()) {
        findings.problem("Gap: " + written.place() + " has no value.");
      } else if (start == AtomFeed.UNSTATED || seconds == 0) {
        throw file.refuse(
            written.line(),
            "this reading needs a start and a duration, or its block an interval and its ReadingType an intervalLength");
      } else {
        double kwh = unit.kwh(written.value() * scale, 1000 * seconds);
        Reading.Origin own = written.origin();
        // Utilities write what flows in reverse with either sign.
        readings.add(
            new Reading(
                1000 * start,
                1000 * (start + seconds),
                reverse ? -Math.abs(kwh) : kwh,
                new Reading.Origin(
                    own.file(), own.series(), own.revision() > 0 ? own.estimated() : estimated, 0),
                written.line()));
      }
      next = start == AtomFeed.UNSTATED ? start : start + seconds;
    }
    if (untimed > 0 && block.seconds() > 0 && next != block.start() + block.seconds()) {
      findings.problem(
          file.name()
              + " line "
              + untimed
              + ": readings without a time do not fill their block. They count from its start, and may belong later.");
    }
    return readings;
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
    return (long)
        AtomFeed.number(file, type.fields.getOrDefault(field, "0"), field, type.line, 0, 65_535);
  }
}
