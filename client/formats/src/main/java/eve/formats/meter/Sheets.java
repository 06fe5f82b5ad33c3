package eve.formats.meter;

import eve.formats.Archive;
import eve.formats.LongFile;
import eve.formats.meter.Meaning.Medium;
import eve.formats.meter.Meaning.Way;
import eve.formats.table.CsvTable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What the names of a workbook's sheets say, where it has several. */
final class Sheets {
  private Sheets() {}

  /**
   * A file, or an archive's files, or the sheets with readings of electricity. Each has the
   * direction that its name gives it, if another sheet's name has the opposite.
   */
  static Map<LongFile, Way> open(Path path, Findings findings) {
    List<LongFile> all = Archive.open(path, findings::note);
    List<LongFile> files = new ArrayList<>();
    for (LongFile file : all) {
      if (all.size() == 1 || file.sheet().isEmpty()) {
        files.add(file);
      } else if (meaningOf(file).medium() == Medium.NOT_ELECTRICITY) {
        findings.note(file.name() + " was passed over: it is not electricity.");
      } else if (!CsvTable.isDated(file.head()) && !Nem12.recognises(file.head())) {
        findings.note(file.name() + " was passed over: it has no table with times.");
      } else {
        files.add(file);
      }
    }
    boolean opposites =
        files.stream().anyMatch(file -> meaningOf(file).way().isIn())
            && files.stream().anyMatch(file -> meaningOf(file).way() == Way.EXPORT);
    Map<LongFile, Way> ways = new LinkedHashMap<>();
    for (LongFile file : files) {
      Way way = meaningOf(file).way();
      ways.put(file, opposites && (way.isIn() || way == Way.EXPORT) ? way : Way.NONE);
    }
    return ways;
  }

  /** Among other words, such as in "Water Lane", a name says nothing. */
  private static Meaning meaningOf(LongFile file) {
    Meaning meaning = Vocabulary.of(file.sheet());
    return meaning.rest().matches("[\\d ]*") ? meaning : Meaning.NONE;
  }
}
