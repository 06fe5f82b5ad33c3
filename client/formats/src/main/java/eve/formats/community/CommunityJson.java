package eve.formats.community;

import eve.bids.Horizon;
import eve.billing.Micros;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.table.Zones;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.wire.BoundaryPoint;
import eve.wire.CommunityTerms;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Reads the keys of a {@code community.json}. */
final class CommunityJson {
  private static final List<String> KEYS =
      List.of(
          "format_version",
          "name",
          "currency",
          "time_zone",
          "interval_minutes",
          "window_minutes",
          "horizon_hours",
          "members",
          "supplier_prices",
          "local_price_share",
          "fees",
          "language",
          "address",
          "vat_id",
          "iban",
          "payment_days",
          "credit_limit",
          "readings_due_hours",
          "corrections_days",
          "dispute_days",
          "hold_days",
          "partners",
          "transformer");
  private static final List<String> FLOWS = List.of("away from the source", "towards the source");
  private static final int FORMAT_VERSION = 1;
  private static final int MAX_DAYS = 400;
  private static final int DAY_MINUTES = 1440;
  private static final int HOUR_SECONDS = 3600;
  private static final int WINDOW_MINUTES = 60;
  private static final int PAYMENT_DAYS = 14;
  private static final int LONGEST_VAT_ID = 40;

  /** From this year on, a zone's offsets are those that a community will meet. */
  private static final int OFFSETS_FROM_YEAR = 2025;

  private final Path path;
  private final TextFile file;
  private final JsonFile top;

  CommunityJson(Path path) {
    this.path = path;
    file = TextFile.read(path);
    JsonFile any = JsonFile.read(file);
    any.get("format_version").ifPresent(CommunityJson::requireKnownVersion);
    top = any.withKeys(KEYS);
    top.get("format_version").ifPresent(CommunityJson::requireKnownVersion);
  }

  private static void requireKnownVersion(JsonFile version) {
    if (version.whole(1, Integer.MAX_VALUE) != FORMAT_VERSION) {
      throw version.refuse(
          "is "
              + version.text()
              + ", but this release reads only "
              + FORMAT_VERSION
              + ". Use a newer EVE.");
    }
  }

  CommunityFile community() {
    JsonFile zoneName = top.required("time_zone");
    ZoneId zone = Zones.named(zoneName.text(), cause -> zoneName.refuse("is unknown: " + cause));
    String currency = PriceKeys.currency(top.required("currency"));
    CommunityTerms.Builder terms =
        CommunityRules.defaults().toBuilder()
            .setName(name())
            .setCurrency(currency)
            .setTimeZone(zone.getId())
            .setSummerOffsetMinutes(summerOffsetMinutes(zone));
    top.get("local_price_share").ifPresent(share -> terms.setLocalPriceShare(share.number(0, 1)));
    top.get("fees").ifPresent(fees -> terms.setFees(PriceKeys.fees(fees, currency)));
    seconds("readings_due_hours", HOUR_SECONDS).ifPresent(terms::setReadingsDueSeconds);
    seconds("corrections_days", CommunityRules.DAY_SECONDS).ifPresent(terms::setCorrectionsSeconds);
    seconds("dispute_days", CommunityRules.DAY_SECONDS).ifPresent(terms::setDisputeSeconds);
    seconds("hold_days", CommunityRules.DAY_SECONDS).ifPresent(terms::setHoldSeconds);
    List<Member> members = MemberTable.read(beside(top.required("members")), zone);
    top.get("transformer").ifPresent(value -> terms.addBoundaryPoints(transformer(value, members)));
    PriceFile prices =
        PriceKeys.supplier(top.required("supplier_prices"), file.name(), this::beside, zone, terms);
    prices.requireCurrency(currency);
    PriceScale scale = PriceScale.of(currency, prices);
    terms.setCreditLimitMicros(
        top.get("credit_limit")
            .map(limit -> Micros.of(limit.number(0, Limits.MAX_AMOUNT_MICROS / Micros.of(1))))
            .orElse(scale.factor() * terms.getCreditLimitMicros()));
    return new CommunityFile(
        rules(scale, terms.build()),
        zone,
        members,
        prices,
        top.get("language")
            .map(code -> Language.of(code.choice(Language.CODES)))
            .orElse(Language.EN),
        new CommunityFile.Issuer(
            text("address", Details.LONGEST_ADDRESS),
            text("vat_id", LONGEST_VAT_ID),
            top.get("iban").map(iban -> Details.iban(iban.text(), iban::refuse)).orElse(""),
            top.get("payment_days")
                .map(days -> (int) days.whole(0, MAX_DAYS))
                .orElse(PAYMENT_DAYS)),
        top.get("partners").map(CommunityJson::partners).orElse(List.of()));
  }

