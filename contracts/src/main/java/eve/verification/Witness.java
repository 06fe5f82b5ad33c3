package eve.verification;

import eve.ledger.Protocol;
import eve.wire.Agreement;
import eve.wire.Judgement;
import eve.wire.Readings;
import eve.wire.Verdict;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import eve.wire.ZoneJudgement;
import eve.wire.ZoneReport;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Verifies one window in two rounds, as pure functions that never throw on a message's content.
 *
 * <pre>{@code
 * Metering metering = new Metering(feeder, register, intervals, intervalMinutes);
 * Agreement agreement = Witness.agree(metering, allowances, reports, utilityReadings);
 * // Each of Witness.awaited(agreement) reads Witness.viewOf(agreement, zone) and posts a claim.
 * Judgement judgement = Witness.judge(protocol, metering, agreement, claims);
 * // Everybody reads judgement.getVerdict(); each zone reads Witness.viewOf(judgement, zone).
 * }</pre>
 */
public final class Witness {
  /** The version of {@link Agreement} and {@link Judgement}. */
  public static final int VERSION = 1;

  private Witness() {}

  /**
   * Ends round 1: the meters at each boundary vote on what flowed there.
   *
   * @param reports by zone number; a zone without one is silent
   * @param utilityReadings of the utility's own and sealed meters, by sensor id
   */
  public static Agreement agree(
      Metering metering,
      Allowances allowances,
      Map<Integer, ZoneReport> reports,
      Map<String, Readings> utilityReadings) {
    return new BoundaryVote(metering, allowances, reports, utilityReadings).agreement();
  }

  /** The same under protocol 1, which allows for nothing and judges each interval by itself. */
  public static Agreement agree(
      Metering metering, Map<Integer, ZoneReport> reports, Map<String, Readings> utilityReadings) {
    return new BoundaryVote(metering, null, reports, utilityReadings).agreement();
  }

  /** The zones that should post a claim. */
  public static List<Integer> awaited(Agreement agreement) {
    return agreement.getZonesList().stream()
        .filter(zone -> !zone.getSilent())
        .map(ZoneAgreement::getZone)
        .toList();
  }

  /**
   * Ends round 2: checks and joins the claims, balances each zone, and gives the verdict.
   *
   * @param metering the same as in round 1
   * @param claims by zone number; a zone without one stays unverified
   */
  public static Judgement judge(
      Protocol protocol, Metering metering, Agreement agreement, Map<Integer, ZoneClaim> claims) {
    return new Judge(protocol, metering, agreement, claims).judgement();
  }

  /**
   * The verdict once it is known that no audit confirms a zone's loss, if that was put to trade.
   */
  public static Verdict unconfirmed(Verdict verdict, int zone) {
    if (!verdict.getLossFromTradeList().contains(zone)) {
      return verdict;
    }
    return verdict.toBuilder()
        .setStatus(
            verdict.getStatus() == Verdict.Status.CLEAN
                ? Verdict.Status.DEGRADED
                : verdict.getStatus())
        .clearLossFromTrade()
        .addAllLossFromTrade(
            verdict.getLossFromTradeList().stream().filter(other -> other != zone).toList())
        .clearAuditZones()
        .addAllAuditZones(
            Stream.concat(verdict.getAuditZonesList().stream(), Stream.of(zone)).sorted().toList())
        .build();
  }

  /** What a zone may read of round 1: only the boundaries that it holds. */
  public static ZoneAgreement viewOf(Agreement agreement, int zone) {
    return agreement.getZones(zone - 1);
  }

  /** What a zone may read of round 2, besides the verdict. */
  public static ZoneJudgement viewOf(Judgement judgement, int zone) {
    return judgement.getZones(zone - 1);
  }
}
