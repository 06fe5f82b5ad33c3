package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.billing.Micros;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.network.Consortium;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Price;
import eve.simulator.population.Population;
import eve.simulator.population.SimulatedAsset;
import eve.wire.BusPower;
import eve.wire.BusPowers;
import eve.wire.Fine;
import eve.wire.GridPricing;
import eve.wire.GridPricingChange;
import eve.wire.GridSpec;
import eve.wire.Hold;
import eve.wire.Operation;
import eve.wire.Resolution;
import eve.wire.Rules;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/**
 * Grid prices through the contracts and the aggregators' services.
 *
 * <pre>
 *  1 ── 2 ── 3 ─┼─ 4 ── 5       the line to bus 5 is the weak one
 *      agg1        agg2
 * </pre>
 */
class GridPricesTest {
  private static final double RATING_KVA = 75;
  private static final GridPricing LIMITS =
      GridPricing.newBuilder()
          .setHeadroom(0.05)
          .addRatings(GridPricing.Rating.newBuilder().setBus(5).setKva(RATING_KVA))
          .build();

  private Scenario scenario;
  private Consortium consortium;
  private MemoryLedger ledger;
  private Aggregators aggregators;
  private EveClient client;
  private Community community;
  private Driver driver;

  /** What agg2 makes of each thing that it posts. */
  private volatile UnaryOperator<Operation> tampering = honest -> honest;

  private static Rules.Builder rules() {
    return MarketRules.defaults().toBuilder()
        .setIntervals(3)
        .setIntervalSeconds(1200)
        .setAuditOneIn(0);
  }

  private void found(Rules.Builder rules, double passiveShare) {
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(1);
    grid.addBusesBuilder().setId(1).setZone(1);
    for (int id = 2; id <= 5; id++) {
      grid.addBusesBuilder()
          .setId(id)
          .setParent(id - 1)
          .setZone(id / 2)
          .setR(4e-5)
          .setX(2e-5)
          .setLoadKw(80)
          .setLoadKvar(20)
          .setRatingKva(85);
    }
    Feeder feeder = Feeder.of(grid.build());
    scenario =
        Scenario.of(
                feeder,
                new Population(feeder, 100, 3),
                rules.build(),
                3,
                List.of(),
                Scenario.USUAL_START)
            .compared(passiveShare);
    consortium = new Consortium(scenario.plan(List.of(10_000, 10_001)));
    ledger = new MemoryLedger(consortium.network());
    aggregators = new Aggregators(consortium, member -> EveClient.over(ledger, member));
    client = EveClient.over(ledger, consortium.admin(Charter.UTILITY));
    community = new Community(scenario, consortium, client);
    for (String name : List.of("agg0", "agg1", "agg2")) {
      aggregators.start(
          name,
          own ->
              operation ->
                  own.submit(name.equals("agg2") ? tampering.apply(operation) : operation));
    }
    community.enrol(30);
    driver = new Driver(client, community, step -> {});
  }

  @AfterEach
  void booksAddUp() {
    aggregators.close();
    assertThat(ledger.audit()).isEmpty();
    ledger.close();
  }

  private ZoneAccount account(long window, String aggregator) {
    return new Admin(client).zoneAccount(window, aggregator).join();
  }

  private long communityMicros() {
    return new Admin(client).books().join().getCommunityMicros();
  }

  private EveClient memberAt(int bus) {
    String id =
        scenario.population().prosumers().stream()
            .filter(one -> one.bus() == bus)
            .map(SimulatedAsset::id)
            .findFirst()
            .orElseThrow();
    Identity identity =
        community.identities().stream()
            .filter(one -> one.id().equals(id))
            .findFirst()
            .orElseThrow();
    return client.as(identity);
  }

  private void vote(GridPricingChange.Builder change) {
    long id =
        new Admin(client).propose(Resolution.newBuilder().setGridPricing(change).build()).join();
    for (String name : List.of("agg1", "agg2")) {
      new Admin(client.as(consortium.admin(name))).approve(id).join();
    }
  }

