package eve.verification;

import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.wire.AgreedBoundary;
import eve.wire.Agreement;
import eve.wire.Judgement;
import eve.wire.Verdict;
import eve.wire.Verdict.Accusation;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import eve.wire.ZoneJudgement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Round 2: from the claims to the verdict. */
final class Judge {
  private static final int ROUNDS = 2;

  private final Protocol protocol;
  private final Metering metering;
  private final Agreement agreement;
  private final Map<Integer, ZoneClaim> claims;
  private final List<ZoneSigmas> sigmas;
  private final Map<Integer, ZoneClaim> accepted = new TreeMap<>();
  private final Map<Integer, Accusation> accused = new TreeMap<>();
  private final Set<Integer> suspectBuses = new TreeSet<>();
  private final Set<Integer> inDispute = new TreeSet<>();
  private final Verdict.Builder verdict = Verdict.newBuilder().setRounds(ROUNDS);

  Judge(Protocol protocol, Metering metering, Agreement agreement, Map<Integer, ZoneClaim> claims) {
    this.protocol = protocol;
    this.metering = metering;
    this.agreement = agreement;
    this.claims = claims;
    sigmas =
        agreement.getZonesList().stream().map(view -> ZoneSigmas.agreed(metering, view)).toList();
  }

  Judgement judgement() {
    agreement.getZonesList().forEach(this::admit);
    Join join = new Join(metering, agreement, accepted);
    listDisputes(join);
    Judgement.Builder judgement = Judgement.newBuilder().setVersion(Witness.VERSION);
    agreement.getZonesList().forEach(view -> judgement.addZones(judge(view, join)));
    verdict
        .addAllAccused(accused.values())
        .addAllSuspectBuses(suspectBuses)
        .addAllOutvotedSensors(agreement.getOutvotedSensorsList());
    return judgement.setVerdict(verdict.setStatus(status())).build();
  }

  private void admit(ZoneAgreement view) {
    int zone = view.getZone();
    ZoneClaim claim = claims.get(zone);
    if (!view.getFlaw().isEmpty()) {
      accuse(zone, Accusation.Reason.BAD_MESSAGE, view.getFlaw());
    } else if (view.getSilent() || claim == null || claim.getNoFit()) {
      verdict.addUnverifiedZones(zone);
    } else {
      ClaimCheck.flawOf(metering.zone(zone), sigmas.get(zone - 1), view, claim)
          .ifPresentOrElse(
              flaw -> accuse(zone, Accusation.Reason.BAD_MESSAGE, flaw),
              () -> accepted.put(zone, claim));
    }
  }

  private void accuse(int zone, Accusation.Reason reason, String evidence) {
    accused.putIfAbsent(
        zone,
        Accusation.newBuilder().setZone(zone).setReason(reason).setEvidence(evidence).build());
  }

  private void listDisputes(Join join) {
    List<Verdict.Dispute> disputes = new ArrayList<>();
    for (ZoneAgreement view : agreement.getZonesList()) {
      AgreedBoundary head = view.getBoundaries(0);
      if (head.getDisputed() || join.clashesAtHeadOf(view.getZone())) {
        disputes.add(
            Verdict.Dispute.newBuilder()
                .setUpstreamZone(
                    metering.feeder().upstreamZone(metering.feeder().headOf(view.getZone())))
                .setDownstreamZone(view.getZone())
                .setBus(head.getBus())
                .setDisputedKwh(head.getDifferenceKwh())
                .setCut(head.getCut())
                .build());
      }
    }
    disputes.sort(
        Comparator.<Verdict.Dispute>comparingInt(
                dispute -> Math.min(dispute.getUpstreamZone(), dispute.getDownstreamZone()))
            .thenComparingInt(
                dispute -> Math.max(dispute.getUpstreamZone(), dispute.getDownstreamZone())));
    verdict.addAllBetween(disputes);
    for (Verdict.Dispute dispute : disputes) {
      inDispute.add(dispute.getUpstreamZone());
      inDispute.add(dispute.getDownstreamZone());
    }
  }

  private ZoneJudgement judge(ZoneAgreement view, Join join) {
    int zone = view.getZone();
    ZoneClaim claim = accepted.get(zone);
    ZoneBalance balance = new ZoneBalance(metering, view, sigmas.get(zone - 1), claim, join);
    ZoneJudgement.Builder result = balance.energies().setClaimAccepted(claim != null);
    if (view.getSilent()) {
      return result.setAccused(accused.containsKey(zone)).build();
    }
    boolean unbalanced = balance.fails();
    // A drifting meter alone, or a thief alone, never meets all four.
    if (view.getOutvoted()
        && unbalanced
        && claims.getOrDefault(zone, ZoneClaim.getDefaultInstance()).getVouch()
        && balance.holdsByOwnReadings()) {
      accuse(
          zone,
          Accusation.Reason.SHADING,
          "two meters contradict its boundary meter, and its customers' meters are off by the matching amount");
    }
    BitSet setAside = claim == null ? new BitSet() : ClaimCheck.setAside(claim);
    result
        .setAccused(accused.containsKey(zone))
        .setUnaccounted(listSuspects(metering.zone(zone), unbalanced, setAside));
    boolean unseen =
        IntStream.range(0, metering.intervals()).anyMatch(sigmas.get(zone - 1)::hasUnseen);
    if (unseen || !setAside.isEmpty()) {
      verdict.addRepairZones(zone);
    }
    if (claim != null) {
      if (balance.hasDoubtfulLoss()) {
        if (protocol.allowsForLocalTrade() && balance.tradeExplainsLoss()) {
          verdict.addLossFromTrade(zone);
        } else {
          verdict.addAuditZones(zone);
        }
      }
      for (int t = 0; t < metering.intervals(); t++) {
        result.addAllMultipliers(Doubles.list(join.multipliers(zone, t)));
      }
    }
    return result
        .setComplete(
            claim != null
                && !unseen
                && !inDispute.contains(zone)
                && !view.getOutvoted()
                && result.getInflowMeasured())
        .build();
  }

  /**
   * Lists a zone in which energy is missing, with the buses to inspect, and says whether it did.
   */
  private boolean listSuspects(ZoneModel zone, boolean unbalanced, BitSet setAside) {
    int[] named =
        IntStream.range(0, zone.loadCount())
            .filter(load -> setAside.get(ZoneModel.loadRow(load, Samples.P)))
            .toArray();
    if (named.length == 0 && !unbalanced) {
      return false;
    }
    verdict.addUnaccountedZones(zone.number());
    if (!accused.containsKey(zone.number())) {
      (named.length > 0 ? Arrays.stream(named) : IntStream.range(0, zone.loadCount()))
          .forEach(load -> suspectBuses.add(zone.loadBus(load).getId()));
    }
    return true;
  }

  private Verdict.Status status() {
    if (verdict.getAccusedCount() > 0) {
      return Verdict.Status.ACCUSED;
    }
    if (verdict.getBetweenCount() > 0) {
      return Verdict.Status.DISPUTED;
    }
    if (verdict.getUnaccountedZonesCount() > 0) {
      return Verdict.Status.UNACCOUNTED;
    }
    int faults =
        verdict.getOutvotedSensorsCount()
            + verdict.getUnverifiedZonesCount()
            + verdict.getAuditZonesCount()
            + verdict.getRepairZonesCount();
    return faults > 0 ? Verdict.Status.DEGRADED : Verdict.Status.CLEAN;
  }
}
