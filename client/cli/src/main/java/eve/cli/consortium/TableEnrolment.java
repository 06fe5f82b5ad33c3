package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.BidKind;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.community.MemberTable;
import eve.genesis.CommunityRules;
import eve.ledger.Limits;
import eve.network.consortium.Applicant;
import eve.network.consortium.MemberChanges;
import eve.sdk.Admin;
import eve.sdk.internal.Spelling;
import eve.wire.Customer;
import eve.wire.Joining;
import eve.wire.MembershipSpan;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Makes the ledger agree with a community's table of members, and says what that took. */
final class TableEnrolment {
  /** For a row without one: more than a house's fuses carry. */
  static final int USUAL_LIMIT_KW = 50;

  /** A transaction takes 200 new members with their certificates, or 1,000 known ones. */
  private static final int NEW_WEIGHT = 5;

  private static final List<String> ASSETS =
      Stream.concat(
              Stream.of(CommunityRules.PASSIVE),
              Arrays.stream(BidKind.values())
                  .filter(kind -> kind != BidKind.GRID)
                  .map(BidKind::label))
          .toList();

  private final Granting granting;
  private final Output output;
  private final Path table;
  private final String organisation;
  private final ZoneId zone;
  private final eve.genesis.Calendar calendar;
  private final long todayMillis;
  private final ObjectNode json = Output.object();

  TableEnrolment(Granting granting, Path table, Output output) {
    this.granting = granting;
    this.table = table;
    this.output = output;
    organisation = granting.authority().certificate().organisation();
    calendar = granting.charter().calendar();
    Rules rules = granting.client().rules().join();
    if (!rules.hasCommunity()) {
      throw new BadInputException(
          table
              + " has metering points, but this network does not settle by the meters yet. 'eve propose community' begins that.");
    }
    if (granting.charter().zoneOf(organisation) <= 0) {
      throw new BadInputException(
          organisation + " has no zone. Enrol members as the admin of their aggregator.");
    }
    zone = ZoneId.of(rules.getCommunity().getTimeZone());
    todayMillis = LocalDate.now(zone).atStartOfDay(zone).toInstant().toEpochMilli();
  }

  /**
   * Returns the report.
   *
   * @param requests of members who made their own keys
   * @param usual a meter's register entry, as far as its row does not give it
   */
  ObjectNode run(List<Applicant> requests, SensorSpec usual, Path out) throws IOException {
    List<Customer> register = granting.client().register(organisation).join();
    MemberChanges plan =
        MemberChanges.between(table.toString(), ownRows(), register, calendar, todayMillis);
    Map<String, Applicant> asked = new HashMap<>();
    requests.forEach(request -> asked.put(Attributes.normal(request.who().id()), request));
    Map<String, Applicant> applicants = new HashMap<>();
    for (MemberChanges.Change change : plan.changes()) {
      if (change.before().isEmpty()) {
        applicants.put(
            change.id(),
            applicant(change.row(), Optional.ofNullable(asked.remove(change.id())), usual, out));
      }
    }
    List<Applicant> again = asked.values().stream().toList();
    again.forEach(request -> requireKnown(request, register));
    List.of("enrolled", "changed", "import_again", "not_in_table").forEach(json::putArray);
    for (List<MemberChanges.Change> batch : batches(plan.changes())) {
      send(batch, applicants);
      if (!register.isEmpty()) {
        batch.forEach(this::noteReadings);
      }
    }
    // Their first run may have lost its answer, and with it their certificates.
    for (Applicant request : again) {
      Path file =
          granting
              .grant(
                  List.of(request),
                  enrolees ->
                      new Admin(granting.client())
                          .enrol(
                              enrolees.get(0).stream()
                                  .map(enrolee -> enrolee.toBuilder().clearMeter().build())
                                  .toList()))
              .get(0);
      output.line("%s was enrolled already. Hand it %s.", request.who().id(), file);
    }
    plan.absent().forEach(this::noteAbsent);
    output.line(
        "Rows enrolled: %d. Changed: %d. Needing nothing: %d.",
        applicants.size(), plan.changes().size() - applicants.size(), plan.unchanged());
    return json.put("unchanged", plan.unchanged());
  }

  private List<eve.formats.community.Member> ownRows() {
    List<eve.formats.community.Member> rows = MemberTable.read(table, zone);
    for (eve.formats.community.Member row : rows) {
      if (!row.aggregator().isEmpty() && granting.charter().zoneOf(row.aggregator()) <= 0) {
        throw refuse(
            row,
            "aggregator",
            TextFile.quote(row.aggregator())
                + " has no zone. "
                + Spelling.choices(granting.charter().zoneAggregators()));
      }
    }
    return rows.stream()
        .filter(row -> row.aggregator().isEmpty() || row.aggregator().equals(organisation))
        .toList();
  }

