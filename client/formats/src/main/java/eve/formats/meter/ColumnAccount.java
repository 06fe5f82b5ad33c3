package eve.formats.meter;

import eve.formats.LongFile;
import eve.formats.TextFile;
import eve.formats.meter.Meaning.Medium;
import eve.formats.meter.Meaning.Way;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Names the columns of a table that were passed over, and asks where one of them may matter. */
record ColumnAccount(LongFile file, TableScan scan, MeterSettings settings, TableUse use) {
  private static final int MOST_NAMED_COLUMNS = 20;

  void give(Findings findings) {
    Map<Integer, String> unused = new TreeMap<>(scan.shape.unused);
    scan.shape.labels.stream()
        .filter(Label::isSilent)
        .map(label -> label.column)
        .filter(k -> !scan.head.columns().get(k).isEmpty())
        .forEach(k -> unused.put(k, ""));
    if (!settings.namesColumns() && !scan.shape.isDirected() && use.sheet() == Way.NONE) {
      doubt(unused)
          .ifPresent(
              what -> {
                throw file.refuse(
                    what
                        + " leaves open whether "
                        + TextFile.quote(scan.shape.values.get(0).name())
                        + " is all the electricity, and which way it flowed. "
                        + TableShape.NAME_COLUMNS
                        + " Name one alone only if every row is electricity, and has that direction.");
              });
    }
    if (!unused.isEmpty()) {
      findings.note(
          file.name()
              + " has columns that were passed over: "
              + unused.entrySet().stream()
                  .limit(MOST_NAMED_COLUMNS)
                  .map(
                      entry ->
                          TextFile.quote(scan.head.nameOf(entry.getKey()))
                              + (entry.getValue().isEmpty() ? "" : " (" + entry.getValue() + ")"))
                  .collect(Collectors.joining(", "))
              + (unused.size() > MOST_NAMED_COLUMNS ? " and more." : "."));
    }
    if (use.isCommunity()
        && use.sheet() == Way.NONE
        && !scan.shape.isDirected()
        && !scan.kinds.says(one -> one.way() != Way.NONE)) {
      findings.note(
          file.name()
              + " has no column of "
              + (scan.shape.values.get(0).meaning().way().isOut() ? "imports" : "exports")
              + ", so they count as 0.");
    }
  }

  /** What speaks against taking values of one direction, or of none, for imports of electricity. */
  private Optional<String> doubt(Map<Integer, String> unused) {
    boolean told = scan.kinds.says(one -> one.way() != Way.NONE);
    boolean unnamed =
        !told && scan.shape.values.stream().anyMatch(one -> one.meaning().way() == Way.NONE);
    boolean electric =
        scan.kinds.says(one -> one.medium() == Medium.ELECTRICITY)
            || scan.shape.values.stream()
                .anyMatch(one -> one.meaning().medium() == Medium.ELECTRICITY);
    Stream<Integer> columns =
        Stream.of(
                unused.keySet().stream()
                    .filter(k -> !electric && Vocabulary.hintsAtGas(scan.head.titles().get(k))),
                scan.shape.labels.stream()
                    .filter(label -> unnamed && label.isForeign())
                    .map(label -> label.column),
                // On bills, any other column may hold the second direction, or say which a row has.
                unused.keySet().stream()
                    .filter(k -> !told && use.isCommunity() && "".equals(unused.get(k))))
            .flatMap(some -> some);
    return new Overhead(scan.head, scan.shape.blocks.size() > 1)
        .doubt(file.sheet())
        .filter(title -> unnamed)
        .map(title -> "the title " + TextFile.quote(title))
        .or(
            () ->
                columns.findFirst().map(k -> "the column " + TextFile.quote(scan.head.nameOf(k))));
  }
}
