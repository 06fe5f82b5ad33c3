package eve.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.formats.community.OperatorFile;
import eve.formats.meter.Flags;
import eve.formats.meter.MeterFile;
import eve.formats.table.CsvTable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.dhatim.fastexcel.VisibilityState;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WorkbookTest {
  /** 13 June 2025. */
  private static final double DAY = 45_821;

  @TempDir Path dir;

  private Path write(Consumer<Workbook> sheets) throws IOException {
    Path path = dir.resolve("book.xlsx");
    try (OutputStream out = Files.newOutputStream(path);
        Workbook book = new Workbook(out, "test", "1.0")) {
      sheets.accept(book);
    }
    return path;
  }

  private static void row(Worksheet sheet, int row, Object... cells) {
    for (int k = 0; k < cells.length; k++) {
      if (cells[k] instanceof Number number) {
        sheet.value(row, k, number);
      } else {
        sheet.value(row, k, (String) cells[k]);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"dd.mm.yyyy hh:mm", "m/d/yy h:mm AM/PM", "[$-409]d-mmm;@", "General"})
  void serialDatesAndNumbersAreReadWhateverTheirFormat(String format) throws IOException {
    Path path =
        write(
            book -> {
              row(book.newWorksheet("Info"), 0, "Made for you");
              Worksheet sheet = book.newWorksheet("Data");
              row(sheet, 2, "Datum", "Bezug; kWh");
              row(sheet, 3, DAY + 0.5, 1.234);
              row(sheet, 4, DAY + 0.5 + 1.0 / 96 - 1e-9, 0.1 + 0.2);
              sheet.range(3, 0, 4, 0).style().format(format).set();
              sheet.range(3, 1, 4, 1).style().format("#,##0 \"kWh daily\"").set();
            });

    MeterFile file = Flags.of("--time-zone UTC").read(path);

    assertThat(file.format()).isEqualTo("Excel");
    assertThat(file.importKwh()).isEqualTo(1.234 + 0.3);
    assertThat(file.last()).isEqualTo(Instant.parse("2025-06-13T12:30:00Z"));
    assertThat(file.problems()).isEmpty();
    assertThat(file.notes()).singleElement().asString().contains("(Info) was passed over");
  }

  @Test
  void aTimeOfDayMayStandApartAndASheetOfTotalsCountsOnce() throws IOException {
    Path path =
        write(
            book -> {
              Worksheet halves = book.newWorksheet("Halves");
              row(halves, 0, "date", "end", "kWh");
              for (int k = 0; k < 4; k++) {
                row(halves, k + 1, DAY + k / 2, 0.5 + 0.5 * (k % 2), 2 + k % 2);
              }
              halves.range(1, 0, 4, 0).style().format("yyyy-mm-dd").set();
              halves.range(1, 1, 4, 1).style().format("[h]:mm").set();
              Worksheet days = book.newWorksheet("Days");
              row(days, 0, "date", "kWh");
              row(days, 1, "2025-06-13", 5);
              row(days, 2, "2025-06-14", 5);
            });

    MeterFile file = Flags.of("--time-zone UTC").read(path);

    assertThat(file.importKwh()).isEqualTo(10);
    assertThat(file.channels().get(0).count()).isEqualTo(4);
    assertThat(file.problems()).isEmpty();
  }

  @Test
  void aSheetsNameMayCastDoubtOnItsDirection() throws IOException {
    Path path =
        write(
            book -> {
              Worksheet sheet = book.newWorksheet("Export");
              row(sheet, 0, "time", "kWh");
              row(sheet, 1, "2025-06-13T12:00Z", 1);
            });

    assertThatThrownBy(() -> Flags.of("").read(path))
        .hasMessageContainingAll("\"Export\"", "--export-column");
  }

  @Test
  void sheetsMayBeNamedForTheirDirectionOrMedium() throws IOException {
    Path path =
        write(
            book -> {
              for (String name : List.of("Gas", "Einspeisung", "Bezug")) {
                Worksheet sheet = book.newWorksheet(name);
                row(sheet, 0, "meter", "start", "kWh");
                row(sheet, 1, "P1", "2025-06-13T12:00Z", name.length());
              }
            });
    List<Long> net = new ArrayList<>();

    MeterFile file = Flags.of("--reading-minutes 60").read(path);
    OperatorFile.open(path, ZoneOffset.UTC, Duration.ofHours(1))
        .read(row -> net.add(row.energyMwh()));

    assertThat(List.of(file.importKwh(), file.exportKwh())).containsExactly(5.0, 11.0);
    assertThat(net).containsExactly(6_000_000L);
  }

  @Test
  void aRowThatRepeatsALongTextIsRefused() throws IOException {
    Path path =
        write(
            book ->
                row(
                    book.newWorksheet("A"),
                    6,
                    Collections.nCopies(3000, "x".repeat(30_000)).toArray()));

    assertThatThrownBy(() -> TextFile.read(path)).hasMessageContainingAll("line 7", "65,536");
  }

  @Test
  void anyTableMayBeAWorkbook() throws IOException {
    Consumer<Worksheet> members =
        sheet -> {
          row(sheet, 1, "id", "amount");
          row(sheet, 3, "Zoë \"Z\",\nB", 1.125);
        };
    Path path =
        write(
            book -> {
              row(book.newWorksheet("Notes"), 0, "Paid in June");
              members.accept(book.newWorksheet("Now"));
              Worksheet old = book.newWorksheet("Old");
              members.accept(old);
              old.setVisibilityState(VisibilityState.HIDDEN);
            });

    CsvTable.Row row =
        new CsvTable(TextFile.read(path), List.of("id", "amount"), List.of("amount")).rows().get(0);

    assertThat(List.of(row.line(), row.text("id"), row.number("amount")))
        .containsExactly(4L, "Zoë \"Z\", B", 1.125);
    write(book -> List.of("A", "B").forEach(name -> members.accept(book.newWorksheet(name))));
    assertThatThrownBy(() -> TextFile.read(path))
        .hasMessageContainingAll("\"A\", \"B\"", "Hide all but one");
    Files.write(path, Arrays.copyOf(Files.readAllBytes(path), 900));
    assertThatThrownBy(() -> TextFile.read(path)).hasMessageContainingAll("book.xlsx", "cut short");
  }
}
