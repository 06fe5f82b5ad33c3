package eve.web.dashboard;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.formats.Labels;
import eve.formats.invoice.InvoiceAmounts;
import eve.network.community.MonthEnergy;
import eve.network.community.Months;
import eve.network.community.TimeSpan;
import eve.network.community.ZoneSavings;
import eve.sdk.EveClient;
import eve.web.server.Denial;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceBody;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.YearMonth;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/** What the documents of a community's months share, and the whole community's month. */
public final class CommunityDocuments {
  private static final int KWH_DECIMALS = 4;

  private CommunityDocuments() {}

  /** Says in which currency and time zone the page is to speak. */
  static ObjectNode place(CommunityTerms terms) {
    return Json.object()
        .put("name", terms.getName())
        .put("currency", terms.getCurrency())
        .put("decimals", InvoiceAmounts.rounded(0, terms.getCurrency()).scale())
        .put("time_zone", terms.getTimeZone());
  }

  public static Months months(EveClient client) {
    return Months.read(client)
        .orElseThrow(
            () ->
                new Denial(
                    Denial.NOT_FOUND,
                    "This network does not settle by the meters, so it has no months."));
  }

  /** Reads a month that is written as 202703, where 0 is the present one. */
  static YearMonth month(Months months, long number) {
    return number == 0
        ? months.present()
        : Stream.iterate(
                months.first(),
                month -> !month.isAfter(months.present()),
                month -> month.plusMonths(1))
            .filter(month -> number == 100L * month.getYear() + month.getMonthValue())
            .findAny()
            .orElseThrow(
                () ->
                    new Denial(
                        Denial.NOT_FOUND,
                        "The community's months are "
                            + months.first()
                            + " to "
                            + months.present()
                            + "."));
  }

  /** Begins a month's document. */
  static ObjectNode head(Months months, YearMonth month) {
    TimeSpan span = months.span(month);
    return Json.object()
        .put("month", month.toString())
        .put("first_month", months.first().toString())
        .put("last_month", months.present().toString())
        .put("now_millis", months.now().toEpochMilli())
        .put("until_millis", span.untilMillis())
        .put("counted_until_millis", months.verifiedUntilMillis(month))
        .set("community", place(months.terms()));
  }

  /** Returns a month's money as its invoice rounds it. */
  static ObjectNode money(InvoiceBody figures, String currency) {
    InvoiceAmounts amounts = new InvoiceAmounts(figures, currency);
    ObjectNode json =
        Json.object()
            .put("cost", amounts.due())
            .put("alone", amounts.alone())
            .put("saved", amounts.saved());
    ObjectNode items = json.putObject("items");
    Arrays.stream(InvoiceAmounts.Item.values())
        .forEach(item -> items.put(Labels.label(item), amounts.of(item)));
    return json;
  }

  static double kwh(double exact) {
    return BigDecimal.valueOf(exact).setScale(KWH_DECIMALS, RoundingMode.HALF_EVEN).doubleValue();
  }

  /** The savings are those of the reader's own zone, if it is an aggregator that has one. */
  static JsonNode month(EveClient client, long number, Optional<ZoneSavings> savings) {
    Months months = months(client);
    YearMonth month = month(months, number);
    MonthEnergy energy = new MonthEnergy(client, months, month);
    ObjectNode json =
        head(months, month)
            .put("unknown_windows", energy.unknownWindows())
            .put("unread_intervals", energy.unreadIntervals())
            .put("zones", client.charter(Long.MAX_VALUE).join().zones());
    ArrayNode days = json.putArray("days");
    energy
        .days()
        .forEach(
            (date, flow) ->
                days.addObject()
                    .put("date", date.toString())
                    .put("taken_kwh", kwh(flow.takenKwh()))
                    .put("given_kwh", kwh(flow.givenKwh()))
                    .put("shared_kwh", kwh(flow.sharedKwh()))
                    .put("peak_kw", kwh(flow.peakKw()))
                    .put("peak_millis", flow.peakMillis()));
    savings
        .map(own -> own.of(months, month))
        .ifPresent(
            sums ->
                json.set(
                    "bills",
                    money(sums.figures(), months.terms().getCurrency())
                        .put("aggregator", client.identity().id())
                        .put("windows", sums.windows())
                        .put("windows_left_out", sums.windowsLeftOut())
                        .put("unreadable", sums.unreadable())));
    return json;
  }
}