  private Rules rules(PriceScale scale, CommunityTerms terms) {
    JsonFile interval = top.required("interval_minutes");
    int minutes = (int) interval.whole(1, DAY_MINUTES);
    if (DAY_MINUTES % minutes != 0) {
      throw interval.refuse("must divide a day, as 15 and 60 do");
    }
    Rules.Builder rules =
        scale
            .fit(MarketRules.defaults())
            .setIntervalSeconds(minutes * 60)
            .setIntervals(
                top.get("window_minutes")
                    .map(window -> intervals(window, minutes))
                    .orElse(Math.max(1, WINDOW_MINUTES / minutes)))
            .setHorizonHours(
                top.get("horizon_hours")
                    .map(hours -> (int) hours.whole(0, Horizon.MAX_HOURS))
                    .orElse(Horizon.DEFAULT_HOURS))
            .setVerificationMethod(CommunityRules.BALANCE)
            .setCommunity(terms);
    rules.getRatesBuilder().setTariffPerKwh(0);
    try {
      MarketRules.check(rules.build());
    } catch (IllegalArgumentException e) {
      throw file.refuse(String.valueOf(e.getMessage()));
    }
    return rules.build();
  }

  private static int intervals(JsonFile window, int intervalMinutes) {
    long minutes = window.whole(intervalMinutes, (long) Limits.MAX_INTERVALS * intervalMinutes);
    if (minutes % intervalMinutes != 0) {
      throw window.refuse("must be a whole number of intervals of " + intervalMinutes + " minutes");
    }
    return (int) (minutes / intervalMinutes);
  }

  private String name() {
    JsonFile value = top.required("name");
    if (value.text().chars().anyMatch(Character::isISOControl)) {
      throw value.refuse("must be one line, without control characters");
    }
    return Details.normal(value.text());
  }

  private static int summerOffsetMinutes(ZoneId zone) {
    LocalDate first = LocalDate.of(OFFSETS_FROM_YEAR, 1, 1);
    return IntStream.range(0, 24)
            .map(
                months -> first.plusMonths(months).atStartOfDay(zone).getOffset().getTotalSeconds())
            .max()
            .orElseThrow()
        / 60;
  }

  private Optional<Integer> seconds(String key, int unitSeconds) {
    return top.get(key)
        .map(
            value -> {
              long seconds =
                  Math.round(
                      unitSeconds
                          * value.number(
                              0, (long) MAX_DAYS * CommunityRules.DAY_SECONDS / unitSeconds));
              if (seconds < 1) {
                throw value.refuse("must come to a second at least");
              }
              return (int) seconds;
            });
  }

  private static BoundaryPoint transformer(JsonFile value, List<Member> members) {
    JsonFile given = value.withKeys(List.of("metering_point", "import_flows"));
    JsonFile typed = given.required("metering_point");
    String point = Details.id(typed.text(), typed::refuse);
    for (Member member : members) {
      if (member.meteringPoint().equals(point)) {
        throw typed.refuse("is also that of the member " + TextFile.quote(member.id()));
      }
    }
    return BoundaryPoint.newBuilder()
        .setSensor(CommunityFile.TRANSFORMER)
        .setMeteringPoint(point)
        .setImportFlowsToSource(given.required("import_flows").choice(FLOWS).equals(FLOWS.get(1)))
        .build();
  }

  private static List<String> partners(JsonFile list) {
    List<String> names =
        list.items().stream().map(name -> Details.id(name.text(), name::refuse)).toList();
    if (names.size() < 2
        || names.size() > Limits.MAX_REPLICAS
        || Set.copyOf(names).size() < names.size()) {
      throw list.refuse(
          "must be 2 to "
              + Limits.MAX_REPLICAS
              + " different names: the utility's, the aggregator's, and any others");
    }
    return names;
  }

  private String text(String key, int longest) {
    return top.get(key).map(value -> Details.text(value.text(), longest, value::refuse)).orElse("");
  }

  private Path beside(JsonFile name) {
    if (name.text().indexOf('\0') >= 0) {
      throw name.refuse("is not the name of a file");
    }
    return path.resolveSibling(name.text());
  }
}
