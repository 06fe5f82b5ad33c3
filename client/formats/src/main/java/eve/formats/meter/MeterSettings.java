package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.table.Stamp;
import eve.formats.table.Zones;
import eve.sdk.internal.Spelling;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** How to read a meter file. What is null is found from the file, or asked for. */
public record MeterSettings(
    @Nullable String timeZone,
    @Nullable String meter,
    List<String> channels,
    @Nullable String timeColumn,
    @Nullable String endColumn,
    @Nullable String dateColumn,
    List<String> importColumns,
    List<String> exportColumns,
    List<String> importRows,
    List<String> exportRows,
    @Nullable String meterColumn,
    @Nullable Unit unit,
    @Nullable Values values,
    @Nullable Integer readingMinutes,
    Stamp.@Nullable DateOrder dateOrder,
    @Nullable Decimal decimal) {
  /** Leaves everything to be found from the file. */
  public static MeterSettings none() {
    return new MeterSettings(
        null, null, List.of(), null, null, null, List.of(), List.of(), List.of(), List.of(), null,
        null, null, null, null, null);
  }

  List<String> rows(Meaning.Way way) {
    return way == Meaning.Way.IMPORT ? importRows : exportRows;
  }

  boolean namesColumns() {
    return !importColumns.isEmpty() || !exportColumns.isEmpty();
  }

  /** The zone of times without an offset, if one is given. */
  public Optional<ZoneId> zone() {
    return Optional.ofNullable(timeZone)
        .map(name -> Zones.named(name, cause -> new BadInputException("--time-zone: " + cause)));
  }

  /** What a table's values are. */
  public enum Values {
    INTERVAL,
    REGISTER
  }

  /** A decimal mark. */
  public enum Decimal {
    POINT,
    COMMA
  }

  /**
   * Reads a meter file of any format, or an archive of such files.
   *
   * @throws BadInputException naming the file, the place and the cause
   */
  public MeterFile read(Path path) {
    if (readingMinutes != null) {
      Ranges.within("--reading-minutes", readingMinutes, 1, 366 * 1440);
    }
    Findings findings = new Findings();
    for (Map.Entry<LongFile, Meaning.Way> sheet : Sheets.open(path, findings).entrySet()) {
      LongFile file = sheet.getKey();
      TextFile head = file.head();
      if (head.text().stripLeading().startsWith("<")) {
        GreenButton.read(file, findings);
      } else if (Nem12.recognises(head)) {
        Nem12.read(file, channels, findings);
      } else {
        readTable(file, TableUse.own(sheet.getValue()), findings);
      }
    }
    if (findings.meters.isEmpty()) {
      throw new BadInputException(
          (path + ": has no readings of active energy. " + String.join(" ", findings.notes()))
              .strip());
    }
    if (meter != null) {
      findings
          .meters
          .keySet()
          .retainAll(Set.of(choose(path, "meter", meter, findings.meters.keySet())));
    }
    if (!channels.isEmpty()) {
      Set<String> known = new TreeSet<>();
      findings.meters.values().forEach(own -> known.addAll(own.keySet()));
      List<String> chosen =
          channels.stream().map(name -> choose(path, "channel", name, known)).toList();
      findings.meters.values().forEach(own -> own.keySet().retainAll(chosen));
      findings.meters.values().removeIf(Map::isEmpty);
    }
    return MeterFile.of(path.toString(), findings);
  }

  private void readTable(LongFile file, TableUse use, Findings findings) {
    findings.formats.add(file.sheet().isEmpty() ? Findings.CSV : Findings.EXCEL);
    MeterTable table = new MeterTable(file, this, use, findings);
    for (String name : table.meters()) {
      table
          .flowsOf(name, Optional.empty())
          .forEach(
              (way, readings) ->
                  findings.addAll(name, way == Meaning.Way.EXPORT ? "export" : "import", readings));
      table.forget(name);
    }
  }

  private static String choose(Path path, String what, String typed, Set<String> known) {
    return Spelling.match(typed, known)
        .orElseThrow(
            () ->
                new BadInputException(
                    path
                        + ": has no "
                        + what
                        + " "
                        + TextFile.quote(typed)
                        + ". "
                        + (known.equals(Set.of(""))
                            ? "It names none."
                            : Spelling.hint(typed, known))));
  }
}
