package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.table.Stamp;
import eve.formats.table.TimeColumn;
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
    @Nullable String importColumn,
    @Nullable String exportColumn,
    @Nullable String meterColumn,
    @Nullable Unit unit,
    @Nullable Values values,
    @Nullable Integer readingMinutes,
    Stamp.@Nullable DateOrder dateOrder,
    @Nullable Decimal decimal) {
  /** Leaves everything to be found from the file. */
  public static MeterSettings none() {
    return ofColumn(null);
  }

  /** Names only the column of values. */
  public static MeterSettings ofColumn(@Nullable String column) {
    return new MeterSettings(
        null, null, List.of(), null, null, null, column, null, null, null, null, null, null, null);
  }

  /** The zone of times without an offset, if one is given. */
  public Optional<ZoneId> zone() {
    return Optional.ofNullable(timeZone)
        .map(
            name -> TimeColumn.zone(name, cause -> new BadInputException("--time-zone: " + cause)));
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
    Optional<ZoneId> zone = zone();
    Findings findings = new Findings();
    for (TextFile file : Archive.unpack(path, findings)) {
      if (file.text().stripLeading().startsWith("<")) {
        GreenButton.read(file, findings);
      } else if (Nem12.recognises(file)) {
        Nem12.read(file, channels, findings);
      } else {
        MeterCsv.read(file, this, zone, findings);
      }
    }
    if (findings.meters.isEmpty()) {
      throw new BadInputException(
          (path + ": has no readings of active energy. " + String.join(" ", findings.notes))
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
