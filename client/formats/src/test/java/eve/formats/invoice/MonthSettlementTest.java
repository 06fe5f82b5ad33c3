package eve.formats.invoice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.billing.Micros;
import eve.billing.Tally;
import eve.formats.BadInputException;
import eve.formats.community.CommunityFile;
import eve.formats.community.IntervalSpan;
import eve.formats.community.OperatorFile;
import eve.formats.community.ReadingStore;
import eve.formats.community.SettlementJson;
import eve.formats.community.Village;
import eve.wire.BillSums;
import eve.wire.Fees;
import java.nio.file.Path;
import java.time.Duration;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Properties of sharing, on random communities in a month whose clocks change. */
class MonthSettlementTest {
  private static final YearMonth MONTH = YearMonth.of(2026, 3);
  private static final IntervalSpan SPAN =
      IntervalSpan.of(MONTH, Village.VIENNA, Duration.ofHours(1));
  private static final int MEMBERS = 5;

  @TempDir Path folder;

  private final List<String> rows = new ArrayList<>();
  private double supplierMicros;

  private CommunityFile draw(Random random) {
    Village village = new Village(folder);
    StringBuilder prices = new StringBuilder("start,buy_per_kwh,sell_per_kwh\n");
    for (int t = 0; t < SPAN.count(); t++) {
      double buy = random.nextInt(-5, 60) / 100.0;
      double sell = random.nextInt(-10, 20) / 100.0;
      prices.append(SPAN.startOf(t) + "," + buy + "," + sell + "\n");
      double taken = 0;
      double given = 0;
      for (int m = 0; m < MEMBERS; m++) {
        double kwh = random.nextInt(-3000, 4000) / 1000.0;
        taken += Math.max(0, kwh);
        given += Math.max(0, -kwh);
        rows.add(
            "P" + m + "," + SPAN.startOf(t) + "," + Math.max(0, kwh) + "," + Math.max(0, -kwh));
      }
      // Nothing is shared while the supplier pays more than it asks.
      double shared = sell > buy ? 0 : Math.min(taken, given);
      supplierMicros += 1e6 * ((taken - shared) * buy - (given - shared) * sell);
    }
    village.file("prices.csv", prices.toString());
    village.file(
        "members.csv",
        IntStream.range(0, MEMBERS)
            .mapToObj(m -> "m" + m + ",M,P" + m + "\n")
            .collect(Collectors.joining("", "id,name,metering_point\n", "")));
    return village.community(
        "supplier_prices",
        "'prices.csv'",
        "local_price_share",
        "" + random.nextInt(5) / 4.0,
        "fees",
        "{buy_per_kwh: 0.0%d, import_per_kwh: 0.0%d, sell_per_kwh: 0.0%d, export_per_kwh: 0.0%d, member_per_day: 0.%d, vat_rate: 0.%d}"
            .formatted(random.ints(6, 0, 4).boxed().toArray()));
  }

  private MonthSettlement settle(CommunityFile community, List<List<String>> files) {
    ReadingStore store = ReadingStore.of(community, SPAN);
    for (List<String> file : files) {
      store.add(
          OperatorFile.open(
              new Village(folder).file("r.csv", Village.HEADER + String.join("\n", file)),
              Village.VIENNA,
              SPAN.interval()));
    }
    return MonthSettlement.of(community, MONTH, store);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void nobodyDoesWorseThanAloneAndTheSupplierGetsItsOwnPrice(long seed) {
    CommunityFile community = draw(new Random(seed));
    Fees fees = community.terms().getFees();

    Collection<BillSums> members = settle(community, List.of(rows)).sums().values();

    assertThat(members).hasSize(MEMBERS);
    for (BillSums sums : members) {
      assertThat(sums.getDuesMicros()).isEqualTo(31 * Micros.of(fees.getMemberPerDay()));
      assertThat(
              Tally.totalMicros(sums) - Math.round(sums.getDuesMicros() * (1 + fees.getVatRate())))
          .isLessThanOrEqualTo(sums.getAloneMicros());
    }
    assertThat((double) Tally.energyMicros(SettlementJson.total(members)))
        .isCloseTo(supplierMicros, within(rows.size() / 2.0));
  }

  @ParameterizedTest
  @ValueSource(longs = {7, 8, 9})
  void neitherTheOrderOfRowsNorACorrectionChangesWhereAMonthEnds(long seed) {
    Random random = new Random(seed);
    CommunityFile community = draw(random);
    MonthSettlement right = settle(community, List.of(rows));
    Collections.shuffle(rows, random);
    List<String> wrong = new ArrayList<>(rows.subList(20, rows.size()));
    IntStream.range(0, 40)
        .forEach(k -> wrong.set(k, wrong.get(k).replaceAll(",[^,]*,[^,]*$", ",9,0")));

    assertThat(settle(community, List.of(rows))).isEqualTo(right);
    assertThat(
            settle(community, List.of(wrong)).gaps().stream()
                .mapToInt(MonthSettlement.Gap::intervals)
                .sum())
        .isEqualTo(20);
    assertThat(settle(community, List.of(wrong, rows.subList(0, 60)))).isEqualTo(right);
  }

  @Test
  void aMissingPriceIsBadInput() {
    Village village = new Village(folder);
    village.file("p.csv", "start,end,buy_per_kwh,sell_per_kwh\n2026-03-01,2026-03-31,0.3,0.1\n");
    CommunityFile community = village.community("supplier_prices", "'p.csv'");

    assertThatThrownBy(() -> settle(community, List.of()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("p.csv: has no price for 24 of the intervals of 2026-03");
  }
}
