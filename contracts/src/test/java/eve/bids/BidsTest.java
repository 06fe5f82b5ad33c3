package eve.bids;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class BidsTest {
  static final MarketTerms TERMS = Terms.defaults(2, 60, 1);

  static GridSupply.Builder grid() {
    return GridSupply.builder().pricePerKwh(0.1);
  }

  static Vehicle.Builder car() {
    return Vehicle.builder().energyKwh(10).maxChargeKw(4).departureInterval(5).valuePerKwh(0.3);
  }

  static Appliance.Builder washer() {
    return Appliance.builder().profileKw(2, 1, 0.5, 0.25, 0.1).latestStart(3);
  }

  static Storage.Builder battery() {
    return Storage.builder().capacityKwh(10).initialKwh(5).maxChargeKw(2).maxDischargeKw(2);
  }

  static Thermostat.Builder room() {
    return Thermostat.builder()
        .mode(Thermostat.Mode.COOL)
        .ratedKw(4)
        .cop(3)
        .resistanceCPerKw(2)
        .capacitanceKwhPerC(0.5)
        .initialTempC(22)
        .setpointC(22)
        .outdoorTempC(30)
        .minTempC(20)
        .maxTempC(24)
        .discomfortPerC2H(0.1);
  }

  static Stream<Bid> fullestBids() {
    return Stream.of(
        Load.of(1, 2).withBudget(3),
        Renewable.of(1, 2).withBudget(0),
        grid()
            .pricePerKwh(0.1, 0.2)
            .scheduleKw(1, 2)
            .quadraticPerKw2H(0, 1)
            .importLimitKw(5, 6)
            .exportLimitKw(7, 8)
            .build(),
        car()
            .valuePerKwh(0.3, 0.2)
            .departureInterval(100_000)
            .shortfallCostPerKwh(1)
            .budget(2)
            .build(),
        washer()
            .profileKw(Doubles.filled(Terms.MAX_INTERVALS, 1))
            .latestStart(100_000)
            .shortfallCostPerKwh(1)
            .budget(2)
            .build(),
        battery()
            .chargeCostPerKwh(0, 1)
            .dischargeCostPerKwh(1, 0)
            .shortfallCostPerKwh(1)
            .budget(2)
            .build(),
        room().setpointC(21, 22).outdoorTempC(30, 31).disturbanceC(1, 2).budget(2).build());
  }

  @ParameterizedTest
  @MethodSource("fullestBids")
  void bidSurvivesEncodingWithinItsStatedLength(Bid bid) {
    bid.validate(TERMS);
    byte[] bytes = BidCodec.encode(bid);
    assertThat(BidCodec.decode(bytes)).isEqualTo(bid);
    assertThat(BidCodec.maxEncodedLength(bid.kind(), 2)).isBetween(bytes.length, bytes.length + 10);
  }

  @ParameterizedTest
  @MethodSource("fullestBids")
  void damagedBytesGiveBidOrRefusalAndNothingElse(Bid bid) {
    Random random = new Random(1);
    int refused = 0;
    for (int trial = 0; trial < 500; trial++) {
      byte[] bytes = BidCodec.encode(bid);
      bytes[random.nextInt(Math.min(120, bytes.length))] = (byte) random.nextInt();
      try {
        BidCodec.decode(bytes).validate(TERMS);
      } catch (InvalidBidException e) {
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }

  private static Arguments refusal(String field, Supplier<Bid> bid) {
    return Arguments.of(field, bid);
  }

  static Stream<Arguments> refusals() {
    return Stream.of(
        refusal("load_kw", () -> Load.builder().build()),
        refusal("load_kw", () -> Load.of(-1)),
        refusal("load_kw", () -> Load.of(1, 2, 3)),
        refusal("load_kw", () -> Load.of(1, Double.NaN)),
        refusal("forecast_kw", () -> Renewable.of(1e10)),
        refusal("budget", () -> Load.of(1).withBudget(-1)),
        refusal("budget", () -> Load.of(1).withBudget(Double.NaN)),
        refusal("budget", () -> grid().budget(1).build()),
        refusal("down_price_per_kwh", () -> grid().downPricePerKwh(0.2).build()),
        refusal("down_price_per_kwh", () -> grid().downPricePerKwh(-2).build()),
        refusal("up_price_per_kwh", () -> grid().upPricePerKwh(6).build()),
        refusal("schedule_kw", () -> grid().scheduleKw(2).importLimitKw(1).build()),
        refusal("quadratic_per_kw2_h", () -> grid().quadraticPerKw2H(-1).build()),
        refusal("energy_kwh", () -> car().energyKwh(0).build()),
        refusal("later_value_per_kwh", () -> car().laterValuePerKwh(0.31).build()),
        refusal("departure_interval", () -> car().departureInterval(0).build()),
        refusal("arrival_interval", () -> car().arrivalInterval(2).build()),
        refusal("shortfall_cost_per_kwh", () -> car().shortfallCostPerKwh(-1).build()),
        refusal("profile_kw[0]", () -> washer().profileKw(0, 1).build()),
        refusal("earliest_start", () -> washer().earliestStart(2).build()),
        refusal("latest_start", () -> washer().earliestStart(1).latestStart(0).build()),
        refusal("delay_cost_per_h", () -> washer().delayCostPerH(-1).build()),
        refusal("min_kwh", () -> battery().minKwh(10).build()),
        refusal("initial_kwh", () -> battery().initialKwh(-1).build()),
        refusal("charge_efficiency", () -> battery().chargeEfficiency(1.1).build()),
        refusal("max_charge_kw", () -> battery().maxChargeKw(0).build()),
        refusal("target_kwh", () -> battery().targetKwh(-1).build()),
        refusal("setpoint_c", () -> room().setpointC(22, 25).build()),
        refusal("min_temp_c", () -> room().minTempC(24).build()),
        refusal("cop", () -> room().cop(0).build()));
  }

  @ParameterizedTest
  @MethodSource("refusals")
  void refusalNamesItsField(String field, Supplier<Bid> bid) {
    assertThatThrownBy(() -> bid.get().validate(TERMS))
        .isInstanceOf(InvalidBidException.class)
        .hasMessageStartingWith(field + " ");
  }
}
