package eve.network.consortium;

import eve.billing.Micros;
import eve.crypto.Certificate;
import eve.crypto.Hashes;
import eve.wire.Edition;
import eve.wire.Motion;
import eve.wire.RateChange;
import eve.wire.Rates;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.stream.Collectors;

/** Motions in the words that an admin reads before voting. */
public final class MotionText {
  private MotionText() {}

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
      case KIND_NOT_SET -> "something that this release does not know; upgrade to read it";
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
                        + joining.getName()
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
