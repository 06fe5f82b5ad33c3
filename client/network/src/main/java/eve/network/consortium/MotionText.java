package eve.network.consortium;

import eve.billing.Micros;
import eve.crypto.Certificate;
import eve.crypto.Hashes;
import eve.network.Partners;
import eve.wire.Baseline;
import eve.wire.BoundaryPoint;
import eve.wire.CommunityTerms;
import eve.wire.Edition;
import eve.wire.Fees;
import eve.wire.GridPricing;
import eve.wire.GridPricingChange;
import eve.wire.Motion;
import eve.wire.NewAuthority;
import eve.wire.Organisation;
import eve.wire.Proposal;
import eve.wire.RateChange;
import eve.wire.Rates;
import eve.wire.ReplicaChange;
import eve.wire.ReplicaSpec;
import eve.wire.Resolution;
import eve.wire.Tolerances;
import eve.wire.ZoneBaseline;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Motions in the words that an admin reads before voting. */
public final class MotionText {
  private static final String UNKNOWN =
      "something that this release does not know; upgrade to read it";

  private MotionText() {}

  public static String of(Proposal proposal) {
    return proposal.hasResolution() ? of(proposal.getResolution()) : of(proposal.getMotion());
  }

  public static String of(Resolution resolution) {
    return switch (resolution.getKindCase()) {
      case COMMUNITY ->
          "settle by the meters as "
              + of(resolution.getCommunity().getTerms())
              + (resolution.getCommunity().hasHorizonHours()
                  ? ", horizon_hours " + resolution.getCommunity().getHorizonHours()
                  : "")
              + from(resolution.getCommunity().getFromWindow());
      case GRID_PRICING -> of(resolution.getGridPricing());
      case REPLICAS -> of(resolution.getReplicas());
      case AUTHORITY -> of(resolution.getAuthority());
      case TOLERANCES -> "verify with " + of(resolution.getTolerances());
      case BASELINE -> of(resolution.getBaseline());
      case NEW_KEYS ->
          resolution.getNewKeys().getCertificatesList().stream()
              .map(der -> newKeys(Certificate.parse(der.toByteArray())))
              .collect(Collectors.joining(", and "));
      case KIND_NOT_SET -> UNKNOWN;
    };
  }

  private static String of(ReplicaChange change) {
    List<String> parts = new ArrayList<>();
    change.getRemoveList().forEach(id -> parts.add("remove replica " + id));
    change.getAddList().forEach(spec -> parts.add("add " + of(spec)));
    change
        .getMoveList()
        .forEach(
            move ->
                parts.add(
                    "move replica "
                        + move.getId()
                        + " to "
                        + new ReplicaAddress(move.getHost(), move.getPeerPort())));
    return parts.isEmpty() ? "call off the change of the replicas" : String.join(", and ", parts);
  }

  public static String of(ReplicaSpec replica) {
    Certificate certificate = Certificate.parse(replica.getCertificate().toByteArray());
    return "a replica of %s at %s (digest %s)"
        .formatted(
            certificate.attributes().aggregator(),
            new ReplicaAddress(replica.getHost(), replica.getPeerPort()),
            digest(certificate.signingKey().bytes()));
  }

  private static String of(NewAuthority motion) {
    Organisation keys = motion.getOrganisation();
    String authority = "a new authority (fingerprint " + PublicFiles.fingerprint(keys) + ")";
    return motion.getSuccessor().isEmpty()
        ? "give "
            + keys.getName()
            + " "
            + authority
            + ", and new keys to "
            + keys.getMembersList().stream()
                .map(der -> Certificate.parse(der.toByteArray()).toString())
                .collect(Collectors.joining(" and "))
        : "end the vote of %s, and hand its zone, members, balances and open bills to %s, under %s"
            .formatted(keys.getName(), motion.getSuccessor(), authority);
  }

