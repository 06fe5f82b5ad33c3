package eve.aggregator.verification;

import eve.aggregator.verification.MeterEnergy.Basis;
import eve.numeric.Doubles;
import eve.verification.ClaimCheck;
import eve.verification.Metering;
import eve.verification.Samples;
import eve.verification.ZoneModel;
import eve.verification.ZoneSigmas;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import eve.wire.ZoneJudgement;
import eve.wire.ZoneReport;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One zone's side of method witness for one window. Every result depends only on the arguments, to
 * the last bit, so any method can be called first after a restart. Belongs to one thread at a time.
 */
public final class ZoneVerifier {
  private final Metering metering;
  private final ZoneModel zone;
  private final ZoneReadings readings;
  private @Nullable Fitted fitted;

  /** The fit for one view of round 1. There are no estimates if the claim is {@code no_fit}. */
  private record Fitted(ZoneAgreement view, ZoneClaim claim, List<BoundaryEstimate> estimates) {}

  /**
   * Takes the readings of the zone's meters, section sensors and boundary meters by sensor id. An
   * absent sensor is dead; {@link Samples} says which values count as missing.
   */
  public ZoneVerifier(Metering metering, int zone, Map<String, Readings> readings) {
    this.metering = metering;
    this.zone = metering.zone(zone);
    this.readings = new ZoneReadings(metering, zone, readings);
  }

  /** Its message in round 1. The salt must be secret, and recoverable for an audit. */
  public ZoneReport report(byte[] salt) {
    ZoneReport.Builder report =
        ZoneReport.newBuilder()
            .addAllMissing(readings.missing())
            .setCommitment(readings.commitment(salt));
    for (SensorSpec meter : metering.boundaryMetersOf(zone.number())) {
      report
          .addBoundariesBuilder()
          .setSensor(meter.getId())
          .setReadings(readings.of(meter).toReadings());
    }
    for (int t = 0; t < metering.intervals(); t++) {
      double meteredKw = 0;
      for (int load = 0; load < zone.loadCount(); load++) {
        meteredKw += readings.liveSum(t, load, Samples.P);
      }
      report.addMeteredKw(meteredKw);
    }
    return report.build();
  }

  /** Its message in round 2. */
  public ZoneClaim claim(ZoneAgreement view) {
    return fit(view).claim();
  }

  /**
   * The estimate for each load bus by id, in kW per interval. Empty unless its claim was accepted.
   */
  public SortedMap<Integer, double[]> injectionsKw(ZoneAgreement view, ZoneJudgement judgement) {
    if (!judgement.getClaimAccepted() || fit(view).estimates().isEmpty()) {
      return new TreeMap<>();
    }
    int size = zone.boundaryRows();
    return BoundaryEstimate.injectionsKw(
        zone,
        fit(view).estimates(),
        t -> Doubles.array(judgement.getMultipliersList().subList(t * size, (t + 1) * size)));
  }

  /** What each of its meters is billed on, by sensor id. */
  public SortedMap<String, MeterEnergy> meterEnergy(ZoneAgreement view, ZoneJudgement judgement) {
    SortedMap<Integer, double[]> estimatesKw = injectionsKw(view, judgement);
    Basis ofReading =
        judgement.getAccused() || judgement.getSilent() ? Basis.PROVISIONAL : Basis.METERED;
    List<double[]> unmeteredKw =
        estimatesKw.isEmpty()
            ? List.of()
            : IntStream.range(0, metering.intervals())
                .mapToObj(ZoneSigmas.agreed(metering, view)::unmeteredByLoadKw)
                .toList();
    SortedMap<String, MeterEnergy> energies = new TreeMap<>();
    for (int load = 0; load < zone.loadCount(); load++) {
      double[] busKw = estimatesKw.get(zone.loadBus(load).getId());
      double[] perSigmaKw =
          busKw == null
              ? Doubles.filled(metering.intervals(), Double.NaN)
              : unseenPerSigmaKw(load, busKw, unmeteredKw);
      for (SensorSpec meter : zone.metersOn(load)) {
        Samples samples = readings.of(meter);
        double[] energyKwh = new double[perSigmaKw.length];
        List<Basis> basis = new ArrayList<>();
        for (int t = 0; t < energyKwh.length; t++) {
          boolean live = samples.has(t, Samples.P);
          energyKwh[t] =
              metering.hours()
                  * (live ? samples.at(t, Samples.P) : perSigmaKw[t] * meter.getSigmaKw());
          basis.add(live ? ofReading : busKw == null ? Basis.PENDING : Basis.ESTIMATED);
        }
        energies.put(meter.getId(), new MeterEnergy(energyKwh, List.copyOf(basis)));
      }
    }
    return energies;
  }

