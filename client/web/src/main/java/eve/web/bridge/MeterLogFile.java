package eve.web.bridge;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.crypto.DurableFile;
import eve.formats.JsonFile;
import eve.formats.Labels;
import eve.formats.TextFile;
import eve.genesis.Calendar;
import eve.ledger.Limits;
import eve.network.community.ImportReport.Fate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** A {@link MeterLog} on disk. It is replaced as a whole, so a crash leaves the old or the new. */
record MeterLogFile(Path path, String networkId, Calendar calendar) {
  private static final int FORMAT = 1;
  private static final long MAX_KWH = (long) Reading.MAX_KWH;

  /** Reads the log, which is empty if there is no file. A damaged one is refused and left alone. */
  MeterLog read() {
    if (Files.notExists(path)) {
      return new MeterLog(calendar, Map.of(), Optional.empty(), Limits.MAX_POWER_KW);
    }
    JsonFile file = JsonFile.read(TextFile.read(path));
    JsonFile version = file.required("format_version");
    if (version.whole(1, Integer.MAX_VALUE) != FORMAT) {
      throw version.refuse("is that of a later release of EVE");
    }
    file =
        file.withKeys(
            List.of(
                "format_version",
                "network",
                "limit_kw",
                "counters",
                "refused_counters",
                "intervals"));
    if (!file.required("network").text().equals(networkId)) {
      throw file.required("network").refuse("is not that of this member's genesis");
    }
    Map<Long, MeterLog.Interval> intervals = new TreeMap<>();
    for (JsonFile item : file.required("intervals").items()) {
      JsonFile interval = item.withKeys(List.of("start", "fate", "pieces"));
      long start = millis(interval.required("start"));
      List<MeterLog.Piece> pieces =
          interval.required("pieces").items().stream().map(MeterLogFile::piece).toList();
      if (pieces.isEmpty()) {
        throw interval.refuse("has one without pieces");
      }
      intervals.put(
          start, new MeterLog.Interval(pieces, interval.get("fate").map(MeterLogFile::fate)));
    }
    Optional<Reading.Counters> stray = file.get("refused_counters").map(MeterLogFile::counters);
    return new MeterLog(
        calendar,
        intervals,
        file.get("counters").map(last -> new Counting(counters(last), stray)),
        file.get("limit_kw").map(kw -> kw.number(0, MAX_KWH)).orElse((double) Limits.MAX_POWER_KW));
  }

  private static MeterLog.Piece piece(JsonFile typed) {
    JsonFile piece = typed.withKeys(List.of("from", "to", "net_kwh", "spread"));
    return new MeterLog.Piece(
        millis(piece.required("from")),
        millis(piece.required("to")),
        piece.required("net_kwh").number(-MAX_KWH, MAX_KWH),
        millis(piece.required("spread")));
  }

  private static Reading.Counters counters(JsonFile typed) {
    JsonFile counters = typed.withKeys(List.of("time", "import_kwh", "export_kwh"));
    return new Reading.Counters(
        millis(counters.required("time")),
        counters.required("import_kwh").number(0, MAX_KWH),
        counters.required("export_kwh").number(0, MAX_KWH));
  }

  private static Fate fate(JsonFile word) {
    return Fate.valueOf(
        word.choice(Arrays.stream(Fate.values()).map(Labels::label).toList())
            .toUpperCase(Locale.ROOT));
  }

  private static long millis(JsonFile value) {
    return value.whole(0, Long.MAX_VALUE);
  }

  /** Returns once the log would outlive a power cut. */
  void write(MeterLog log) throws IOException {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("format_version", FORMAT)
            .put("network", networkId)
            .put("limit_kw", log.limitKw());
    log.counting().ifPresent(counting -> put(json.putObject("counters"), counting.last()));
    log.counting()
        .flatMap(Counting::stray)
        .ifPresent(stray -> put(json.putObject("refused_counters"), stray));
    ArrayNode intervals = json.putArray("intervals");
    log.intervals()
        .forEach(
            (start, interval) -> {
              ObjectNode item = intervals.addObject().put("start", start);
              interval.fate().ifPresent(fate -> item.put("fate", label(fate)));
              ArrayNode pieces = item.putArray("pieces");
              for (MeterLog.Piece piece : interval.pieces()) {
                pieces
                    .addObject()
                    .put("from", piece.from())
                    .put("to", piece.to())
                    .put("net_kwh", piece.netKwh())
                    .put("spread", piece.spreadMillis());
              }
            });
    DurableFile.output(path, DurableFile.text(json + "\n"), DurableFile.OWNER_ONLY);
  }

  private static void put(ObjectNode json, Reading.Counters counters) {
    json.put("time", counters.time())
        .put("import_kwh", counters.importKwh())
        .put("export_kwh", counters.exportKwh());
  }
}
