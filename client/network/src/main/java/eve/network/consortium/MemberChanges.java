package eve.network.consortium;

import eve.billing.Customers;
import eve.crypto.Attributes;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.sdk.internal.Spelling;
import eve.wire.Customer;
import eve.wire.MembershipSpan;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What the ledger must be told so that it agrees with a community's table of members.
 *
 * @param changes those of known members first, so that a leaver frees its point before the next
 *     tenant
 * @param absent on the ledger, but not in the table
 */
public record MemberChanges(List<Change> changes, int unchanged, List<Customer> absent) {
  /** The columns of a community's table, and no other table of members, include this one. */
  private static final String POINT = "metering_point";

  /**
   * One row that differs from the ledger.
   *
   * @param id as the ledger spells it
   * @param before empty for a new member
   */
  public record Change(
      eve.formats.community.Member row,
      String id,
      Optional<MembershipSpan> before,
      MembershipSpan after) {
    /**
     * Returns the times, from {@code startMillis} to {@code nowMillis}, at which the point is newly
     * this member's.
     */
    public List<MembershipSpan> gained(long startMillis, long nowMillis) {
      long from = Math.max(startMillis, after.getFromMillis());
      long until = Math.min(nowMillis, Customers.end(after));
      Stream<MembershipSpan> parts =
          before
              .filter(old -> old.getMeteringPoint().equals(after.getMeteringPoint()))
              .map(
                  old ->
                      Stream.of(
                          part(from, Math.min(until, old.getFromMillis())),
                          part(Math.max(from, Customers.end(old)), until)))
              .orElseGet(() -> Stream.of(part(from, until)));
      return parts
          .filter(
              part ->
                  part.getFromMillis() < part.getUntilMillis()
                      && !part.getMeteringPoint().isEmpty())
          .toList();
    }

    private MembershipSpan part(long fromMillis, long untilMillis) {
      return after.toBuilder().setFromMillis(fromMillis).setUntilMillis(untilMillis).build();
    }
  }

  public static boolean isMemberTable(TextFile file) {
    return new CsvTable(file, List.of("id"), List.of())
        .columns().stream().anyMatch(column -> Spelling.same(column, POINT));
  }

  /**
   * Compares an organisation's rows with its register.
   *
   * @param todayMillis the local midnight at which today began
   */
  public static MemberChanges between(
      String file,
      List<eve.formats.community.Member> rows,
      List<Customer> register,
      eve.genesis.Calendar calendar,
      long todayMillis) {
    Map<String, Customer> known = new LinkedHashMap<>();
    register.forEach(customer -> known.put(Attributes.normal(customer.getId()), customer));
    long joinMillis =
        register.isEmpty() ? calendar.begin(1) : Math.max(calendar.begin(1), todayMillis);
    List<Change> changes = new ArrayList<>();
    for (eve.formats.community.Member row : rows) {
      Optional<Customer> customer = Optional.ofNullable(known.remove(Attributes.normal(row.id())));
      String place = file + " line " + row.line() + ": " + TextFile.quote(row.id());
      customer.ifPresent(found -> requireSame(place, row, found));
      Optional<MembershipSpan> before = customer.map(found -> spanOf(found, calendar));
      MembershipSpan after =
          row.span().toBuilder()
              .setFromMillis(
                  row.from()
                      .map(Instant::toEpochMilli)
                      .or(() -> before.map(MembershipSpan::getFromMillis))
                      .orElse(joinMillis))
              .build();
      if (after.getFromMillis() >= Customers.end(after)) {
        // One who left before the ledger began has nothing on it.
        if (customer.isEmpty() && Customers.end(after) <= calendar.begin(1)) {
          continue;
        }
        throw new BadInputException(
            place + " would leave before it joins. Give it a day in the column from.");
      }
      if (!before.equals(Optional.of(after))) {
        changes.add(new Change(row, customer.map(Customer::getId).orElse(row.id()), before, after));
      }
    }
    changes.sort(Comparator.comparing(change -> change.before().isEmpty()));
    return new MemberChanges(
        List.copyOf(changes), rows.size() - changes.size(), List.copyOf(known.values()));
  }

  private static MembershipSpan spanOf(Customer customer, eve.genesis.Calendar calendar) {
    return customer.getMembershipsCount() == 0
        ? MembershipSpan.newBuilder()
            .setFromMillis(calendar.begin(customer.getFirstWindow()))
            .build()
        : Customers.membership(customer, Long.MAX_VALUE).toBuilder().clearSerial().build();
  }

  private static void requireSame(
      String place, eve.formats.community.Member row, Customer customer) {
    if (!row.asset().equals(customer.getAsset())
        || row.bus().orElse(customer.getBus()) != customer.getBus()) {
      throw new BadInputException(
          place
              + " is enrolled with the asset "
              + customer.getAsset()
              + " at bus "
              + customer.getBus()
              + ", and an id keeps both. To change them, end this row with until and add one with a new id.");
    }
  }
}
