package eve.formats.meter;

import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A few whole days of one meter, as some utility might write them. */
final class RandomTable {
  private static final List<List<String>> DIRECTIONS =
      List.of(
          List.of("Import", "Export"),
          List.of("Bezug", "Einspeisung"),
          List.of("Afname", "Injectie"),
          List.of("1-1:1.29.0", "1-1:2.29.0"),
          List.of("A+", "A-"),
          List.of("Levering", "Teruglevering"),
          List.of("Mewn", "Allan"));

  final ZoneId zone;
  final Instant start;
  final Duration step;
  final int count;

  /** Import, and export. */
  final int[][] wh;

  /** What a user who knows the file would say to each question. */
  final List<String> answers = new ArrayList<>();

  private final Random random;
  private final char delimiter;
  private final boolean comma;
  private final boolean register;
  private final String unit;
  private final DateTimeFormatter day;
  private final List<String> directions;
  private final String text;

  RandomTable(Random random) {
    this.random = random;
    zone = ZoneId.of(pick("Europe/Vienna", "Europe/Lisbon", "America/Chicago"));
    LocalDate first =
        LocalDate.parse(pick("2025-03-08", "2025-03-29", "2025-06-02", "2025-10-25", "2025-11-01"));
    start = first.atStartOfDay(zone).toInstant();
    step = Duration.ofMinutes(pick(15, 30, 60));
    count =
        (int)
            Duration.between(start, first.plusDays(pick(1, 2, 3)).atStartOfDay(zone))
                .dividedBy(step);
    wh = new int[2][count];
    Arrays.setAll(wh[0], k -> random.nextInt(1800));
    Arrays.setAll(wh[1], k -> random.nextInt(3) == 0 ? random.nextInt(2500) : 0);
    delimiter = pick(',', ';', '\t');
    comma = delimiter != ',' && random.nextBoolean();
    register = random.nextInt(6) == 0;
    unit = register ? pick("kWh", "Wh") : pick("kWh", "Wh", "kW");
    String pattern = pick("yyyy-MM-dd", "dd.MM.yyyy", "d/M/yyyy", "M/d/yyyy", "EEE d MMM yyyy");
    day = DateTimeFormatter.ofPattern(pattern, pick(Locale.ENGLISH, Locale.GERMAN));
    directions = DIRECTIONS.get(random.nextInt(DIRECTIONS.size()));
    answers.addAll(
        List.of(
            "--date-order " + (pattern.startsWith("M") ? "mdy" : "dmy"),
            "--values " + (register ? "register" : "interval"),
            "--decimal " + (comma ? "comma" : "point"),
            "--unit " + unit));
    text =
        pick("", "Meter export\n\n", "Customer" + delimiter + "123456\n")
            + table()
            + pick("", "Total" + delimiter + "\n");
  }

