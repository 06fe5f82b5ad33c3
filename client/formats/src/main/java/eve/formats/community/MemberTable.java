package eve.formats.community;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.table.CsvNumbers;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import eve.genesis.CommunityRules;
import eve.ledger.Limits;
import eve.sdk.internal.Spelling;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.stream.Stream;

/** A community's table of members. It holds names and addresses, so it never goes on the ledger. */
public final class MemberTable {
  public static final int MAX_MEMBERS = 20_000;

  private static final List<String> NEEDED = List.of("id", "name", "metering_point");
  private static final List<String> OPTIONAL =
      List.of(
          "from", "until", "address", "iban", "language", "asset", "bus", "limit_kw", "aggregator");
  private static final int FIRST_YEAR = 1971;
  private static final int LAST_YEAR = 9999;

  private final CsvTable table;
  private final ZoneId zone;

  /** The optional columns that the table has, as its header spells them. */
  private final Map<String, String> spelled = new HashMap<>();

  private final Optional<Stamp.DateOrder> order;

  private MemberTable(TextFile file, ZoneId zone) {
    this.zone = zone;
    table = new CsvTable(file, NEEDED, List.of());
    if (table.rows().size() > MAX_MEMBERS) {
      throw file.refuse("may have at most 20,000 members");
    }
    for (String column : table.columns()) {
      Spelling.match(column, OPTIONAL).ifPresent(known -> spelled.put(known, table.column(column)));
    }
    table.columns().stream()
        .filter(
            column ->
                !column.isEmpty() && !NEEDED.contains(column) && !spelled.containsValue(column))
        .forEach(column -> refuseIfMeant(file, column));
    table.learnDecimalMark(List.of(column("limit_kw")));
    order =
        table.rows().stream()
            .flatMap(row -> Stream.of(text(row, "from"), text(row, "until")))
            .flatMap(date -> orderShownBy(date).stream())
            .findFirst();
  }

  /** Reads the members in the table's order. Their days are those of {@code zone}. */
  public static List<Member> read(Path path, ZoneId zone) {
    MemberTable reader = new MemberTable(TextFile.read(path), zone);
    Map<String, Member> byId = new LinkedHashMap<>();
    Map<String, List<Member>> byPoint = new HashMap<>();
    for (CsvTable.Row row : reader.table.rows()) {
      Member member = reader.member(row);
      Member twin = byId.putIfAbsent(member.id(), member);
      if (twin != null) {
        throw row.refuse(
            "id",
            TextFile.quote(member.id())
                + " is on line "
                + twin.line()
                + " already. Give each row its own id.");
      }
      if (!member.meteringPoint().isEmpty()) {
        List<Member> holders =
            byPoint.computeIfAbsent(member.meteringPoint(), point -> new ArrayList<>());
        holders.forEach(other -> requireApart(row, member, other));
        holders.add(member);
      }
    }
    return List.copyOf(byId.values());
  }

  private static void requireApart(CsvTable.Row row, Member member, Member other) {
    if (other.isMemberDuring(
        member.from().orElse(Instant.MIN), member.until().orElse(Instant.MAX))) {
      throw row.refuse(
          "metering_point",
          TextFile.quote(member.meteringPoint())
              + " belongs to "
              + TextFile.quote(other.id())
              + " of line "
              + other.line()
              + " on some of the same days. The next tenant's from must be after the last one's until.");
    }
  }

  /** Other columns are passed over, but not one whose loss would bill the wrong days. */
  private void refuseIfMeant(TextFile file, String column) {
    List<String> absent = OPTIONAL.stream().filter(name -> !spelled.containsKey(name)).toList();
    Optional<String> near =
        Spelling.nearest(column, absent).filter(name -> column.length() <= name.length() + 2);
    if (near.isPresent()) {
      throw file.refuse(
          "the column "
              + TextFile.quote(column)
              + " is unknown. Did you mean \""
              + near.get()
              + "\"?");
    }
    if ((absent.contains("from") || absent.contains("until"))
        && table.rows().stream()
            .map(row -> row.text(column))
            .anyMatch(cell -> !CsvNumbers.looksLikeOne(cell) && Stamp.looksLikeOne(cell))) {
      throw file.refuse(
          "the column "
              + TextFile.quote(column)
              + " holds dates. Call it from or until if they are days of membership; if not, add those two columns.");
    }
  }

