package eve.verification;

import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.verification.Findings.Finding;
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
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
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
    Optional<Findings> findings =
        agreement.getZones(0).hasAllowance()
            ? Optional.of(new Findings(metering, agreement, accepted, inDispute, vouching()))
            : Optional.empty();
    agreement.getZonesList().forEach(view -> judgement.addZones(judge(view, join, findings)));
    findings.ifPresent(found -> found.addSights(verdict));
    verdict
        .addAllAccused(accused.values())
        .addAllSuspectBuses(suspectBuses)
        .addAllOutvotedSensors(agreement.getOutvotedSensorsList());
    return judgement.setVerdict(verdict.setStatus(status())).build();
  }

  private Set<Integer> vouching() {
    return claims.keySet().stream()
        .filter(zone -> claims.getOrDefault(zone, ZoneClaim.getDefaultInstance()).getVouch())
        .collect(Collectors.toCollection(TreeSet::new));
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
          .ifPresentOrElse(flaw -> reject(view, claim, flaw), () -> accepted.put(zone, claim));
    }
  }

  /** An aggregator of the first release knows no allowance. Its claim is of no use, but no lie. */
  private void reject(ZoneAgreement view, ZoneClaim claim, String flaw) {
    ZoneAgreement plain = view.toBuilder().clearAllowance().build();
    if (view.hasAllowance()
        && ClaimCheck.flawOf(
                metering.zone(view.getZone()), ZoneSigmas.agreed(metering, plain), plain, claim)
            .isEmpty()) {
      verdict.addUnverifiedZones(view.getZone());
    } else {
      accuse(view.getZone(), Accusation.Reason.BAD_MESSAGE, flaw);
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
                .setOneSided(head.getOneSided())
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

  private ZoneJudgement judge(ZoneAgreement view, Join join, Optional<Findings> findings) {
    int zone = view.getZone();
    ZoneClaim claim = accepted.get(zone);
    ZoneBalance balance = new ZoneBalance(metering, view, sigmas.get(zone - 1), claim, join);
    ZoneJudgement.Builder result = balance.energies().setClaimAccepted(claim != null);
    BitSet setAside = claim == null ? new BitSet() : ClaimCheck.setAside(claim);
    if (findings.isPresent()) {
      judgeByWindow(findings.get(), balance, setAside, result);
    } else if (!view.getSilent()) {
      result.setUnaccounted(judgeByIntervals(view, balance, setAside));
    }
    result.setAccused(accused.containsKey(zone));
    if (view.getSilent()) {
      return result.build();
    }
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

  private void judgeByWindow(
      Findings findings, ZoneBalance balance, BitSet setAside, ZoneJudgement.Builder result) {
    int zone = result.getZone();
    Finding finding = findings.of(zone);
    int[] named = named(zone, setAside);
    boolean uneven =
        named.length > 0
            || (balance.fails()
                && !Witness.viewOf(agreement, zone).getAllowance().getUnmeteredUnknown());
    if (finding == Finding.SHADING) {
      accuseOfShading(zone);
    }
    if (finding == Finding.SHADING || finding == Finding.UNACCOUNTED) {
      listUnaccounted(zone, named);
      result.setUnaccounted(true);
    } else if (finding != Finding.BALANCED || uneven) {
      verdict.addInspectZones(zone);
      if (finding != Finding.MISWIRED) {
        suspect(zone, Arrays.stream(named));
      }
    }
    findings.addBalance(result);
    balance.addSupplierShare(result, findings.confirms(zone) && !uneven);
  }

  /** Protocol 1. Says whether energy is unaccounted for. */
  private boolean judgeByIntervals(ZoneAgreement view, ZoneBalance balance, BitSet setAside) {
    int zone = view.getZone();
    if (view.getOutvoted()
        && balance.fails()
        && vouching().contains(zone)
        && balance.holdsByOwnReadings()) {
      accuseOfShading(zone);
    }
    int[] named = named(zone, setAside);
    if (named.length == 0 && !balance.fails()) {
      return false;
    }
    listUnaccounted(zone, named);
    return true;
  }

  private void accuseOfShading(int zone) {
    accuse(
        zone,
        Accusation.Reason.SHADING,
        "two meters contradict its boundary meter, and its customers' meters are off by the matching amount");
  }

  /** The load buses whose power was set aside. */
  private int[] named(int zone, BitSet setAside) {
    return IntStream.range(0, metering.zone(zone).loadCount())
        .filter(load -> setAside.get(ZoneModel.loadRow(load, Samples.P)))
        .toArray();
  }

  private void listUnaccounted(int zone, int[] named) {
    verdict.addUnaccountedZones(zone);
    suspect(
        zone,
        named.length > 0
            ? Arrays.stream(named)
            : IntStream.range(0, metering.zone(zone).loadCount()));
  }

  private void suspect(int zone, IntStream loads) {
    if (!accused.containsKey(zone)) {
      loads.forEach(load -> suspectBuses.add(metering.zone(zone).loadBus(load).getId()));
    }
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
            + verdict.getRepairZonesCount()
            + verdict.getInspectZonesCount();
    if (faults == 0 && verdict.getUncheckedZonesCount() == agreement.getZonesCount()) {
      return Verdict.Status.NOT_CHECKED;
    }
    return faults + verdict.getUncheckedZonesCount() > 0
        ? Verdict.Status.DEGRADED
        : Verdict.Status.CLEAN;
  }
}