  @Test
  void theSupplierGetsItsPriceForTheInflowAndTheCommunityTheRest() {
    found(rules().setGridPricing(LIMITS), 0);
    PlayedWindow played = driver.play(1);
    WindowRecord record = played.record();
    List<ZoneAccount> zones = List.of(account(1, "agg1"), account(1, "agg2"));
    double inflowWorth = 0;
    double meteredPremium = 0;
    for (int t = 0; t < 3; t++) {
      for (ZoneAccount zone : zones) {
        inflowWorth += zone.getInflowKwh(t) * record.getPrices(t);
        meteredPremium -= zone.getScheduledLossKwh(t) * record.getPrices(t);
        for (BusPower bus : zone.getVerifiedList()) {
          meteredPremium -=
              bus.getPowerKw(t)
                  / 3
                  * (BusPrices.paid(record, bus.getBus()).get(t) - record.getPrices(t));
        }
      }
    }

    assertThat(record.getClearing().getGrid().getLimitsList()).isNotEmpty();
    assertThat(record.getGrid().getViolationsList()).isEmpty();
    assertThat(record.getFinesList()).isEmpty();
    assertThat(played.bills()).hasSize(100).allMatch(billed -> billed.bill().isRight());
    assertThat(
            -Micros.units(
                played.supplier().getClearedMicros() + played.supplier().getSettledMicros()))
        .isCloseTo(inflowWorth, within(0.01));
    assertThat(Micros.units(communityMicros()))
        .isPositive()
        .isCloseTo(meteredPremium, within(0.01));
  }

  @Test
  void aMemberGetsItsOwnPriceAndIsToldWhy() {
    found(rules().setGridPricing(LIMITS).setHorizonHours(3), 0);
    WindowRecord record = driver.play(1).record();
    ZoneId vienna = ZoneId.of("Europe/Vienna");

    assertThat(memberAt(5).outlook(1).join())
        .extracting(Price::perKwh)
        .hasSize(5)
        .isEqualTo(BusPrices.ahead(record, 5));
    assertThat(client.outlook(1).join().get(0).perKwh())
        .isEqualTo(record.getPrices(0))
        .isLessThan(BusPrices.paid(record, 5).get(0));
    assertThat(memberAt(5).priceReasons(1, vienna).join())
        .anyMatch(
            words ->
                words.matches(
                    "The line to bus 5 is full from 17:.0 to ..:.0, which raises your price by up to [.0-9]+ per kWh."))
        .anyMatch(words -> words.startsWith("Losses on the way to bus 5 raise your price"));
    double mostAdded =
        Doubles.maxAbs(
            Doubles.array(BusPrices.of(record.getClearing(), 5).orElseThrow().getCongestionList()));
    assertThat(memberAt(5).priceReasons(1, vienna).join())
        .anyMatch(
            words -> words.contains(String.format(Locale.ROOT, "by up to %.4f per", mostAdded)));
    assertThat(memberAt(4).priceReasons(1, vienna).join())
        .anyMatch(words -> words.endsWith("raises the prices behind it, but not yours."));
  }

  @Test
  void aVoteBeginsGridPricesAndAnotherEndsThem() {
    found(rules(), 0);
    GridPricing unknown =
        LIMITS.toBuilder().addRatings(GridPricing.Rating.newBuilder().setBus(9).setKva(1)).build();
    assertThatThrownBy(() -> vote(GridPricingChange.newBuilder().setLimits(unknown)))
        .hasMessageContaining("bus 9 is not in the grid");
    vote(GridPricingChange.newBuilder().setLimits(LIMITS).setFromWindow(2));
    List<PlayedWindow> played = List.of(driver.play(1), driver.play(2), driver.play(3));
    vote(GridPricingChange.newBuilder());

    assertThat(played)
        .extracting(one -> one.record().getClearing().hasGrid())
        .containsExactly(false, true, true);
    assertThat(played)
        .allMatch(one -> one.bills().stream().allMatch(billed -> billed.bill().isRight()));
    assertThat(driver.play(4).record().getClearing().hasGrid()).isFalse();
  }

  @Test
  void aVoteLiftsALimitThatHadAPrice() {
    found(rules().setGridPricing(LIMITS), 0);
    WindowRecord full = driver.play(1).record();
    GridPricing.Builder none = GridPricing.newBuilder();
    for (int bus = 2; bus <= 5; bus++) {
      none.addRatingsBuilder().setBus(bus);
    }
    vote(GridPricingChange.newBuilder().setLimits(none));

    WindowRecord free = driver.play(2).record();

    assertThat(full.getClearing().getGrid().getLimitsList()).isNotEmpty();
    assertThat(free.getFellBack()).isFalse();
    assertThat(free.getClearing().getGrid().getLimitsList()).isEmpty();
  }

  private static BusPowers changed(BusPowers post, int place, double moreKw) {
    BusPowers.Builder changed = post.toBuilder();
    BusPower.Builder bus = changed.getBusesBuilder(place);
    for (int t = 0; t < bus.getPowerKwCount(); t++) {
      bus.setPowerKw(t, bus.getPowerKw(t) + moreKw);
    }
    return changed.build();
  }