  private Member member(CsvTable.Row row) {
    Optional<LocalDate> first = day(row, "from");
    Optional<LocalDate> last = day(row, "until");
    if (first.isPresent() && last.isPresent() && last.get().isBefore(first.get())) {
      throw row.refuse(
          "until", "the last day, " + last.get() + ", is before the first, " + first.get());
    }
    if (row.text("name").isEmpty()) {
      throw row.refuse("name", "it is empty, and an invoice needs a name");
    }
    String asset =
        text(row, "asset").isEmpty()
            ? CommunityRules.PASSIVE
            : id(row, "asset").toLowerCase(Locale.ROOT);
    // A member that bids may be read by its own meter alone.
    boolean ownMeter =
        row.text("metering_point").isEmpty() && !asset.equals(CommunityRules.PASSIVE);
    return new Member(
        id(row, "id"),
        Details.text(row.text("name"), Details.LONGEST_NAME, refusal(row, "name")),
        ownMeter ? "" : id(row, "metering_point"),
        first.map(day -> day.atStartOfDay(zone).toInstant()),
        last.map(day -> day.plusDays(1).atStartOfDay(zone).toInstant()),
        Details.text(text(row, "address"), Details.LONGEST_ADDRESS, refusal(row, "address")),
        Details.iban(text(row, "iban"), refusal(row, "iban")),
        language(row),
        asset,
        text(row, "bus").isEmpty()
            ? OptionalInt.empty()
            : OptionalInt.of(row.counting(column("bus"))),
        limitKw(row),
        text(row, "aggregator").isEmpty() ? "" : id(row, "aggregator"),
        row.line());
  }

  private Optional<Language> language(CsvTable.Row row) {
    String typed = text(row, "language");
    Optional<Language> language = Spelling.match(typed, Language.CODES).map(Language::of);
    if (language.isEmpty() && !typed.isEmpty()) {
      throw row.refuse(
          "language",
          "it cannot be " + TextFile.quote(typed) + ". " + Spelling.choices(Language.CODES));
    }
    return language;
  }

  private OptionalDouble limitKw(CsvTable.Row row) {
    if (text(row, "limit_kw").isEmpty()) {
      return OptionalDouble.empty();
    }
    double limit = row.number(column("limit_kw"));
    if (limit <= 0 || limit > Limits.MAX_POWER_KW) {
      throw row.refuse("limit_kw", "it must be above 0 and at most 10,000,000");
    }
    return OptionalDouble.of(limit);
  }

  private Optional<LocalDate> day(CsvTable.Row row, String name) {
    String typed = text(row, name);
    if (typed.isEmpty()) {
      return Optional.empty();
    }
    Optional<Stamp> stamp = Stamp.parse(typed, order.orElse(Stamp.DateOrder.DMY));
    if (order.isEmpty() && !stamp.equals(Stamp.parse(typed, Stamp.DateOrder.MDY))) {
      throw row.refuse(
          name,
          "in "
              + TextFile.quote(typed)
              + " the day and the month could be either way round. Write it as 2026-02-28.");
    }
    return Optional.of(
        stamp
            .map(Stamp::local)
            .filter(
                time -> time.toLocalTime().equals(LocalTime.MIDNIGHT) && !typed.contains("24:00"))
            .map(LocalDateTime::toLocalDate)
            .filter(day -> day.getYear() >= FIRST_YEAR && day.getYear() <= LAST_YEAR)
            .orElseThrow(
                () ->
                    row.refuse(name, TextFile.quote(typed) + " is not a day such as 2026-02-28")));
  }

  private static Optional<Stamp.DateOrder> orderShownBy(String date) {
    List<Stamp.DateOrder> possible =
        Stream.of(Stamp.DateOrder.values())
            .filter(way -> Stamp.parse(date, way).isPresent())
            .toList();
    return possible.size() == 1 ? Optional.of(possible.get(0)) : Optional.empty();
  }

  private String id(CsvTable.Row row, String name) {
    return Details.id(text(row, name), refusal(row, name));
  }

  private String text(CsvTable.Row row, String name) {
    return row.text(column(name));
  }

  private String column(String name) {
    return spelled.getOrDefault(name, name);
  }

  private static Function<String, BadInputException> refusal(CsvTable.Row row, String column) {
    return cause -> row.refuse(column, "it " + cause);
  }
}
