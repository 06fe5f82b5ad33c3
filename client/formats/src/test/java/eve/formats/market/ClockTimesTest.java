package eve.formats.market;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Terms;
import eve.bids.Vehicle;
import eve.wire.MarketTerms;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Windows of two half hours in Vienna, whose clocks go forward at 02:00 on 28 March 2027. */
class ClockTimesTest {
  private static final ZoneId VIENNA = ZoneId.of("Europe/Vienna");
  private static final MarketTerms WINDOW = Terms.defaults(2, 30, 1);
  private static final MarketTerms AHEAD = Horizon.lookingAhead(WINDOW, 2);
  private static final String CAR =
      "{'kind':'ev','energy_kwh':9,'max_charge_kw':7,'value_per_kwh':1,";

  private static Bid read(String start, MarketTerms terms, String json)
      throws JsonProcessingException {
    return BidJson.read(
        new ObjectMapper().readTree(json.replace('\'', '"')),
        terms,
        new ClockTimes(LocalDateTime.parse(start).atZone(VIENNA).toInstant(), VIENNA));
  }

  @ParameterizedTest
  @CsvSource({
    "2027-03-01T16:00, 18:00, 07:00, 4, 30",
    "2027-03-01T20:00, 18:00, 07:00, 0, 22",
    "2027-03-01T06:00, 18:00, 07:00, 0, 2",
    "2027-03-01T07:00, 18:00, 07:00, 22, 48",
    "2027-03-01T16:00, 6:10 pm, 7:20, 5, 30",
    "2027-03-27T16:00, 18:00, 07:00, 4, 28",
    "2027-03-01T16:00, 2027-03-01 10:00, 2027-03-03T06:00Z, 0, 78",
  })
  void aCarIsThereOnlyInWholeIntervalsOfItsStay(
      String start, String arrival, String departure, int first, int away) throws Exception {
    Vehicle car =
        (Vehicle)
            read(
                start, AHEAD, CAR + "'arrival':'" + arrival + "','departure':'" + departure + "'}");
    assertThat(new int[] {car.arrivalInterval(), car.departureInterval()})
        .containsExactly(first, away);
  }

  @ParameterizedTest
  @CsvSource({
    "16:00, 16:00, 0, 0",
    "17:00, 17:00, 2, 2",
    "22:00, 05:00, 12, 26",
    "09:00, 18:10, 0, 4"
  })
  void anApplianceStartsBetweenItsTimes(String earliest, String latest, int first, int last)
      throws Exception {
    Appliance washer =
        (Appliance)
            read(
                "2027-03-01T16:00",
                AHEAD,
                "{'kind':'appliance','profile_kw':[2],'earliest_start':'"
                    + earliest
                    + "','latest_start':'"
                    + latest
                    + "'}");
    assertThat(new int[] {washer.earliestStart(), washer.latestStart()})
        .containsExactly(first, last);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'times':['16:45','06:00'],'values':[3,1]}",
        "{'06:00':1,'16:45':3}",
        "[{'time':'06:00','value':1},{'start':'16:45','value':'3'}]"
      })
  void timesOfDayMakeADayThatStartsAtTheWindow(String series) throws Exception {
    String json = "{'kind':'load','load_kw':" + series + "}";
    assertThat(read("2027-03-01T16:00", WINDOW, json)).isEqualTo(Load.of(1, 2));

    Load day = (Load) read("2027-03-01T16:00", AHEAD, json);
    assertThat(day.loadKw().toList()).hasSize(48).startsWith(1.0, 2.0, 3.0);
    assertThat(day.loadKw().toList().subList(27, 29)).containsExactly(3.0, 1.0);
  }

  @Test
  void aDatedForecastMustCoverTheHorizon() throws Exception {
    String json =
        "{'kind':'load','load_kw':{'2027-03-01T15:00':9,'2027-03-01T16:00':1,'2027-03-01T17:00':2,'2027-03-01T18:00':3}}";
    assertThat(read("2027-03-01T16:00", AHEAD, json)).isEqualTo(Load.of(1, 1, 2, 2, 3, 3));
    assertThatThrownBy(() -> read("2027-03-01T18:00", AHEAD, json))
        .hasMessage(
            "load_kw runs from 2027-03-01T15:00+01:00 to 2027-03-01T19:00+01:00, but the market needs it from 2027-03-01T18:00+01:00 to 2027-03-01T20:00+01:00");
    assertThatThrownBy(() -> read("2027-03-01T14:00", AHEAD, json))
        .hasMessageStartingWith("load_kw runs from");
  }

  @Test
  void aHouseholdsZoneHoldsForItsAssetsWhichAreNamedByTheirKind() throws Exception {
    Household home =
        (Household)
            read(
                "2027-03-01T16:00",
                WINDOW,
                "{'kind':'household','time_zone':'UTC','assets':["
                    + CAR
                    + "'arrival':'18:00','departure':'19:00'}]}");
    assertThat(home.assets().get(0).name()).isEqualTo("ev");
    assertThat(((Vehicle) home.assets().get(0).bid()).arrivalInterval()).isEqualTo(6);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "'departure':'25:00' | assets[ev].departure must be a time",
        "'departure':7 | assets[ev].departure must be a time",
        "'departure':'01/02/2028 07:00' | assets[ev].departure must be a time",
        "'departure':'2027-03-01 07:00' | assets[ev].departure is before the window",
        "'departure':'16:10' | assets[ev].departure is before the window's first interval ends",
        "'departure':'07:00','departure_interval':3 | assets[ev].departure cannot be given together",
        "'arrival':'18:00' | assets[ev].departure is missing",
        "'departure':'07:00','time_zone':'Wien' | assets[ev].time_zone is unknown",
        "'departure':'07:00','budget':1 | assets[ev].budget belongs to the household",
        "'departure':'07:00','later_value_per_kwh':{'07:00':1} | assets[ev].later_value_per_kwh must be a number",
      })
  void aRefusalNamesTheField(String fields, String message) {
    assertThatThrownBy(
            () ->
                read(
                    "2027-03-01T16:00",
                    WINDOW,
                    "{'kind':'household','assets':[" + CAR + fields + "}]}"))
        .hasMessageStartingWith(message);
  }

  @Test
  void aDailyProfileThatWouldBeCutToOneWindowMayNotStand() throws Exception {
    JsonNode load =
        new ObjectMapper()
            .readTree("{'kind':'load','load_kw':{'06:30':1,'09:00':0.4}}".replace('\'', '"'));
    ClockTimes standing = new ClockTimes(Instant.EPOCH, VIENNA, true);
    assertThatThrownBy(() -> BidJson.read(load, WINDOW, standing))
        .hasMessageStartingWith("load_kw is a daily profile");
    assertThat(((Load) BidJson.read(load, AHEAD, standing)).loadKw().size()).isEqualTo(48);
  }

  @Test
  void aHouseholdThatGivesOnlyALoadHasThatOneAsset() throws Exception {
    assertThat(read("2027-03-01T16:00", WINDOW, "{'kind':'household','load_kw':1.5}"))
        .isEqualTo(Household.builder().asset("load", Load.of(1.5)).build());
  }
}
