package eve.formats.community;

import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.wire.CommunityTerms;
import eve.wire.Fees;
import eve.wire.FixedPrice;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.Currency;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.Stream;

/** The keys about money that a community's file and a scenario share. */
public final class PriceKeys {
  private static final List<String> FEES =
      List.of(
          "buy_per_kwh",
          "import_per_kwh",
          "sell_per_kwh",
          "export_per_kwh",
          "member_per_day",
          "vat_rate");
  private static final List<String> FIXED = List.of("buy_per_kwh", "sell_per_kwh");
  private static final List<String> DAY_AHEAD =
      List.of("file", "column", "markup_per_kwh", "feed_in_per_kwh");
  private static final int MAX_PER_KWH = 100_000;

  private PriceKeys() {}

  public static String currency(JsonFile value) {
    String code = value.text().toUpperCase(Locale.ROOT);
    if (Currency.getAvailableCurrencies().stream()
        .noneMatch(known -> known.getCurrencyCode().equals(code))) {
      throw value.refuse("must be a code such as EUR, not " + TextFile.quote(value.text()));
    }
    return code;
  }

  /**
   * Reads {@code supplier_prices}. A fixed tariff also goes into the terms.
   *
   * @param fileName of the file that has the key
   * @param paths finds a file that it names
   */
  public static PriceFile supplier(
      JsonFile value,
      String fileName,
      Function<JsonFile, Path> paths,
      ZoneId zone,
      CommunityTerms.Builder terms) {
    if (!value.json().isObject()) {
      return PriceFile.read(paths.apply(value), zone);
    }
    Function<JsonFile, Double> price = number -> perKwh(number, -MAX_PER_KWH, terms.getCurrency());
    JsonFile given = value.withKeys(Stream.concat(FIXED.stream(), DAY_AHEAD.stream()).toList());
    if (DAY_AHEAD.stream().noneMatch(given.json()::has)) {
      terms.setFixedPrice(
          FixedPrice.newBuilder()
              .setBuyPerKwh(price.apply(given.required("buy_per_kwh")))
              .setSellPerKwh(price.apply(given.required("sell_per_kwh"))));
      return PriceFile.fixed(fileName, terms.getFixedPrice());
    }
    if (FIXED.stream().anyMatch(given.json()::has)) {
      throw value.refuse("is either a fixed tariff or a file with a markup, not both");
    }
    return PriceFile.read(
        paths.apply(given.required("file")),
        zone,
        new PriceFile.Margins(
            given.get("column").map(JsonFile::text),
            given.get("markup_per_kwh").map(price).orElse(0.0),
            given
                .get("feed_in_per_kwh")
                .map(price)
                .map(OptionalDouble::of)
                .orElse(OptionalDouble.empty())));
  }

  public static Fees fees(JsonFile typed, String currency) {
    JsonFile given = typed.withKeys(FEES);
    Fees.Builder fees = Fees.newBuilder();
    for (String key : FEES) {
      given
          .get(key)
          .ifPresent(
              value ->
                  fees.setField(
                      Fees.getDescriptor().findFieldByName(key), fee(key, value, currency)));
    }
    return fees.build();
  }

  private static double fee(String key, JsonFile value, String currency) {
    if (key.equals("vat_rate") && (value.text().endsWith("%") || value.number(0, 100) >= 1)) {
      throw value.refuse("is a share, not a percentage: write 0.2 for 20 %, not " + value.text());
    }
    return key.endsWith("_per_kwh") ? perKwh(value, 0, currency) : value.number(0, MAX_PER_KWH);
  }

  private static double perKwh(JsonFile value, int least, String currency) {
    double perKwh = value.number(least, MAX_PER_KWH);
    if (PriceScale.looksLikeCents(currency, perKwh)) {
      throw value.refuse("is in doubt: " + PriceScale.inDoubt(currency, perKwh));
    }
    return perKwh;
  }
}