  /** Names every tolerance, since a vote replaces them all. */
  public static String of(Tolerances tolerances) {
    List<String> parts = new ArrayList<>();
    tolerances.toBuilder()
        .clearSensors()
        .clearZones()
        .getAllFields()
        .forEach((field, value) -> parts.add(field.getName() + " " + plain((Double) value)));
    for (Tolerances.OfZone zone : tolerances.getZonesList()) {
      parts.add("loss_error " + plain(zone.getLossError()) + " in zone " + zone.getZone());
    }
    for (Tolerances.OfSensor sensor : tolerances.getSensorsList()) {
      parts.add(
          sensor.getSensor()
              + " at"
              + (sensor.hasClockS() ? " clock_s " + plain(sensor.getClockS()) : "")
              + (sensor.hasStepKwh() ? " step_kwh " + plain(sensor.getStepKwh()) : ""));
    }
    return parts.isEmpty()
        ? "the usual tolerances"
        : String.join(", ", parts) + ", and otherwise the usual tolerances";
  }

  private static String of(Baseline baseline) {
    return baseline.getZonesCount() == 0
        ? "expect no use past the meters"
        : baseline.getZonesList().stream()
            .map(MotionText::of)
            .collect(
                Collectors.joining("; ", "have the supplier bear this use past the meters: ", ""));
  }

  public static String of(ZoneBaseline zone) {
    DoubleSummaryStatistics kw =
        zone.getHoursList().stream().mapToDouble(ZoneBaseline.Hour::getKw).summaryStatistics();
    return kw.getCount() == 0
        ? "nothing in zone " + zone.getZone()
        : String.format(
            Locale.ROOT,
            "%.2f kW in zone %d (from %.2f to %.2f by the hour, sigma up to %.2f%s)",
            kw.getAverage(),
            zone.getZone(),
            kw.getMin(),
            kw.getMax(),
            zone.getHoursList().stream().mapToDouble(ZoneBaseline.Hour::getSigmaKw).max().orElse(0),
            zone.getBesideNonMembers()
                ? String.format(
                    Locale.ROOT,
                    ", beside the non-members' posted sum, or %.2f kW where that is lacking",
                    zone.getHoursList().stream()
                        .mapToDouble(ZoneBaseline.Hour::getNonMembersKw)
                        .average()
                        .orElse(0))
                : "");
  }

  public static String of(GridPricingChange change) {
    return (change.hasLimits()
            ? "give each bus its own price, with " + of(change.getLimits())
            : "go back to one price for all buses")
        + from(change.getFromWindow());
  }

  /** Names every limit, since a vote replaces them all. */
  public static String of(GridPricing limits) {
    List<String> parts = new ArrayList<>(List.of("headroom " + plain(limits.getHeadroom())));
    if (limits.hasMinVoltagePu()) {
      parts.add("min_voltage_pu " + plain(limits.getMinVoltagePu()));
    }
    if (limits.hasMaxVoltagePu()) {
      parts.add("max_voltage_pu " + plain(limits.getMaxVoltagePu()));
    }
    parts.add(
        "penalty_per_kwh "
            + (limits.hasPenaltyPerKwh()
                ? plain(limits.getPenaltyPerKwh())
                : "0.6 times the shed price"));
    for (GridPricing.Rating rating : limits.getRatingsList()) {
      parts.add(
          (rating.getKva() == 0 ? "no rating" : plain(rating.getKva()) + " kVA")
              + " on the line to bus "
              + rating.getBus());
    }
    return String.join(", ", parts) + ", and otherwise the grid's own limits";
  }

  /** Names every term, since a vote replaces them all. */
  public static String of(CommunityTerms terms) {
    Fees fees = terms.getFees();
    List<String> parts =
        new ArrayList<>(
            List.of(
                "local_price_share " + plain(terms.getLocalPriceShare()),
                "buy_per_kwh " + plain(fees.getBuyPerKwh()),
                "import_per_kwh " + plain(fees.getImportPerKwh()),
                "sell_per_kwh " + plain(fees.getSellPerKwh()),
                "export_per_kwh " + plain(fees.getExportPerKwh()),
                "member_per_day " + plain(fees.getMemberPerDay()),
                "vat_rate " + plain(fees.getVatRate()),
                "credit_limit " + plain(Micros.units(terms.getCreditLimitMicros())),
                "readings due in " + period(terms.getReadingsDueSeconds()),
                "corrections for " + period(terms.getCorrectionsSeconds()),
                "disputes for " + period(terms.getDisputeSeconds()),
                "credits held for " + period(terms.getHoldSeconds())));
    if (terms.hasFixedPrice()) {
      parts.add(
          "a supplier who sells at "
              + plain(terms.getFixedPrice().getBuyPerKwh())
              + " and buys at "
              + plain(terms.getFixedPrice().getSellPerKwh()));
    }
    for (BoundaryPoint point : terms.getBoundaryPointsList()) {
      parts.add(
          point.getSensor()
              + " read as "
              + point.getMeteringPoint()
              + " with import "
              + (point.getImportFlowsToSource() ? "towards" : "away from")
              + " the source");
    }
    return "\""
        + terms.getName()
        + "\" ("
        + terms.getCurrency()
        + ", "
        + terms.getTimeZone()
        + ") with "
        + String.join(", ", parts);
  }

