package eve.network.consortium;

import eve.bids.BidKind;
import eve.crypto.Attributes;
import eve.crypto.CertificateFiles;
import eve.crypto.DurableFile;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.sdk.internal.Spelling;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A table of members to enrol: a row names a signing request, or says what keys to make. */
public final class EnrolmentFile {
  static final int MAX_ROWS = 100_000;

  private static final List<String> KINDS =
      Stream.concat(
              Arrays.stream(BidKind.values()).map(BidKind::label), Stream.of("meter", "sensor"))
          .toList();
  private static final List<String> NUMBERS =
      List.of("bus", "limit_kw", "sigma_kw", "reading_minutes");
  private static final List<String> KNOWN =
      Stream.concat(Stream.of("id", "asset", "request", "prosumer"), NUMBERS.stream()).toList();

  private EnrolmentFile() {}

  /**
   * Reads the rows and drafts their keys, but writes nothing. Keys from an earlier try are kept.
   */
  public static List<Applicant> read(Path path, String organisation, SensorSpec defaults, Path out)
      throws IOException {
    TextFile file = TextFile.read(path);
    CsvTable table = new CsvTable(file, List.of("id"), List.of());
    for (String column : table.columns()) {
      // A misspelt optional column would otherwise be dropped in silence. Others are the user's
      // own.
      if (!KNOWN.contains(column) && Spelling.hint(column, KNOWN).startsWith("Did you mean")) {
        throw file.refuse(
            "the column "
                + TextFile.quote(column)
                + " is unknown. "
                + Spelling.hint(column, KNOWN));
      }
    }
    table.learnDecimalMark(NUMBERS);
    if (table.rows().size() > MAX_ROWS) {
      throw file.refuse("it has more than " + MAX_ROWS + " rows. Split it.");
    }
    Map<String, Long> lines = new HashMap<>();
    List<BadInputException.Reading<Applicant>> rows = new ArrayList<>();
    for (CsvTable.Row row : table.rows()) {
      Long first = lines.put(Attributes.normal(row.text("id")), row.line());
      if (first != null) {
        throw row.refuse("id", TextFile.quote(row.text("id")) + " is already on line " + first);
      }
      String source = file.name() + " line " + row.line();
      SensorSpec meter = meter(row, defaults);
      if (row.text("request").isEmpty()) {
        Attributes who = attributes(row, organisation, out);
        rows.add(() -> Applicant.drafted(source, Applicant.place(out, who.id(), ""), who, meter));
      } else {
        Applicant applicant =
            new Applicant(
                source,
                BadInputException.unlessRead(
                    () -> CertificateFiles.requestsIn(path.resolveSibling(row.text("request")))),
                meter,
                List.of());
        requireSame(row, applicant.who());
        rows.add(() -> applicant);
      }
    }
    return DurableFile.inBulk(rows, BadInputException.Reading::read);
  }

  private static Attributes attributes(CsvTable.Row row, String organisation, Path out) {
    String kind =
        Spelling.match(row.text("asset"), KINDS)
            .orElseThrow(
                () ->
                    row.refuse(
                        "asset",
                        TextFile.quote(row.text("asset"))
                            + " is unknown. "
                            + Spelling.hint(row.text("asset"), KINDS)));
    boolean prosumer = BidKind.ofLabel(kind).isPresent();
    // A sensor's id is the grid's, and keys that were made before keep the spelling that they have.
    String id =
        !prosumer || Files.exists(Applicant.place(out, row.text("id"), ""))
            ? row.text("id")
            : Attributes.normal(row.text("id"));
    if (!Attributes.isName(id) || (prosumer && !Attributes.isName(id + "-meter"))) {
      throw row.refuse("id", "an id has 1 to 58 bytes and no control characters");
    }
    return new Attributes(
        prosumer ? Role.PROSUMER : Role.METER,
        id,
        organisation,
        row.counting("bus"),
        prosumer ? kind : "");
  }

  private static void requireSame(CsvTable.Row row, Attributes asked) {
    if (!Attributes.normal(asked.id()).equals(Attributes.normal(row.text("id")))) {
      throw row.refuse("id", "the request is for " + TextFile.quote(asked.id()));
    }
    if (!row.text("bus").isEmpty() && row.counting("bus") != asked.bus()) {
      throw row.refuse("bus", "the request is for bus " + asked.bus());
    }
    if (!row.text("asset").isEmpty() && !attributesAsset(row).equals(asked.asset())) {
      throw row.refuse("asset", "the request is for " + TextFile.quote(asked.asset()));
    }
  }

  private static String attributesAsset(CsvTable.Row row) {
    return Spelling.match(row.text("asset"), KINDS)
        .map(kind -> BidKind.ofLabel(kind).isPresent() ? kind : "")
        .orElse("?");
  }

  private static SensorSpec meter(CsvTable.Row row, SensorSpec defaults) {
    SensorSpec.Builder meter = defaults.toBuilder();
    if (!row.text("limit_kw").isEmpty()) {
      meter.setLimitKw(row.number("limit_kw"));
    }
    if (!row.text("sigma_kw").isEmpty()) {
      meter.setSigmaKw(row.number("sigma_kw"));
    }
    if (!row.text("reading_minutes").isEmpty()) {
      meter.setReadingSeconds(
          60
              * Ranges.within(
                  "reading_minutes on line " + row.line(),
                  row.counting("reading_minutes"),
                  1,
                  1440));
    }
    if (!row.text("prosumer").isEmpty()) {
      meter.setProsumer(row.text("prosumer"));
    }
    return meter.build();
  }
}