  /**
   * What a bus's live meters and its unmetered use leave of its estimate, shared among its dead
   * ones in proportion to sigma.
   */
  private double[] unseenPerSigmaKw(int load, double[] busKw, List<double[]> unmeteredKw) {
    double[] perSigmaKw = new double[busKw.length];
    for (int t = 0; t < busKw.length; t++) {
      double deadSigmas = 0;
      for (SensorSpec meter : zone.metersOn(load)) {
        deadSigmas += readings.of(meter).has(t, Samples.P) ? 0 : meter.getSigmaKw();
      }
      perSigmaKw[t] =
          deadSigmas > 0
              ? (busKw[t] - readings.liveSum(t, load, Samples.P) + unmeteredKw.get(t)[load])
                  / deadSigmas
              : 0;
    }
    return perSigmaKw;
  }

  private Fitted fit(ZoneAgreement view) {
    if (fitted == null || !fitted.view().equals(view)) {
      fitted = fitAfresh(view);
    }
    return fitted;
  }

  private Fitted fitAfresh(ZoneAgreement view) {
    boolean vouch =
        view.getOutvoted()
            && Screening.of(zone, readings, ZoneSigmas.own(metering, view), view.getThreshold())
                .filter(own -> own.setAside().isEmpty())
                .isPresent();
    Fitted noFit =
        new Fitted(view, ZoneClaim.newBuilder().setNoFit(true).setVouch(vouch).build(), List.of());
    ZoneSigmas sigmas = ZoneSigmas.agreed(metering, view);
    Optional<Screening> screening =
        view.getSilent()
            ? Optional.empty()
            : Screening.of(zone, readings, sigmas, view.getThreshold());
    if (screening.isEmpty()) {
      return noFit;
    }
    BitSet setAside = screening.get().setAside();
    ZoneClaim.Builder claim = ZoneClaim.newBuilder().setVouch(vouch);
    setAside.stream().forEach(claim::addRowsSetAside);
    List<BoundaryEstimate> estimates = new ArrayList<>();
    for (int t = 0; t < metering.intervals(); t++) {
      Optional<IntervalFit> shared =
          screening.get().fits().get(t).withSigmas(sigmas.forClaim(t, setAside, view));
      if (shared.isEmpty()) {
        return noFit;
      }
      estimates.add(BoundaryEstimate.of(zone, shared.get()));
      claim.addIntervals(claimOf(t, estimates.get(t), sigmas));
    }
    return ClaimCheck.flawOf(zone, sigmas, view, claim.build()).isPresent()
        ? noFit
        : new Fitted(view, claim.build(), estimates);
  }

  private ZoneClaim.Interval claimOf(int interval, BoundaryEstimate estimate, ZoneSigmas sigmas) {
    ZoneClaim.Interval.Builder claim =
        ZoneClaim.Interval.newBuilder()
            .addAllBoundary(Doubles.list(estimate.values()))
            .setLossKw(estimate.lossKw());
    double[] gain = new double[zone.boundaryRows()];
    for (int row = 0; row < gain.length; row++) {
      claim.addAllCovariance(Doubles.list(Arrays.copyOf(estimate.covariance()[row], row + 1)));
    }
    double unseenKw = 0;
    double[] unmeteredKw = sigmas.unmeteredByLoadKw(interval);
    for (int load = 0; load < zone.loadCount(); load++) {
      if (readings.hasUnseen(interval, load, sigmas)) {
        int injection = ZoneModel.stateOf(load, Samples.P);
        unseenKw +=
            estimate.state()[injection]
                - readings.liveSum(interval, load, Samples.P)
                + unmeteredKw[load];
        for (int row = 0; row < gain.length; row++) {
          gain[row] += estimate.gains()[row][injection];
        }
      }
    }
    return claim.setEstimatedKw(unseenKw).addAllEstimatedGain(Doubles.list(gain)).build();
  }
}
