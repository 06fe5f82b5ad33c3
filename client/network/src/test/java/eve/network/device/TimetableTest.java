package eve.network.device;

import static org.assertj.core.api.Assertions.assertThat;

import eve.billing.BillBasis;
import eve.billing.Sharing;
import eve.genesis.Calendar;
import eve.genesis.MarketRules;
import eve.network.device.Tariff.Basis;
import eve.network.device.Tariff.Rate;
import eve.sdk.Plan;
import eve.sdk.Price;
import eve.wire.BillLine;
import eve.wire.CommunityTerms;
import eve.wire.Fees;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Windows of one hour from Unix time 0, each with advice for two more. */
class TimetableTest {
  private static final Calendar HOURS =
      new Calendar(
          0, MarketRules.defaults().toBuilder().setIntervals(1).setIntervalSeconds(3600).build());
  private static final CommunityTerms TERMS =
      CommunityTerms.newBuilder()
          .setFees(
              Fees.newBuilder()
                  .setBuyPerKwh(0.04)
                  .setImportPerKwh(0.05)
                  .setSellPerKwh(0.01)
                  .setExportPerKwh(0.02)
                  .setVatRate(0.2))
          .build();
  private static final Tariff COMMUNITY =
      new Tariff(
          Optional.of(TERMS),
          LongStream.rangeClosed(1, 4)
              .mapToObj(
                  window ->
                      SupplierPrices.newBuilder()
                          .setWindow(window)
                          .addBuyPerKwh(0.19)
                          .addSellPerKwh(0.06)
                          .build())
              .toList());

  private static Instant hour(double hours) {
    return Instant.ofEpochSecond(Math.round(3600 * hours));
  }

  /** Every step has the window's number as its power, and a price of 0.1. */
  private static Dispatched window(long window, boolean scheduled, boolean community) {
    WindowRecord.Builder record =
        WindowRecord.newBuilder().setWindow(window).setRates(MarketRules.defaults().getRates());
    List<Price> prices =
        LongStream.range(window, window + 3)
            .mapToObj(at -> new Price(hour(at), hour(at + 1), at == window, 0.1))
            .toList();
    return new Dispatched(
        (community ? record.setCommunity(TERMS) : record).build(),
        prices,
        prices.stream()
            .filter(price -> scheduled)
            .map(
                price ->
                    new Plan.Step(
                        price.start(), price.end(), price.binding(), 0.1, window, Map.of()))
            .toList(),
        scheduled ? "" : "the market gave no result");
  }

  private static Timetable of(Dispatched... windows) {
    TreeMap<Long, Dispatched> all = new TreeMap<>();
    List.of(windows).forEach(window -> all.put(window.record().getWindow(), window));
    return new Timetable(HOURS, all, "");
  }

  @Test
  void aSetPointOutlastsTheLedgerButNotItsInterval() {
    Timetable away = of(window(1, true, false)).troubled("Too few replicas answered");

    assertThat(away.at(hour(2).minusMillis(1)).json().get("power_kw").asDouble()).isEqualTo(1);
    assertThat(away.at(hour(2)).step()).isEmpty();
    assertThat(away.at(hour(2)).reason()).isEqualTo("the ledger cannot be read");
    assertThat(away.ahead(hour(2))).extracting(Plan.Step::start).containsExactly(hour(3));
  }

  @Test
  void aWindowWithoutADispatchGetsNeitherTheLastOneNorItsAdvice() {
    Timetable timetable = of(window(1, true, false), window(2, false, false));

    assertThat(timetable.at(hour(2.5)).json().get("power_kw").isNull()).isTrue();
    assertThat(timetable.at(hour(2.5)).reason()).isEqualTo("the market gave no result");
    assertThat(timetable.ahead(hour(1.5))).extracting(Plan.Step::start).containsExactly(hour(1));
  }

  @Test
  void aLaterWindowReplacesTheAdviceOfAnEarlierOne() {
    assertThat(of(window(1, true, false), window(2, true, false)).ahead(hour(1.9)))
        .extracting(step -> step.powerKw() + " " + step.binding())
        .containsExactly("1.0 true", "2.0 true", "2.0 false", "2.0 false");
  }

  @Test
  void byTheClearedPriceTheTariffFallsOnBothSides() {
    Rate now = Tariff.UNREAD.rates(of(window(1, false, false)), hour(1.5)).get(0);
    assertThat(List.of(now.buyPerKwh(), now.sellPerKwh()))
        .map(SetPoint::rounded)
        .containsExactly(0.11, 0.09);
  }

  @Test
  void aCommunitysRatesAreWhatItsBillChargesForAKilowattHour() {
    List<Rate> rates = COMMUNITY.rates(of(window(1, true, true)), hour(1.5));

    assertThat(rates)
        .extracting(Rate::basis)
        .containsExactly(Basis.CLEARED, Basis.ADVICE, Basis.ADVICE, Basis.SUPPLIER);
    assertThat(SetPoint.rounded(rates.get(0).buyPerKwh())).isEqualTo(billed(-1, -1));
    assertThat(SetPoint.rounded(rates.get(0).sellPerKwh())).isEqualTo(-billed(1, 1));
    assertThat(SetPoint.rounded(rates.get(3).buyPerKwh())).isEqualTo(billed(-1, 0));
    assertThat(SetPoint.rounded(rates.get(3).sellPerKwh())).isEqualTo(-billed(1, 0));
  }

  @Test
  void withoutAScheduleACommunitysMemberGoesByTheSupplier() {
    assertThat(COMMUNITY.rates(of(window(1, false, true)), hour(1.5)))
        .extracting(Rate::basis)
        .hasSize(4)
        .containsOnly(Basis.SUPPLIER);
  }

  /** What the schedule and the bill come to, when nothing is shared. */
  private static double billed(int kwh, int scheduledKwh) {
    BillLine line =
        new Sharing(TERMS, 0.19, 0.06, 0, 0)
            .line(
                new Sharing.Usage(
                    BillLine.Basis.METERED, Sharing.mwh(kwh), Sharing.mwh(scheduledKwh), false),
                0.1);
    return (-100_000 * scheduledKwh + BillBasis.total(List.of(line))) / 1e6;
  }

  @Test
  void adviceIsNeverThePriceOfThePresent() {
    Timetable away = of(window(1, true, true)).troubled("Too few replicas answered");
    assertThat(COMMUNITY.rates(away, hour(2.5)))
        .extracting(Rate::basis)
        .containsExactly(Basis.SUPPLIER, Basis.ADVICE, Basis.SUPPLIER);
    assertThat(Tariff.UNREAD.rates(of(window(1, true, false)), hour(2.5)))
        .extracting(Rate::start)
        .containsExactly(hour(3));
  }
}
