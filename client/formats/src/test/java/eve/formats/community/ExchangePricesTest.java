package eve.formats.community;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A tilde ends a line. The community is in Finland, an hour ahead of the exchanges' clocks. */
class ExchangePricesTest {
  private static final Instant CHANGE = Instant.parse("2025-09-30T22:00:00Z");

  @TempDir Path folder;

  private PriceFile read(String text, String column) {
    return PriceFile.read(
        new Village(folder).file("p", text.replace('~', '\n')),
        ZoneId.of("Europe/Helsinki"),
        new PriceFile.Margins(Optional.ofNullable(column), 0, OptionalDouble.empty()));
  }

  /** Each has 0.08 for the last hour before the market's move, and then -0.01 for a quarter. */
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      "MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|FI"~"30.09.2025 23:00 - 01.10.2025 00:00","80.00","EUR"~"01.10.2025 00:00 - 01.10.2025 00:15","-10.00","EUR"~"01.10.2025 00:15 - 01.10.2025 00:30","n/e","" =>\s
      MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (UTC),Intraday Price (EUR/MWh)~30/09/2025 21:00:00 - 30/09/2025 22:00:00,BZN|AT,Sequence 1,80,,~30/09/2025 21:00:00 - 30/09/2025 21:15:00,BZN|AT,Sequence Sequence 2,77,,~30/09/2025 22:00:00 - 30/09/2025 22:15:00,BZN|AT,Sequence 1,-10,, =>\s
      Delivery Start (CET);Delivery End (CET);GR Price (EUR)~30.09.2025 23:00:00;01.10.2025 00:00:00;80,00~01.10.2025 00:00:00;01.10.2025 00:15:00;-10,00~Average;;35 =>\s
      Delivery Start (CET),Delivery End (CET),FI~,,Price (EUR)~30.09.2025 23:00:00,01.10.2025 00:00:00,80~01.10.2025 00:00:00,01.10.2025 00:15:00,-10 =>\s
      start,end,Prix zone C (c€/kWh)~2025-09-30T21:00Z,2025-09-30T22:00Z,8~2025-09-30T22:00Z,2025-09-30T22:15Z,-1 =>\s
      start,end,CT Price ($/MWh)~2025-09-30T21:00Z,2025-09-30T22:00Z,80~2025-09-30T22:00Z,2025-09-30T22:15Z,-10 =>\s
      Elspot Prices in EUR/MWh~;Hours;SYS;FI~30-09-2025;23 - 00;1;80,00~01-10-2025;00:00 - 00:15;1;-10,00 => FI
      Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Belgien [€/MWh] Originalauflösungen~01.10.2025 00:00;01.10.2025 01:00;80,00;1.200,50~01.10.2025 01:00;01.10.2025 01:15;-10,00;- => Deutschland/Luxemburg [€/MWh] Originalauflösungen
      {"object":"list","data":[{"start_timestamp":1759266000000,"end_timestamp":1759269600000,"marketprice":80,"unit":"Eur/MWh"},{"start_timestamp":1759269600000,"end_timestamp":1759270500000,"marketprice":-10,"unit":"Eur/MWh"}]} =>\s
      time;Hinta (snt/kWh)~30.9.2025 23:00;~1.10.2025 0:00;8,0~1.10.2025 1:00;-1,0~1.10.2025 1:15;~1.10.2025 1:30;~1.10.2025 1:45; =>\s
      """)
  void anExchangesFileIsReadAcrossTheMoveToQuarters(String text, String column) {
    assertThat(read(text, column).periods())
        .isEqualTo(
            List.of(
                new PriceFile.Period(CHANGE.minusSeconds(3600), CHANGE, 0.08, 0.08),
                new PriceFile.Period(CHANGE, CHANGE.plusSeconds(900), -0.01, -0.01)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
      Price (EUR);Volume => does not name its unit
      Price (ct);Volume => does not name its unit
      SE3 Price (EUR/MWh);SE4 Price (EUR/MWh) => "column"
      """)
  void aPriceInDoubtIsAQuestion(String names, String cause) {
    assertThatThrownBy(
            () -> read("start;" + names + "~2025-10-01 00:00;8,1;2~2025-10-01 01:00;7,9;3", null))
        .hasMessageContaining(cause);
  }
}