  @SafeVarargs
  private <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }

  double totalKwh(int side) {
    return Arrays.stream(wh[side]).sum() / 1e3;
  }

  private ZonedDateTime at(int k) {
    return start.plus(step.multipliedBy(k)).atZone(zone);
  }

  private String stamp(int k) {
    return day.format(at(k)) + " " + at(k).toLocalTime();
  }

  private record Times(List<String> names, IntFunction<List<String>> cells) {}

  private Times times() {
    return switch (random.nextInt(register ? 3 : 9)) {
      case 0 -> new Times(List.of("time"), k -> List.of(at(k).toOffsetDateTime().toString()));
      case 1 -> new Times(List.of("Zeitpunkt"), k -> List.of(stamp(k)));
      case 2 ->
          new Times(
              List.of("Date", "Time"),
              k -> List.of(day.format(at(k)), at(k).toLocalTime().toString()));
      case 3 -> new Times(List.of(pick("Zeitpunkt", "Interval end")), k -> List.of(stamp(k + 1)));
      case 4 -> new Times(List.of("Von", "Bis"), k -> List.of(stamp(k), stamp(k + 1)));
      case 5 -> new Times(List.of("Period"), k -> List.of(stamp(k) + " - " + stamp(k + 1)));
      case 6 ->
          new Times(
              List.of("Day", "From", "To"),
              k ->
                  List.of(
                      day.format(at(k)),
                      at(k).toLocalTime().toString(),
                      at(k + 1).toLocalTime().toString()));
      case 7 -> new Times(List.of("timestamp"), k -> List.of("" + at(k).toEpochSecond()));
      default ->
          new Times(
              List.of("Fecha", step.toMinutes() == 60 ? "Hora" : "Periodo"),
              k ->
                  List.of(
                      day.format(at(k)),
                      ""
                          + (1
                              + Duration.between(at(k).toLocalDate().atStartOfDay(zone), at(k))
                                  .dividedBy(step))));
    };
  }

  /** Of one of two tariffs, or with -1 of both. */
  private String value(int side, int tariff, int k) {
    IntFunction<Integer> own = i -> tariff < 0 || i / 7 % 2 == tariff ? wh[side][i] : 0;
    long sum =
        register
            ? 4_321_987L * side + 70_123 + IntStream.range(0, k).map(own::apply).sum()
            : own.apply(k);
    String number =
        BigDecimal.valueOf(
                unit.equals("kW") ? sum * 60 / step.toMinutes() : sum, unit.equals("Wh") ? 0 : 3)
            .toPlainString();
    return comma ? number.replace('.', ',') : number;
  }

  private String table() {
    Times times = times();
    List<Integer> tariffs = random.nextInt(3) == 0 ? List.of(0, 1) : List.of(-1);
    boolean inCells = random.nextBoolean();
    boolean gas = random.nextBoolean();
    String stated = random.nextInt(4) == 0 ? "" : " (" + unit + ")";
    List<String> names = new ArrayList<>();
    List<IntFunction<String>> series = new ArrayList<>();
    StringBuilder answer = new StringBuilder();
    for (int side : List.of(0, 1)) {
      for (int tariff : tariffs) {
        String name = directions.get(side) + (tariff < 0 ? "" : " T" + (tariff + 1)) + stated;
        names.add(name);
        series.add(k -> value(side, tariff, k));
        answer
            .append(side == 0 ? " --import-" : " --export-")
            .append(inCells ? "rows " : "column ")
            .append(name);
      }
    }
    answers.add(answer.toString().strip());
    if (gas) {
      names.add("Gas");
      series.add(k -> "" + k % 9);
    }
    List<Integer> order =
        new ArrayList<>(IntStream.range(0, count + (register ? 1 : 0)).boxed().toList());
    if (random.nextInt(4) == 0) {
      Collections.reverse(order);
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        with(
            times.names(),
            inCells ? List.of(pick("Register", "Type", "Beschreibung"), "Value") : names));
    boolean bySeries = random.nextBoolean();
    for (int i = 0; i < order.size() * (inCells ? names.size() : 1); i++) {
      int k = order.get(inCells && !bySeries ? i / names.size() : i % order.size());
      int one = bySeries ? i / order.size() : i % names.size();
      rows.add(
          with(
              times.cells().apply(k),
              inCells
                  ? List.of(names.get(one), series.get(one).apply(k))
                  : series.stream().map(own -> own.apply(k)).toList()));
    }
    return written(rows);
  }

  private static List<String> with(List<String> first, List<String> second) {
    List<String> all = new ArrayList<>(first);
    all.addAll(second);
    return all;
  }

  private String written(List<List<String>> rows) {
    List<Integer> columns =
        new ArrayList<>(IntStream.range(0, rows.get(0).size()).boxed().toList());
    if (random.nextBoolean()) {
      Collections.shuffle(columns, random);
    }
    String quote = pick("", "\"");
    return rows.stream()
        .map(
            row ->
                columns.stream()
                    .map(k -> quote + row.get(k) + quote)
                    .collect(Collectors.joining("" + delimiter, "", "\n")))
        .collect(Collectors.joining());
  }

  byte[] bytes() {
    return text.replace("\n", pick("\n", "\r\n"))
        .getBytes(Charset.forName(pick("UTF-8", "UTF-16", "windows-1252")));
  }

  @Override
  public String toString() {
    return text.lines().limit(7).collect(Collectors.joining("\n"));
  }
}
