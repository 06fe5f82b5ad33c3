package eve.bids;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.billing.PowerRange;
import eve.billing.Seals;
import eve.genesis.MarketRules;
import eve.numeric.Doubles;
import eve.wire.AssetSchedule;
import eve.wire.DispatchBody;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Windows of two one-hour intervals. */
class HouseholdTest {
  private static final MarketTerms TERMS = BidsTest.TERMS;

  private static Household.Builder home() {
    return Household.builder()
        .asset("house", Load.of(1, 2, 3, 4, 5, 6))
        .asset("battery", BidsTest.battery().build())
        .asset("car", BidsTest.car().build())
        .asset("room", BidsTest.room().build())
        .importLimitKw(11);
  }

  private static Bid asset(Bid home, int index) {
    return ((Household) home).assets().get(index).bid();
  }

  @Test
  void itSurvivesEncodingAndDamagedBytesAreOnlyEverRefused() {
    Household home = home().exportLimitKw(0).budget(3).build();
    assertThat(BidCodec.decode(BidCodec.encode(home))).isEqualTo(home);

    Random random = new Random(1);
    int refused = 0;
    for (int trial = 0; trial < 2000; trial++) {
      byte[] bytes = BidCodec.encode(home);
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      try {
        BidCodec.decode(bytes).validate(TERMS);
      } catch (InvalidBidException e) {
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }

  @Test
  void aRefusalNamesTheAssetAndItsField() {
    assertThatThrownBy(() -> home().asset("oven", Load.of(1, 2, 3)).build().validate(TERMS))
        .hasMessageStartingWith("assets[oven].load_kw has 3 values");
    assertThatThrownBy(() -> home().asset("oven", Load.of(1).withBudget(1)))
        .hasMessageStartingWith("assets[oven].budget");
    assertThatThrownBy(() -> home().asset("grid", BidsTest.grid().build()))
        .hasMessageStartingWith("assets[grid].kind");
    assertThatThrownBy(() -> home().asset("car", Load.of(1)).build())
        .hasMessageContaining("two called car");
    assertThatThrownBy(() -> home().asset("=1+1", Load.of(1))).hasMessageStartingWith("name");
    assertThatThrownBy(() -> Household.builder().build()).hasMessageStartingWith("assets");
    assertThatThrownBy(() -> home().exportLimitKw(-1).build())
        .hasMessageStartingWith("export_limit_kw");
  }

  @Test
  void onlyAHouseholdOrAHorizonLetsABidSpeakOfLater() {
    List<Bid> later =
        List.of(
            Load.of(1, 2, 3, 4),
            BidsTest.car().arrivalInterval(3).build(),
            BidsTest.washer().earliestStart(2).build());
    for (Bid bid : later) {
      assertThatThrownBy(() -> bid.validate(TERMS)).isInstanceOf(InvalidBidException.class);
      bid.validate(Horizon.lookingAhead(TERMS, 0));
      Household.builder().asset("a", bid).build().validate(TERMS);
    }
  }

  @Test
  void aHorizonIsInHoursAfterTheWindowAndEndsWhereASeriesMust() {
    assertThat(Horizon.of(Horizon.lookingAhead(Terms.defaults(6, 10, 1), 6)))
        .isEqualTo(new Horizon(6, 5, 6, 10 / 60.0));
    assertThat(Horizon.of(Horizon.lookingAhead(Terms.defaults(1, 15, 1), 24)).steps())
        .isEqualTo(97);
    assertThat(Horizon.of(Horizon.lookingAhead(Terms.defaults(12, 5, 1), 24)).steps())
        .isEqualTo(288);
    assertThat(Horizon.of(Horizon.lookingAhead(Terms.defaults(60, 1, 1), 24)).later()).isEqualTo(3);
    assertThat(Horizon.of(Horizon.lookingAhead(Terms.defaults(96, 15, 1), 6)).later()).isZero();
  }

  @Test
  void eachAssetIsCarriedOverByItsOwnScheduleAndTheBudgetByTheBill() {
    Map<String, double[]> told =
        Map.of(
            "battery",
            new double[] {-2, 1, 9},
            "car",
            new double[] {-4, -4},
            "room",
            new double[] {0, -2});
    Bid next = CarryOver.next(home().budget(5).build(), TERMS, told, 2).orElseThrow();

    assertThat(next)
        .isEqualTo(
            Household.builder()
                .asset("house", Load.of(3, 4, 5, 6, 1, 2))
                .asset("battery", BidsTest.battery().initialKwh(6).build())
                .asset("car", BidsTest.car().energyKwh(2).departureInterval(3).build())
                .asset("room", BidsTest.room().initialTempC(22).build())
                .importLimitKw(11)
                .budget(3)
                .build());
    assertThat(
            ((Household) CarryOver.next((Household) next, TERMS, told, 0).orElseThrow()).assets())
        .extracting(Household.Asset::name)
        .containsExactly("house", "battery", "room");
    assertThat(asset(CarryOver.later(home().build(), TERMS, 3_000_000_002L), 0))
        .isEqualTo(Load.of(5, 6, 1, 2, 3, 4));
  }

  @Test
  void aCarThatHasYetToArriveDrawsNearer() {
    Vehicle.Builder car = BidsTest.car().arrivalInterval(5).departureInterval(9);
    assertThat(CarryOver.next(car.build(), TERMS, new double[2], Optional.empty(), 0))
        .contains(car.arrivalInterval(3).departureInterval(7).build());
  }

  @Test
  void aMeasurementGoesOnByWhatIsStillToBeDoneBeforeTheWindow() {
    Map<String, double[]> ahead =
        Map.of(
            "battery",
            new double[] {2, 2, -2},
            "car",
            new double[] {-4, -4, -4},
            "room",
            new double[] {-4, 0, 0});
    Household measured =
        Measured.into(home().build(), TERMS, Map.of("battery", 3.0, "car", 9.0), 1.5, ahead)
            .orElseThrow();
    assertThat(((Storage) asset(measured, 1)).initialKwh()).isEqualTo(3 - 1 + 2);
    assertThat(((Vehicle) asset(measured, 2)).energyKwh()).isEqualTo(9 - 2 - 4);
    assertThat(asset(measured, 3)).isEqualTo(BidsTest.room().build());

    Household full =
        Measured.into(home().build(), TERMS, Map.of("room", 26.0, "car", 0.0), 1, ahead)
            .orElseThrow();
    assertThat(asset(full, 2)).isEqualTo(BidsTest.room().initialTempC(28).build());
    assertThat(Measured.into(full, TERMS, Map.of("car", 0.0), 0, ahead)).contains(full);
    assertThatThrownBy(() -> Measured.into(full, TERMS, Map.of("car", 5.0), 0, ahead))
        .hasMessageContaining("none called car");
    assertThatThrownBy(() -> Measured.into(full, TERMS, Map.of("house", 5.0), 0, ahead))
        .hasMessageContaining("no state");
    assertThatThrownBy(() -> Measured.into(full, TERMS, Map.of("battery", Double.NaN), 0, ahead))
        .hasMessageStartingWith("assets[battery].initial_kwh");
  }

  @Test
  void aDispatchMustKeepToEachAssetAndAddUp() {
    Household home = home().build();
    assertThat(PowerRange.allows(home, told(-3, -1, -2), 1e-4)).isTrue();
    assertThat(PowerRange.allows(home, told(-4, -1, -2), 1e-4)).isFalse();
    assertThat(PowerRange.allows(home, told(-4, -1, -3), 1e-4)).isFalse();
    assertThat(PowerRange.allows(home.within(2.5), told(-3, -1, -2), 1e-4)).isFalse();
  }

  private static DispatchBody told(double netKw, double houseKw, double batteryKw) {
    return DispatchBody.newBuilder()
        .addPowerKw(netKw)
        .addAssets(AssetSchedule.newBuilder().setName("house").addPowerKw(houseKw))
        .addAssets(AssetSchedule.newBuilder().setName("battery").addPowerKw(batteryKw))
        .build();
  }

  @Test
  void eightAssetsWithFiveDaysOfValuesFitTheirBoxAndMoreAreRefused() {
    Rules rules = MarketRules.defaults();
    Household.Builder home = Household.builder().importLimitKw(1).exportLimitKw(1).budget(1);
    for (int k = 0; k < Household.MAX_ASSETS; k++) {
      home.asset(
          "n".repeat(31) + k,
          BidsTest.room().outdoorTempC(Doubles.filled(k < 5 ? 144 : 1, 9)).build());
    }
    Seals.requireFits(home.build(), rules);

    Household.Builder longer = Household.builder();
    List.of("a", "b", "c", "d").forEach(name -> longer.asset(name, Load.of(new double[288])));
    assertThatThrownBy(() -> Seals.requireFits(longer.build(), rules))
        .hasMessageContaining("shorten its series");
  }
}
