package eve.web.dashboard;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Customers;
import eve.formats.Labels;
import eve.formats.invoice.InvoiceAmounts;
import eve.genesis.Charter;
import eve.network.community.MemberMonth;
import eve.network.community.Metered;
import eve.network.community.Months;
import eve.network.community.OwnBills;
import eve.network.community.TimeSpan;
import eve.network.device.Dispatched;
import eve.network.device.Tariff;
import eve.network.device.Timetable;
import eve.sdk.EveClient;
import eve.sdk.Plan;
import eve.wire.Customer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * All that one member's home view shows, and nothing of any other. The reader is the member or its
 * aggregator.
 */
public record HomeDocument(EveClient client, String member) {
  /**
   * Today and tomorrow have fewer windows than this, unless those are shorter than a quarter of an
   * hour.
   */
  private static final int MAX_WINDOWS = 200;

  /** Reads a month that is written as 202703, where 0 is the present one, or a leaver's last. */
  public JsonNode of(long monthNumber) {
    Months months = CommunityDocuments.months(client);

    Customer customer =
        OwnBills.statement(client, member, months.progress().getBiddingWindow())
            .join()
            .getCustomer();
    long endMillis = Customers.end(customer, months.calendar());
    YearMonth month =
        monthNumber == 0 && endMillis <= months.now().toEpochMilli()
            ? Collections.max(List.of(months.first(), YearMonth.from(months.dayOf(endMillis - 1))))
            : CommunityDocuments.month(months, monthNumber);
    ObjectNode json =
        CommunityDocuments.head(months, month)
            .put("member", member)
            .put("plans", !Customers.isPassive(customer))
            .put("asset", customer.getAsset());

    if (endMillis != Long.MAX_VALUE) {
      json.put("member_until_millis", endMillis);
    }
    addMonth(json, new MemberMonth(client, months, customer, month), months.terms().getCurrency());
    addOutlook(json, months, customer);
    ArrayNode invoices = json.putArray("invoices");
    for (MemberMonth.Invoice invoice : MemberMonth.invoices(client, member, months.zone())) {
      invoices
          .addObject()
          .put("month", invoice.month().toString())
          .put("issued", invoice.issued())
          .put("number", invoice.anchor().getNumber())
          .put(
              "due",
              InvoiceAmounts.rounded(
                  invoice.anchor().getTotalMicros(), months.terms().getCurrency()));
    }
    return json;
  }

  private static void addMonth(ObjectNode json, MemberMonth bills, String currency) {
    json.put("unbilled", bills.unbilled())
        .put("unreadable", bills.unreadable())
        .put("archived", bills.archived())
        .put("revised_since_invoice", bills.isRevisedSinceInvoice());
    bills
        .figures()
        .ifPresent(
            figures ->
                json.put("missing", figures.getSums().getMissingIntervals())
                    .put("provisional", figures.getSums().getProvisionalIntervals())
                    .set("money", CommunityDocuments.money(figures, currency)));
    ArrayNode days = json.putArray("days");
    bills
        .taken()
        .forEach(
            (date, taken) -> {
              ObjectNode day = days.addObject().put("date", date.toString());
              day.set("taken", energy(taken));
              day.set("given", energy(bills.given().getOrDefault(date, Metered.NONE)));
            });
  }

  private static JsonNode energy(Metered energy) {
    return Json.object()
        .put("neighbours", CommunityDocuments.kwh(energy.neighboursKwh()))
        .put("supplier", CommunityDocuments.kwh(energy.supplierKwh()))
        .put("planned", CommunityDocuments.kwh(energy.plannedKwh()));
  }

  /** Adds today's and tomorrow's prices, and the plan from now on. */
  private void addOutlook(ObjectNode json, Months months, Customer customer) {
    LocalDate today = months.dayOf(months.now().toEpochMilli());
    long[] midnights =
        IntStream.rangeClosed(0, 2)
            .mapToLong(day -> TimeSpan.midnight(today.plusDays(day), months.zone()))
            .toArray();
    Arrays.stream(midnights).forEach(json.putArray("midnights")::add);
    TimeSpan days = new TimeSpan(months.calendar(), midnights[0], midnights[2]);
    long present = months.calendar().windowAt(months.now().toEpochMilli());
    long first = Math.max(days.firstWindow(), present - MAX_WINDOWS / 2);
    // A demo has prices only for the windows that it has played.
    long last =
        Math.min(
            days.lastWindow(),
            new Charter(client.network()).isStepped()
                ? months.progress().getDispatchedThrough()
                : first + MAX_WINDOWS - 1);
    NavigableMap<Long, Dispatched> dispatched = new TreeMap<>();
    if (!Customers.isPassive(customer)) {
      LongStream.rangeClosed(first, Math.min(last, months.progress().getDispatchedThrough()))
          .forEach(window -> dispatched.put(window, Dispatched.ofMember(client, member, window)));
    }
    Timetable timetable = new Timetable(months.calendar(), dispatched, "");
    ArrayNode prices = json.putArray("prices");
    // Advice whose time has come is no price, so the past and the future are asked for apart.
    Tariff tariff = Tariff.read(client, first, last);
    Stream.concat(
            tariff.rates(timetable, Instant.ofEpochMilli(midnights[0])).stream()
                .filter(
                    rate ->
                        rate.basis() != Tariff.Basis.ADVICE && !rate.end().isAfter(months.now())),
            tariff.rates(timetable, months.now()).stream())
        .filter(rate -> rate.start().toEpochMilli() < midnights[2])
        .forEach(
            rate ->
                span(prices, rate.start(), rate.end())
                    .put("basis", Labels.label(rate.basis()))
                    .put("buy", rate.buyPerKwh())
                    .put("sell", rate.sellPerKwh()));
    ArrayNode plan = json.putArray("plan");
    for (Plan.Step step : timetable.ahead(months.now())) {
      ObjectNode devices =
          span(plan, step.start(), step.end())
              .put("binding", step.binding())
              .put("kw", CommunityDocuments.kwh(step.powerKw()))
              .putObject("devices");
      step.assetsKw().forEach((name, kw) -> devices.put(name, CommunityDocuments.kwh(kw)));
    }
  }

  private static ObjectNode span(ArrayNode list, Instant start, Instant end) {
    return list.addObject()
        .put("start_millis", start.toEpochMilli())
        .put("end_millis", end.toEpochMilli());
  }
}
