package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.billing.BillBasis;
import eve.billing.Micros;
import eve.contracts.account.Money;
import eve.genesis.CommunityRules;
import eve.wire.BillLine;
import eve.wire.ClockKind;
import eve.wire.CommunityTerms;
import eve.wire.MonthShare;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random windows on the contracts, with bidders and passive members mixed over three zones. */
class SettlementPropertiesTest {
  private static final List<String> PASSIVE = List.of("a", "b", "c", "d", "e");
  private static final List<String> BIDDERS = List.of("p1", "p1b", "p2");
  private static final List<String> ACCOUNTS =
      Stream.of(
              PASSIVE,
              BIDDERS,
              TestCommunity.ZONES,
              List.of("agg0", Money.GRID_OWNER, Money.TAX, Money.COMMUNITY))
          .flatMap(List::stream)
          .toList();

  /**
   * One window, which is every other time the last of its month. Some prices are negative, and now
   * and then the supplier pays more than it asks.
   */
  private record Case(
      CommunityTerms terms,
      double buy,
      double sell,
      Map<String, double[]> schedulesKw,
      Map<String, double[]> readingsKw) {
    static Case of(long seed) {
      Random random = new Random(7919 * seed);
      CommunityTerms.Builder terms =
          (seed % 2 == 0 ? TestCommunity.terms() : TestCommunity.monthEndsWithWindowOne())
              .setLocalPriceShare(random.nextInt(5) / 4.0);
      Map<String, double[]> schedules = new TreeMap<>();
      Map<String, double[]> readings = new TreeMap<>();
      PASSIVE.forEach(id -> readings.put(id, power(random)));
      for (String id : BIDDERS) {
        readings.put(id, power(random));
        if (seed % 4 != 0 && random.nextInt(4) > 0) {
          schedules.put(id, random.nextBoolean() ? readings.get(id) : power(random));
        }
      }
      double buy = 0.5 * random.nextDouble() - 0.1;
      return new Case(
          terms.build(), buy, buy - 0.3 * random.nextDouble() + 0.05, schedules, readings);
    }

    static double[] power(Random random) {
      return random
          .ints(2, -9000, 9000)
          .mapToDouble(watts -> watts % 7 == 0 ? 0 : watts / 1000.0)
          .toArray();
    }

    TestCommunity play(Map<String, double[]> firstReadingsKw) {
      TestCommunity community = new TestCommunity(ClockKind.STEPPED, terms.toBuilder());
      PASSIVE.forEach(id -> community.join(community.passive(id, 1 + PASSIVE.indexOf(id) % 3)));
      BIDDERS.forEach(id -> community.join(TestCommunity.dates(id, 0, 0)));
      community.ledger.accept("grid", TestCommunity.prices(1, buy, sell));
      community.deliver(schedulesKw);
      firstReadingsKw.forEach((id, powerKw) -> community.read(1, id, powerKw));
      community.closeAndSettle();
      return community;
    }

    /** The members' energy in an interval: of those that took, or of those that gave. */
    double kwh(int t, int sign) {
      return readingsKw.values().stream()
          .mapToDouble(powerKw -> Math.max(0, sign * powerKw[t] / 2))
          .sum();
    }
  }

  private static MonthShare february(TestCommunity community, String zone) {
    return community
        .state()
        .community()
        .monthShare(zone, CommunityRules.monthNumber(2026, 2))
        .get();
  }

  static LongStream seeds() {
    return LongStream.range(0, 40);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everybodyGetsWhatIsDue(long seed) {
    Case given = Case.of(seed);
    TestCommunity community = given.play(given.readingsKw());
    TestLedger ledger = community.ledger;

    assertThat(ACCOUNTS.stream().mapToLong(ledger::balance).sum() + ledger.balance(Money.OUTSIDE))
        .isZero();
    for (String id : PASSIVE) {
      for (BillLine line : community.lines(id, 1)) {
        assertThat(BillBasis.total(List.of(line)) - Math.round(1.2 * line.getDuesMicros()))
            .as(id)
            .isLessThanOrEqualTo(line.getAloneMicros());
      }
    }
    double supplier = 0;
    double fees = 0;
    for (int t = 0; t < 2; t++) {
      double sharedKwh =
          given.sell() > given.buy() ? 0 : Math.min(given.kwh(t, -1), given.kwh(t, 1));
      supplier +=
          (given.kwh(t, -1) - sharedKwh) * given.buy()
              - (given.kwh(t, 1) - sharedKwh) * given.sell();
      fees += 0.09 * given.kwh(t, -1) + 0.006 * given.kwh(t, 1) - 0.064 * sharedKwh;
    }
    assertThat(ledger.balance("agg0")).isCloseTo(Micros.of(supplier), within(1L));
    assertThat(ledger.balance(Money.GRID_OWNER)).isCloseTo(Micros.of(fees), within(20L));
    // An aggregator passes on all that it collects, but for penalties, a month's loss and rounding.
    for (String zone : TestCommunity.ZONES) {
      long penalties =
          BIDDERS.stream()
              .filter(id -> ledger.aggregatorOf(id).equals(zone))
              .flatMap(id -> community.lines(id, 1).stream())
              .mapToLong(BillLine::getPenaltyMicros)
              .sum();
      assertThat(ledger.balance(zone) - (zone.equals("agg1") ? 900 : 0))
          .as(zone)
          .isCloseTo(penalties - february(community, zone).getLossMicros(), within(20L));
    }
    if (given.schedulesKw().isEmpty()) {
      assertThat(ledger.window(1).getSettlement().getGainMicros()).isZero();
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aCorrectionEndsWhereTheRightReadingsWouldHaveLed(long seed) {
    Case given = Case.of(seed);
    Random random = new Random(seed);
    Map<String, double[]> first = new TreeMap<>(given.readingsKw());
    first.put("a", Case.power(random));
    first.put("p2", Case.power(random));
    first.remove("c");
    TestCommunity corrected = given.play(first);
    Stream.of("a", "p2", "c").forEach(id -> corrected.read(1, id, given.readingsKw().get(id)));
    corrected.settle(1);
    TestCommunity right = given.play(given.readingsKw());

    assertThat(corrected.ledger.window(1).getSettlement().getNumber()).isEqualTo(2);
    assertThat(ACCOUNTS)
        .allSatisfy(
            account ->
                assertThat(corrected.ledger.balance(account))
                    .isEqualTo(right.ledger.balance(account)));
    assertThat(TestCommunity.ZONES)
        .allSatisfy(zone -> assertThat(february(corrected, zone)).isEqualTo(february(right, zone)));
    assertThat(corrected.state().corrections("agg1").list()).isEmpty();
  }
}
