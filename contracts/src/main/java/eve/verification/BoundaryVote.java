package eve.verification;

import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.numeric.Doubles;
import eve.wire.AgreedBoundary;
import eve.wire.Agreement;
import eve.wire.BoundaryValues;
import eve.wire.Readings;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Round 1: decides, at each boundary, which of its meters to believe. */
final class BoundaryVote {
  private static final int WITNESSES = 3;

  private final Metering metering;
  private final Feeder feeder;

  /** Null under protocol 1. */
  private final @Nullable Allowances allowances;

  private final SensorErrors errors;
  private final List<ZoneAgreement.Builder> zones = new ArrayList<>();

  /** For each zone, the meters at its head that have any value. */
  private final List<List<Samples>> witnesses = new ArrayList<>();

  BoundaryVote(
      Metering metering,
      @Nullable Allowances allowances,
      Map<Integer, ZoneReport> reports,
      Map<String, Readings> utilityReadings) {
    this.metering = metering;
    this.allowances = allowances;
    errors =
        new SensorErrors(
            metering, allowances == null ? FieldTolerances.NONE : allowances.tolerances());
    feeder = metering.feeder();
    Map<String, Readings> posted = new TreeMap<>();
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      zones.add(admit(zone, reports.get(zone), posted));
    }
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      witnesses.add(
          metering.metersAt(feeder.headOf(zone)).stream()
              .map(
                  meter ->
                      new Samples(
                          meter,
                          (meter.getHolder() > 0 ? posted : utilityReadings).get(meter.getId()),
                          metering.intervals()))
              .filter(meter -> !meter.isEmpty())
              .toList());
    }
    Set<Integer> readers = new TreeSet<>();
    witnesses.forEach(meters -> meters.forEach(meter -> readers.add(holder(meter))));
    for (ZoneAgreement.Builder zone : zones) {
      zone.setSilent(
          !zone.hasReport()
              || (!readers.contains(zone.getZone())
                  && ReportCheck.hasNoInterior(metering, zone.getZone(), zone.getReport())));
    }
  }

  private ZoneAgreement.Builder admit(
      int zone, @Nullable ZoneReport report, Map<String, Readings> posted) {
    ZoneAgreement.Builder view =
        ZoneAgreement.newBuilder().setZone(zone).setThreshold(metering.threshold());
    if (report == null) {
      return view;
    }
    Optional<String> flaw = ReportCheck.flawOf(metering, zone, report);
    if (flaw.isPresent()) {
      return view.setFlaw(flaw.get());
    }
    report
        .getBoundariesList()
        .forEach(boundary -> posted.put(boundary.getSensor(), boundary.getReadings()));
    // Copied field by field, so that nothing unknown rides along into the stored state.
    ZoneReport.Builder kept =
        view.getReportBuilder()
            .addAllMeteredKw(report.getMeteredKwList())
            .setCommitment(report.getCommitment());
    report
        .getMissingList()
        .forEach(
            gap -> kept.addMissingBuilder().setSensor(gap.getSensor()).setValues(gap.getValues()));
    return view;
  }

  Agreement agreement() {
    for (List<Samples> meters : witnesses) {
      oddOne(meters)
          .filter(odd -> holder(odd) > 0)
          .ifPresent(odd -> zones.get(holder(odd) - 1).setOutvoted(true));
    }
    Set<String> outvotedSensors = new TreeSet<>();
    List<AgreedBoundary> votes = new ArrayList<>();
    for (int zone = 1; zone <= zones.size(); zone++) {
      votes.add(vote(zone, outvotedSensors));
    }
    Agreement.Builder agreement =
        Agreement.newBuilder().setVersion(Witness.VERSION).addAllOutvotedSensors(outvotedSensors);
    for (ZoneAgreement.Builder zone : zones) {
      for (int head : metering.zone(zone.getZone()).boundaries()) {
        int below = feeder.zone(head);
        zone.addBoundaries(sideOf(votes.get(below - 1), witnesses.get(below - 1), zone.getZone()));
      }
      if (allowances != null) {
        zone.setAllowance(allowances.of(metering.zone(zone.getZone())));
        zone.getAllowanceBuilder()
            .setModelVariance(WindowAccount.modelVariance(metering, zone.build()));
      }
      agreement.addZones(zone);
    }
    return agreement.build();
  }

  private AgreedBoundary vote(int zone, Set<String> outvotedSensors) {
    int head = feeder.headOf(zone);
    int upstream = feeder.upstreamZone(head);
    List<Samples> meters = witnesses.get(zone - 1);
    List<Samples> kept = new ArrayList<>(meters);
    boolean disputed = false;
    if (anyClash(meters)) {
      // A zone that was outvoted anywhere is no witness against the utility's meters.
      oddOne(meters)
          .filter(odd -> holder(odd) > 0 || !(isOutvoted(zone) || isOutvoted(upstream)))
          .ifPresent(
              odd -> {
                outvotedSensors.add(odd.sensor().getId());
                kept.remove(odd);
              });
      kept.removeIf(meter -> isOutvoted(holder(meter)));
      disputed = kept.size() < 2 || anyClash(kept);
    }
    List<Samples> believed = disputed ? heldBy(meters, Sensors.SEALED) : kept;
    boolean cut = disputed && believed.isEmpty();
    List<Samples> above = heldBy(meters, upstream);
    List<Samples> below = heldBy(meters, zone);
    AgreedBoundary.Builder vote =
        AgreedBoundary.newBuilder()
            .setAgreed(errors.fuse(believed))
            .setDifferenceKwh(differenceKwh(above, below));
    if (allowances != null && disputed && (above.isEmpty() || below.isEmpty())) {
      vote.setOneSided(true)
          .setDifferenceKwh(
              differenceKwh(
                  above.isEmpty() ? believed : above, below.isEmpty() ? believed : below));
    }
    if (allowances != null) {
      vote.setAgreed(errors.complete(vote.getAgreed(), believed))
          .addAllBelievedMeters(ids(believed))
          .addAllOpposedMeters(opposed(meters, believed));
    }
    return vote.setBus(feeder.id(head))
        .setDisputed(disputed)
        .setCut(cut)
        .setLinked(
            !cut
                && upstream > 0
                && !zones.get(upstream - 1).getSilent()
                && !zones.get(zone - 1).getSilent())
        .build();
  }

  private AgreedBoundary sideOf(AgreedBoundary vote, List<Samples> meters, int zone) {
    List<Samples> held = heldBy(meters, zone);
    BoundaryValues.Builder own = errors.fuse(held).toBuilder();
    BoundaryValues agreed = vote.getAgreed();
    for (int slot = 0; slot < own.getValuesCount(); slot++) {
      if (!own.getMeasured(slot)) {
        own.setValues(slot, agreed.getValues(slot))
            .setSigmas(slot, agreed.getSigmas(slot))
            .setMeasured(slot, agreed.getMeasured(slot));
      }
    }
    AgreedBoundary.Builder side = vote.toBuilder().setOwn(own);
    if (allowances != null) {
      side.setOwn(held.isEmpty() ? agreed : errors.complete(side.getOwn(), held))
          .addAllBelievedMeters(vote.getCut() ? ids(held) : List.of());
    }
    return side.setAgreed(vote.getCut() ? side.getOwn() : agreed).build();
  }

  private static List<String> ids(List<Samples> meters) {
    return meters.stream().map(meter -> meter.sensor().getId()).toList();
  }

  private List<String> opposed(List<Samples> meters, List<Samples> believed) {
    return meters.stream()
        .filter(meter -> believed.stream().anyMatch(other -> clash(meter, other)))
        .filter(meter -> believed.stream().noneMatch(other -> clash(meter.reversed(), other)))
        .map(meter -> meter.sensor().getId())
        .toList();
  }

  private double differenceKwh(List<Samples> upstream, List<Samples> downstream) {
    double differenceKw = 0;
    for (int t = 0; t < metering.intervals() && !upstream.isEmpty() && !downstream.isEmpty(); t++) {
      if (upstream.get(0).has(t, Samples.P) && downstream.get(0).has(t, Samples.P)) {
        differenceKw += upstream.get(0).at(t, Samples.P) - downstream.get(0).at(t, Samples.P);
      }
    }
    return differenceKw * metering.hours();
  }

  /** Of three meters, the one that clashes with two that agree. */
  private Optional<Samples> oddOne(List<Samples> meters) {
    for (int k = 0; k < WITNESSES && meters.size() == WITNESSES; k++) {
      Samples second = meters.get((k + 1) % WITNESSES);
      Samples third = meters.get((k + 2) % WITNESSES);
      if (clash(meters.get(k), second) && clash(meters.get(k), third) && !clash(second, third)) {
        return Optional.of(meters.get(k));
      }
    }
    return Optional.empty();
  }

  private boolean anyClash(List<Samples> meters) {
    return IntStream.range(0, meters.size())
        .anyMatch(
            k -> meters.subList(0, k).stream().anyMatch(other -> clash(meters.get(k), other)));
  }

  /**
   * Errors are averaged over the intervals and not summed, since a calibration error repeats in all
   * of them.
   */
  private boolean clash(Samples a, Samples b) {
    for (int quantity = 0; quantity < Samples.QUANTITIES; quantity++) {
      double squares = 0;
      int shared = 0;
      for (int t = 0; t < metering.intervals(); t++) {
        if (a.has(t, quantity) && b.has(t, quantity)) {
          squares += Doubles.square(a.at(t, quantity) - b.at(t, quantity));
          shared++;
        }
      }
      double variance =
          Doubles.square(errors.sigma(a.sensor(), quantity))
              + Doubles.square(errors.sigma(b.sensor(), quantity));
      if (squares > metering.threshold() * variance * shared) {
        return true;
      }
    }
    // The mean has a far smaller share of the clocks' errors. Without any, this adds nothing.
    return allowances != null
        && Doubles.square(a.meanKw() - b.meanKw())
            > metering.threshold()
                * (Doubles.square(errors.meanSigmaKw(a.sensor()))
                    + Doubles.square(errors.meanSigmaKw(b.sensor())));
  }

  private boolean isOutvoted(int holder) {
    return holder > 0 && zones.get(holder - 1).getOutvoted();
  }

  private static int holder(Samples meter) {
    return meter.sensor().getHolder();
  }

  private static List<Samples> heldBy(List<Samples> meters, int holder) {
    return meters.stream().filter(meter -> holder(meter) == holder).toList();
  }
}