  public static String of(Motion motion) {
    return switch (motion.getKindCase()) {
      case RULING ->
          (motion.getRuling().getUphold()
                  ? "pay hold %d to its payee"
                  : "return hold %d to its payer")
              .replace("%d", Long.toString(motion.getRuling().getHold()));
      case SUSPEND ->
          "suspend "
              + motion.getSuspend().getAggregator()
              + from(motion.getSuspend().getFromWindow());
      case READMIT ->
          "readmit "
              + motion.getReadmit().getAggregator()
              + from(motion.getReadmit().getFromWindow());
      case RATES -> "set " + of(motion.getRates()) + from(motion.getRates().getFromWindow());
      case GRID -> of(motion.getGrid());
      case UPGRADE ->
          "speak protocol version "
              + motion.getUpgrade().getProtocolVersion()
              + " from block "
              + motion.getUpgrade().getFromHeight();
      case TREASURER -> "make " + motion.getTreasurer() + " the treasurer";
      case NEW_KEYS -> newKeys(Certificate.parse(motion.getNewKeys().toByteArray()));
      case KIND_NOT_SET -> UNKNOWN;
    };
  }

  public static String of(Rates rates) {
    return "tariff "
        + plain(rates.getTariffPerKwh())
        + " and penalty "
        + plain(rates.getPenaltyPerKwh())
        + " per kWh, a band of "
        + plain(rates.getBandShare())
        + " of the dispatch plus "
        + plain(rates.getBandKw())
        + " kW, fines of "
        + plain(Micros.units(rates.getFineMicros()));
  }

  private static String of(RateChange change) {
    return change.toBuilder().clearFromWindow().getAllFields().entrySet().stream()
        .map(
            rate ->
                rate.getValue() instanceof Long micros
                    ? "fine " + plain(Micros.units(micros))
                    : rate.getKey().getName()
                        + " "
                        + (rate.getValue() instanceof Double value && Double.isFinite(value)
                            ? plain(value)
                            : rate.getValue()))
        .collect(Collectors.joining(", "));
  }

  private static String of(Edition edition) {
    return "use a grid of "
        + edition.getGrid().getBusesCount()
        + " buses and "
        + edition.getSensorsCount()
        + " sensors (digest "
        + digest(edition.toBuilder().clearFromWindow().build().toByteArray())
        + ")"
        + edition.getJoinedList().stream()
            .map(
                joining ->
                    ", admit "
                        + Partners.label(joining)
                        + " (fingerprint "
                        + PublicFiles.fingerprint(joining)
                        + ")")
            .collect(Collectors.joining())
        + from(edition.getFromWindow());
  }

  private static String newKeys(Certificate certificate) {
    return "give "
        + certificate
        + " new keys (digest "
        + digest(certificate.signingKey().bytes())
        + ")";
  }

  private static String period(int seconds) {
    Duration span = Duration.ofSeconds(seconds);
    if (span.equals(Duration.ofDays(span.toDays()))) {
      return span.toDays() + (span.toDays() == 1 ? " day" : " days");
    }
    return span.equals(Duration.ofHours(span.toHours())) ? span.toHours() + " h" : seconds + " s";
  }

  private static String digest(byte[] bytes) {
    return HexFormat.of().formatHex(Hashes.sha256(bytes), 0, 16);
  }

  private static String from(long window) {
    return window == 0 ? ", as soon as it is carried" : ", from window " + window;
  }

  private static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }
}
