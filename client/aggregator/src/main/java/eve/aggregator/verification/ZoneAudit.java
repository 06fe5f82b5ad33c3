package eve.aggregator.verification;

import eve.verification.Metering;
import eve.wire.Readings;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.util.Map;
import java.util.Optional;

/**
 * The utility's audit of one zone's window: its two messages, made again from the opened readings.
 */
public final class ZoneAudit {
  private ZoneAudit() {}

  /**
   * Why the zone fails its audit; empty if it passes.
   *
   * @param readings what the zone's sensors signed before readings closed, by sensor id
   * @param salt as the zone opened it
   * @param report its message of round 1, as posted
   * @param view what it was shown of round 1
   * @param claim its message of round 2, if it posted one
   */
  public static Optional<String> failure(
      Metering metering,
      Map<String, Readings> readings,
      byte[] salt,
      ZoneReport report,
      ZoneAgreement view,
      Optional<ZoneClaim> claim) {
    ZoneVerifier honest = new ZoneVerifier(metering, view.getZone(), readings);
    ZoneReport due = honest.report(salt);
    if (!due.getCommitment().equals(report.getCommitment())) {
      return Optional.of("the opened readings and salt are not those that it committed to");
    }
    if (!due.equals(report)) {
      return Optional.of("its report does not follow from its readings");
    }
    return claim
        .filter(posted -> !posted.equals(honest.claim(view)))
        // An aggregator of the first release knows no allowance.
        .filter(posted -> !posted.equals(honest.claim(view.toBuilder().clearAllowance().build())))
        .map(posted -> "its claim does not follow from its readings");
  }
}
