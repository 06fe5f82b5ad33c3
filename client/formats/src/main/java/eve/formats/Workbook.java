package eve.formats;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;

/** Finds the sheets of an Excel workbook that hold tables. */
final class Workbook {
  private Workbook() {}

  /** The sheets that are neither hidden nor empty. */
  static List<LongFile> sheets(Path path, Consumer<String> notes) throws IOException {
    List<Sheet> all;
    try (ReadableWorkbook book = SheetRows.open(path)) {
      all = book.getSheets().toList();
    }
    List<LongFile> sheets = new ArrayList<>();
    for (Sheet sheet : all) {
      String name = all.size() == 1 ? path.toString() : path + " (" + sheet.getName() + ")";
      LongFile file =
          new LongFile(name, sheet.getName(), () -> new SheetRows(path, name, sheet.getIndex()));
      if (sheet.getVisibility() != SheetVisibility.VISIBLE) {
        notes.accept(name + " was passed over: it is hidden.");
      } else if (!file.head().text().isBlank()) {
        sheets.add(file);
      }
    }
    if (sheets.isEmpty()) {
      throw new BadInputException(path + ": is empty");
    }
    return sheets;
  }

  /** The whole of the one sheet that holds a table. */
  static TextFile table(Path path) {
    List<LongFile> sheets = Archive.open(path, note -> {});
    if (sheets.isEmpty() || sheets.get(0).sheet().isEmpty()) {
      throw new BadInputException(path + ": is a zip archive. Unpack it.");
    }
    List<LongFile> tables =
        sheets.stream().filter(one -> sheets.size() == 1 || isTable(one.head())).toList();
    if (tables.size() != 1) {
      throw new BadInputException(
          path
              + ": any of its sheets could be meant: "
              + sheets.stream()
                  .map(one -> TextFile.quote(one.sheet()))
                  .collect(Collectors.joining(", "))
              + ". Hide all but one, or save that one as CSV.");
    }
    LongFile table = tables.get(0);
    StringBuilder text = new StringBuilder();
    table.read(part -> text.append(part.text().text()).length() <= TextFile.MAX_BYTES);
    if (text.length() > TextFile.MAX_BYTES) {
      throw table.refuse("is larger than the limit of 64 MiB");
    }
    return new TextFile(table.name(), text.toString());
  }

  private static boolean isTable(TextFile sheet) {
    return sheet.text().lines().filter(line -> line.contains("\",")).limit(2).count() == 2;
  }
}