  @Test
  void schedulesThatAreNotTheTableOrWereNotChargedHoldAFine() {
    found(rules().setGridPricing(LIMITS), 0);
    tampering =
        honest ->
            honest.hasPostSchedules()
                ? honest.toBuilder()
                    .setPostSchedules(changed(honest.getPostSchedules(), 1, 200))
                    .build()
                : honest;
    List<Fine> misplaced = driver.play(1).record().getFinesList();
    tampering =
        honest -> {
          Operation.Builder free = honest.toBuilder();
          if (honest.hasPostDispatch()) {
            free.getPostDispatchBuilder()
                .getChargesBuilderList()
                .forEach(charge -> charge.setAmountMicros(Math.min(0, charge.getAmountMicros())));
          }
          return free.build();
        };

    for (List<Fine> fines : List.of(misplaced, driver.play(2).record().getFinesList())) {
      assertThat(fines)
          .singleElement()
          .matches(
              fine ->
                  fine.getAggregator().equals("agg2")
                      && fine.getReason().equals("false_table")
                      && fine.getHold() != 0);
    }
  }

  @Test
  void aZoneCannotDrawTheSurplusByItsOwnWord() {
    found(rules().setGridPricing(LIMITS), 0);
    tampering =
        honest ->
            honest.hasPostVerifiedTotals()
                ? honest.toBuilder()
                    .setPostVerifiedTotals(changed(honest.getPostVerifiedTotals(), 1, 1e5))
                    .build()
                : honest;
    driver.play(1);

    List<Hold> holds =
        new Admin(client)
            .holds(0).join().stream()
                .filter(hold -> hold.getReason() == Hold.Reason.BUS_DEVIATION)
                .toList();
    assertThat(holds).singleElement().matches(hold -> hold.getPayee().equals("agg2"));
    assertThat(-account(1, "agg2").getBusDeviationMicros()).isGreaterThan(500_000_000L);
    assertThat(holds.get(0).getAmountMicros())
        .as("a fine, and its table's premiums")
        .isBetween(100_000_000L, 150_000_000L);
    long takenMicros = account(1, "agg1").getBusDeviationMicros();
    for (String name : List.of("agg0", "agg1", "agg2")) {
      takenMicros += account(1, name).getClearedMicros();
    }
    assertThat(takenMicros - communityMicros() - holds.get(0).getAmountMicros())
        .as("what it got at once")
        .isBetween(0L, 5_000_000L);
  }

  private void foundCommunity() {
    Rules.Builder rules =
        rules().setIntervals(2).setIntervalSeconds(12 * 3600).setGridPricing(LIMITS);
    rules.setCommunity(
        CommunityRules.defaults().toBuilder()
            .setName("Test")
            .setCurrency("EUR")
            .setTimeZone("UTC"));
    found(rules, 0.3);
  }

  @Test
  void inACommunityFalseSchedulesEarnNothing() {
    foundCommunity();
    // The zone's sum must stay, or its totals would be refused.
    tampering =
        honest ->
            honest.hasPostSchedules()
                ? honest.toBuilder()
                    .setPostSchedules(changed(changed(honest.getPostSchedules(), 1, 1e5), 0, -1e5))
                    .build()
                : honest;

    WindowRecord record = driver.play(1).record();

    assertThat(record.getFinesList()).extracting(Fine::getReason).containsExactly("false_table");
    assertThat(record.getFailedStepsList()).isEmpty();
    assertThat(record.getSettlement().getGainMicros()).isPositive();
  }

  @Test
  void inACommunityPassiveMembersAreForecastByBusAndThePremiumsAreItsGain() {
    foundCommunity();
    driver.play(1);
    PlayedWindow played = driver.play(2);
    WindowRecord record = played.record();
    ZoneAccount weak = account(2, "agg2");
    long dueMicros = record.getSettlement().getZones(1).getPaidMicros();
    long membersPaidMicros =
        played.bills().stream()
            .filter(
                billed ->
                    scenario.population().prosumers().stream()
                        .anyMatch(one -> one.id().equals(billed.prosumer()) && one.zone() == 2))
            .mapToLong(
                billed ->
                    billed.bill().dispatchMicros()
                        + billed.bill().lines().stream()
                            .mapToLong(
                                line -> line.getDeviationMicros() + line.getExchangeFeeMicros())
                            .sum())
            .sum();

    assertThat(weak.getForecastByBusList()).extracting(bus -> bus.getBus()).containsExactly(4, 5);
    assertThat(weak.getForecastByBusList().stream().mapToDouble(bus -> bus.getKwh(0)).sum())
        .isCloseTo(weak.getForecastKwh(0), within(1e-6));
    assertThat(record.getFinesList()).isEmpty();
    assertThat(played.bills()).hasSize(100).noneMatch(billed -> billed.bill().isWrong());
    assertThat(BusPrices.paid(record, 5)).isNotEqualTo(record.getPricesList());
    assertThat(dueMicros)
        .as("the aggregator keeps nothing of what its members pay")
        .isCloseTo(membersPaidMicros, within(10_000L));
  }
}
