package eve.formats.community;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.formats.BadInputException;
import eve.genesis.CommunityRules;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommunityFileTest {
  @TempDir Path folder;

  @Test
  void theKeysBecomeRulesThatSettleByTheMeters() {
    CommunityFile community =
        new Village(folder)
            .community(
                "interval_minutes",
                "15",
                "hold_days",
                "0.5",
                "partners",
                "['Works', 'Club']",
                "transformer",
                "{metering_point: 'T', import_flows: 'Towards the source'}");

    assertThat(community.rules().getIntervals()).isEqualTo(4);
    assertThat(community.rules().getVerificationMethod()).isEqualTo("balance");
    assertThat(community.rules().getRates().getTariffPerKwh()).isZero();
    assertThat(community.terms().getSummerOffsetMinutes()).isEqualTo(120);
    assertThat(community.terms().getHoldSeconds()).isEqualTo(43_200);
    assertThat(community.terms().getFixedPrice().getBuyPerKwh()).isEqualTo(0.3);
    assertThat(community.transformer().orElseThrow().getImportFlowsToSource()).isTrue();
    assertThat(community.partners()).containsExactly("Works", "Club");
  }

  @ParameterizedTest
  @CsvSource({"JPY, 31", "HUF, 70", "SEK, 0.9", "IDR, 1500"})
  void aCurrencysPricesFitWithRoomToSpare(String currency, double price) {
    Rules rules =
        new Village(folder)
            .community(
                "currency",
                "'" + currency + "'",
                "supplier_prices",
                "{buy_per_kwh: " + price + ", sell_per_kwh: 0}")
            .rules();

    assertThat(CommunityRules.isPrice(rules, 5 * price)).isTrue();
    assertThat(CommunityRules.isPrice(rules, -price)).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      fees             | {vat_rate: 20}      | line 7: fees.vat_rate is a share, not a percentage
      fees             | {vat_rate: '20%'}   | write 0.2
      fees             | {buy_per_kwh: 4}    | looks like cents
      fees             | {member_per_day: -1}| fees.member_per_day must be a number from 0
      curency          | 'EUR'               | Did you mean "currency"
      currency         | 'Euro'              | currency must be a code
      time_zone        | 'Europe/Viena'      | Did you mean Europe/Vienna
      name             | 'a\\tb'             | name must be one line
          format_version   | 2                   | reads only 1
      interval_minutes | 7                   | interval_minutes must divide a day
      window_minutes   | 90                  | window_minutes must be a whole number of intervals
      window_minutes   | 5820                | from 60 to 5760
      hold_days        | 0                   | hold_days must come to a second
      language         | 'fr'                | Use one of en, de
      iban             | 'AT621904300234573201' | iban has a slip
      partners         | ['One']             | partners must be 2 to
      members          | 'nobody.csv'        | nobody.csv: no such file
      supplier_prices  | {buy_per_kwh: 0.3}  | supplier_prices.sell_per_kwh is missing
      supplier_prices  | {buy_per_kwh: 30, sell_per_kwh: 8} | looks like cents
      supplier_prices  | {buy_per_kwh: 0.3, file: 'p.csv'}  | not both
      transformer      | {metering_point: 'T'}  | transformer.import_flows is missing
      transformer      | {metering_point: 'P1'} | also that of the member "a"
      """)
  void aBadKeyIsRefusedByItsOwnName(String key, String value, String message) {
    assertThatThrownBy(() -> new Village(folder).community(key, value))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aPointPassesToTheNextTenantAtLocalMidnight() {
    Path table =
        new Village(folder)
            .file(
                "m.csv",
                "ID;Name;Metering point;From;Until;Limit kW\nzoe\u0308;Z;P;;28.03.2026;7,5\nb;B;P;29.03.2026;29.03.2026;\n");

    List<Member> members = MemberTable.read(table, Village.VIENNA);

    assertThat(members.get(0).id()).isEqualTo("zo\u00eb");
    assertThat(members.get(0).limitKw()).hasValue(7.5);
    assertThat(members.get(0).until())
        .isEqualTo(members.get(1).from())
        .hasValue(Instant.parse("2026-03-28T23:00:00Z"));
    assertThat(members.get(1).until()).hasValue(Instant.parse("2026-03-29T22:00:00Z"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      from,until | a,A,P,,~a,B,Q,,                     | line 3, column id: "a" is on line 2
      from,until | a,A,P,,2026-02-14~b,B,P,2026-02-14, | line 3, column metering_point: "P" belongs to "a"
      from,until | a,A,P,2026-02-14,2026-02-13         | is before the first
      from,until | a,A,P,01/02/2026,                   | either way round
      from,until | a,A,P,soon,                         | is not a day
      from,until | a,,P,,                              | an invoice needs a name
      from,until | a,A,,,                              | column metering_point: it must have 1 to 64 bytes
      untill     | a,A,P,                              | Did you mean "until"
      left       | a,A,P,2026-02-14                    | holds dates
      language   | a,A,P,fr                            | Use one of en, de
      limit_kw   | a,A,P,0                             | must be above 0
      """)
  void aBadMemberIsRefused(String columns, String rows, String message) {
    Path table =
        new Village(folder)
            .file("m.csv", "id,name,metering_point," + columns + "\n" + rows.replace('~', '\n'));

    assertThatThrownBy(() -> MemberTable.read(table, Village.VIENNA))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource({"price_eur_per_mwh, 100, 200", "Preis (ct/kWh), 10, 20", "price_per_kwh, 0.1, 0.2"})
  void aDayAheadFileIsWeightedByTimeAndMarkedUp(String column, String first, String second) {
    Path file =
        new Village(folder)
            .file(
                "p.csv",
                "start,"
                    + column
                    + "\n2026-02-01 00:00,"
                    + first
                    + "\n2026-02-01 01:00,"
                    + second
                    + "\n2026-02-01 02:00,\n");
    Instant start = Instant.parse("2026-01-31T23:45:00Z");
    Duration hour = Duration.ofHours(1);

    PriceFile prices =
        PriceFile.read(
            file,
            Village.VIENNA,
            new PriceFile.Margins(Optional.empty(), 0.02, OptionalDouble.empty()));

    assertThat(prices.during(start, hour).orElseThrow().getBuyPerKwh())
        .isCloseTo(0.195, within(1e-12));
    assertThat(prices.during(start, hour).orElseThrow().getSellPerKwh())
        .isCloseTo(0.175, within(1e-12));
    assertThat(prices.during(start.plus(hour), hour)).isEmpty();
    assertThat(
            PriceFile.read(
                    file,
                    Village.VIENNA,
                    new PriceFile.Margins(Optional.empty(), 0, OptionalDouble.of(0.07)))
                .periods())
        .extracting(PriceFile.Period::sellPerKwh)
        .containsExactly(0.07, 0.07);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      buy,sell                         | 0.3,0.1 | 01 | does not name its unit
      buy_per_kwh,sell_per_kwh         | 30,10   | 01 | looks like cents
      buy_per_kwh,sell_per_kwh         | 0.3,0.1 | 00 | line 3: an earlier row has other prices
      buy_usd_per_kwh,sell_usd_per_kwh | 0.3,0.1 | 01 | its prices are in USD
      buy öre/kWh,sell öre/kWh         | 30,10   | 01 | its prices are in SEK, NOK or DKK
      buy (p/kWh),sell (p/kWh)         | 30,10   | 01 | its prices are in GBP
      price_per_kwh,volume             | 0.3,0.1 | 01 | has only one price
      this,that                        | 0.3,0.1 | 01 | which columns hold the prices
      """)
  void pricesInDoubtAreRefused(String columns, String values, String hour, String message) {
    Village village = new Village(folder);
    village.file(
        "p.csv",
        "start,%s\n2026-02-01 00:00,%s\n2026-02-01 %s:00,%s5\n2026-02-01 02:00,%s\n"
            .formatted(columns, values, hour, values, values));

    assertThatThrownBy(() -> village.community("supplier_prices", "'p.csv'"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