  private Applicant applicant(
      eve.formats.community.Member row, Optional<Applicant> request, SensorSpec usual, Path out)
      throws IOException {
    if (!ASSETS.contains(row.asset())) {
      throw refuse(
          row,
          "asset",
          TextFile.quote(row.asset()) + " is unknown. " + Spelling.hint(row.asset(), ASSETS));
    }
    List<Integer> buses = granting.charter().loadBuses(organisation);
    if (row.bus().isEmpty() && buses.size() > 1) {
      throw refuse(
          row, "bus", "it is empty, and " + organisation + " has the load buses " + buses + ".");
    }
    Attributes who =
        new Attributes(
            Role.PROSUMER, row.id(), organisation, row.bus().orElse(buses.get(0)), row.asset());
    if (Applicant.hasMeter(who) && !Attributes.isName(row.id() + "-meter")) {
      throw refuse(row, "id", "a member with a meter has an id of at most 58 bytes.");
    }
    if (request.isPresent() && !request.get().who().equals(who)) {
      throw refuse(
          row,
          "id",
          request.get().source() + " asks for another aggregator, bus or asset than this row has.");
    }
    String source = table + " line " + row.line();
    SensorSpec meter =
        usual.toBuilder()
            .setLimitKw(
                row.limitKw().orElse(usual.getLimitKw() != 0 ? usual.getLimitKw() : USUAL_LIMIT_KW))
            .build();
    Applicant applicant =
        request.isPresent()
            ? new Applicant(source, request.get().requests(), meter, List.of())
            : Applicant.drafted(source, Applicant.place(out, row.id(), ""), who, meter);
    applicant.check(granting.charter(), organisation, Optional.empty());
    return applicant;
  }

  private void requireKnown(Applicant request, List<Customer> register) {
    if (register.stream().noneMatch(customer -> customer.getId().equals(request.who().id()))) {
      throw new BadInputException(
          request.source()
              + ": "
              + TextFile.quote(request.who().id())
              + " has no row in "
              + table
              + ".");
    }
    request.check(granting.charter(), organisation, Optional.empty());
  }

  private static List<List<MemberChanges.Change>> batches(List<MemberChanges.Change> changes) {
    List<List<MemberChanges.Change>> batches = new ArrayList<>();
    int room = 0;
    for (MemberChanges.Change change : changes) {
      int weight = change.before().isEmpty() ? NEW_WEIGHT : 1;
      if (room < weight) {
        batches.add(new ArrayList<>());
        room = Limits.MAX_ITEMS;
      }
      batches.get(batches.size() - 1).add(change);
      room -= weight;
    }
    return batches;
  }

  private void send(List<MemberChanges.Change> batch, Map<String, Applicant> applicants)
      throws IOException {
    List<Applicant> fresh =
        batch.stream().flatMap(change -> Stream.ofNullable(applicants.get(change.id()))).toList();
    int known = batch.size() - fresh.size();
    List<Path> handed =
        granting.grant(
            fresh,
            enrolees -> {
              List<Joining> joinings = new ArrayList<>();
              for (int index = 0; index < batch.size(); index++) {
                Joining.Builder joining =
                    Joining.newBuilder()
                        .setProsumer(batch.get(index).id())
                        .setSpan(batch.get(index).after());
                if (index >= known) {
                  joining
                      .addAllEnrolees(enrolees.get(index - known))
                      .setLimitKw(fresh.get(index - known).meter().getLimitKw());
                }
                joinings.add(joining.build());
              }
              return new Admin(granting.client()).join(joinings);
            });
    for (int index = 0; index < batch.size(); index++) {
      MemberChanges.Change change = batch.get(index);
      if (index < known) {
        output.line(
            "Changed %s: %s. It was %s.",
            change.id(), words(change.after()), words(change.before().orElseThrow()));
        describe("changed", change.id(), change.after());
      } else {
        output.line(
            "Enrolled %s: %s. Hand it %s.",
            change.id(), words(change.after()), handed.get(index - known));
        describe("enrolled", change.id(), change.after())
            .put("file", handed.get(index - known).toString());
      }
    }
  }

  /** Readings are sealed for whoever held their point when they were imported. */
  private void noteReadings(MemberChanges.Change change) {
    for (MembershipSpan days : change.gained(calendar.begin(1), todayMillis)) {
      output.line(
          "%s now has %s. If the meter file of those days was imported before, import it again.",
          change.id(), words(days));
      describe("import_again", change.id(), days);
    }
  }

  private void noteAbsent(Customer customer) {
    output.line(
        "%s is on the ledger, but not in %s. %s",
        customer.getId(),
        table,
        customer.hasLastWindow()
            ? "Its membership has an end; its invoices need its row."
            : "It is still billed. To end that, put its row back with its last day in the column until.");
    json.withArrayProperty("not_in_table").add(customer.getId());
  }

  private ObjectNode describe(String list, String id, MembershipSpan span) {
    return json.withArrayProperty(list)
        .addObject()
        .put("id", id)
        .put("metering_point", span.getMeteringPoint())
        .put("from", day(span.getFromMillis()))
        .put("until", span.getUntilMillis() == 0 ? null : day(span.getUntilMillis() - 1));
  }

  private String words(MembershipSpan span) {
    return (span.getMeteringPoint().isEmpty()
            ? "its own meter"
            : "point " + span.getMeteringPoint())
        + " from "
        + day(span.getFromMillis())
        + (span.getUntilMillis() == 0 ? "" : " until " + day(span.getUntilMillis() - 1));
  }

  private String day(long millis) {
    return LocalDate.ofInstant(Instant.ofEpochMilli(millis), zone).toString();
  }

  private BadInputException refuse(eve.formats.community.Member row, String column, String cause) {
    return new BadInputException(
        table + " line " + row.line() + ", column " + column + ": " + cause);
  }
}
