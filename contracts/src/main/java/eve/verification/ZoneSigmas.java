package eve.verification;

import eve.numeric.Doubles;
import eve.wire.AgreedBoundary;
import eve.wire.Allowance;
import eve.wire.BoundaryValues;
import eve.wire.SensorSpec;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneReport;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * How far each of a zone's rows can be trusted in each interval. It follows from the register, the
 * zone's list of missing values and its boundary values, so the contract knows it too. Immutable.
 */
public final class ZoneSigmas {
  /** A dead meter is taken to stay within this many sigmas of its connection limit. */
  private static final double SIGMAS_PER_LIMIT = 4;

  private final ZoneModel zone;
  private final SensorErrors errors;
  private final Allowance allowance;

  /** The variance of what the model does not know, which any load bus may have a share of. */
  private final double slack;

  private final List<BoundaryValues> boundaries;
  private final Map<String, BitSet> missing = new TreeMap<>();
  private final double[][] sigmas;

  /** The interior rows that have a reading in some interval. */
  private final BitSet read = new BitSet();

  /** Per interval: the variance of the live meters' sum, and the sigma of what no meter saw. */
  private final double[] meteredVariance;

  private final double[] unseenSigmaKw;

  /** Per interval: the part of that which dead meters cause. */
  private final double[] deadSigmaKw;

  /** Takes the values at each of the zone's boundaries, in order. */
  public ZoneSigmas(
      Metering metering,
      int number,
      Allowance allowance,
      List<ZoneReport.Missing> gaps,
      List<BoundaryValues> boundaries) {
    int intervals = metering.intervals();
    zone = metering.zone(number);
    errors = new SensorErrors(metering, allowance.getTolerances());
    this.allowance = allowance;
    slack =
        allowance.getModelVariance()
            + Doubles.square(Doubles.sum(allowance.getUnmeteredKwList()) / intervals);
    deadSigmaKw = new double[intervals];
    this.boundaries = List.copyOf(boundaries);
    gaps.forEach(
        gap -> missing.put(gap.getSensor(), BitSet.valueOf(gap.getValues().toByteArray())));
    sigmas = new double[intervals][zone.rowCount()];
    meteredVariance = new double[intervals];
    unseenSigmaKw = new double[intervals];
    for (int t = 0; t < intervals; t++) {
      for (int load = 0; load < zone.loadCount(); load++) {
        weighPower(t, load, Samples.P);
        weighPower(t, load, Samples.Q);
        weighVoltage(t, load);
      }
      for (int section = 0; section < zone.sections().size(); section++) {
        weighSection(t, section, Samples.P);
        weighSection(t, section, Samples.Q);
      }
      for (int row = 0; row < zone.boundaryRows(); row++) {
        sigmas[t][zone.interiorRows() + row] =
            boundaries
                .get(row / Samples.QUANTITIES)
                .getSigmas(Samples.slot(t, row % Samples.QUANTITIES));
      }
    }
  }

  /** The sigmas with the agreed boundary values. */
  public static ZoneSigmas agreed(Metering metering, ZoneAgreement view) {
    return of(metering, view, AgreedBoundary::getAgreed);
  }

  /** The sigmas with the zone's own boundary readings. */
  public static ZoneSigmas own(Metering metering, ZoneAgreement view) {
    return of(metering, view, AgreedBoundary::getOwn);
  }

  private static ZoneSigmas of(
      Metering metering, ZoneAgreement view, Function<AgreedBoundary, BoundaryValues> side) {
    return new ZoneSigmas(
        metering,
        view.getZone(),
        view.getAllowance(),
        view.getReport().getMissingList(),
        view.getBoundariesList().stream().map(side).toList());
  }

  private boolean has(SensorSpec sensor, int interval, int quantity) {
    BitSet gaps = missing.get(sensor.getId());
    return gaps == null || !gaps.get(Samples.slot(interval, quantity));
  }

  /**
   * A dead meter reads zero, give or take its share of the bus's rating. Dead meters' shares add up
   * in full and not in quadrature, because loads all lie on the same side of zero.
   */
  private void weighPower(int t, int load, int quantity) {
    int row = ZoneModel.loadRow(load, quantity);
    double liveVariance = 0;
    double allSigmas = 0;
    double deadSigmas = 0;
    double deadLimitKw = 0;
    for (SensorSpec meter : zone.metersOn(load)) {
      allSigmas += meter.getSigmaKw();
      if (has(meter, t, quantity)) {
        liveVariance += Doubles.square(errors.sigma(meter, quantity));
        read.set(row);
      } else {
        deadSigmas += meter.getSigmaKw();
        deadLimitKw = meter.getLimitKw() > deadLimitKw ? meter.getLimitKw() : deadLimitKw;
      }
    }
    double ratingKva = zone.wideSigma(row);
    double unseen =
        allSigmas == 0
            ? ratingKva
            : Doubles.clip(
                deadLimitKw / SIGMAS_PER_LIMIT, ratingKva * deadSigmas / allSigmas, ratingKva);
    sigmas[t][row] = Math.sqrt(liveVariance + unseen * unseen + slack / zone.loadCount());
    if (quantity == Samples.P) {
      meteredVariance[t] += liveVariance;
      unseenSigmaKw[t] += unseen;
      deadSigmaKw[t] += allSigmas == 0 ? 0 : unseen;
    }
  }

  private void weighVoltage(int t, int load) {
    int row = ZoneModel.loadRow(load, Samples.V);
    double precision = 0;
    for (SensorSpec meter : zone.metersOn(load)) {
      precision +=
          has(meter, t, Samples.V) ? 1 / Doubles.square(errors.sigma(meter, Samples.V)) : 0;
    }
    weigh(t, row, precision > 0, 1 / Math.sqrt(precision));
  }

  private void weighSection(int t, int section, int quantity) {
    SensorSpec sensor = zone.sections().get(section);
    weigh(
        t,
        zone.sectionRow(section, quantity),
        has(sensor, t, quantity),
        errors.sigma(sensor, quantity));
  }

  private void weigh(int t, int row, boolean present, double sigma) {
    sigmas[t][row] = present ? sigma : zone.wideSigma(row);
    if (present) {
      read.set(row);
    }
  }

  public int intervals() {
    return sigmas.length;
  }

  /** Whether an interior row has a reading in any interval. */
  public boolean isRead(int row) {
    return read.get(row);
  }

  /** Whether a dead meter or a bus without one leaves some injection unseen in an interval. */
  public boolean hasUnseen(int interval) {
    return unseenSigmaKw(interval) > 0;
  }

  private double unseenSigmaKw(int interval) {
    return coversUnmetered() ? deadSigmaKw[interval] : unseenSigmaKw[interval];
  }

  /** Whether the load buses without a meter are in the expected unmetered use. */
  public boolean coversUnmetered() {
    return allowance.getUnmeteredSigmaKw() > 0;
  }

  /** The expected unmetered use of the whole zone. */
  double unmeteredKw(int interval) {
    return allowance.getUnmeteredKwCount() == 0 ? 0 : allowance.getUnmeteredKw(interval);
  }

  /**
   * The same for each load bus. It lies on those without a meter by rating, or else on all alike.
   */
  public double[] unmeteredByLoadKw(int interval) {
    double[] weights =
        IntStream.range(0, zone.loadCount())
            .mapToDouble(
                load -> zone.metersOn(load).isEmpty() ? zone.loadBus(load).getRatingKva() : 0)
            .toArray();
    return Doubles.sum(weights) > 0
        ? Doubles.times(unmeteredKw(interval) / Doubles.sum(weights), weights)
        : Doubles.filled(weights.length, unmeteredKw(interval) / weights.length);
  }

  /** The variance of the window's mean metered sum and unmetered use, with the model's own. */
  double meanInteriorVariance() {
    double unseenKw = 0;
    for (int t = 0; t < intervals(); t++) {
      unseenKw += unseenSigmaKw(t) / intervals();
    }
    return meanMeteredVariance() + Doubles.square(unseenKw) + allowance.getModelVariance();
  }

  double meanMeteredVariance() {
    double variance = 0;
    for (SensorSpec sensor : zone.interiorSensors()) {
      variance +=
          sensor.getKind() == SensorSpec.Kind.METER
              ? Doubles.square(errors.meanSigmaKw(sensor))
              : 0;
    }
    return variance;
  }

  double meanDeadSigmaKw() {
    return Doubles.mean(deadSigmaKw);
  }

  /** Every row's sigma, with those set aside made wide. */
  public double[] at(int interval, BitSet setAside) {
    double[] result = sigmas[interval].clone();
    setAside.stream().forEach(row -> result[row] = Math.max(result[row], zone.wideSigma(row)));
    return result;
  }

  /**
   * The same for a claim. Both sides of a link use its readings, so each takes half their weight.
   */
  public double[] forClaim(int interval, BitSet setAside, ZoneAgreement view) {
    double[] result = at(interval, setAside);
    for (int row = 0; row < zone.boundaryRows(); row++) {
      if (view.getBoundaries(row / Samples.QUANTITIES).getLinked()) {
        result[zone.interiorRows() + row] *= Math.sqrt(2);
      }
    }
    return result;
  }

  /** P, Q and V at each boundary. */
  public double[] boundaryValues(int interval) {
    return IntStream.range(0, zone.boundaryRows())
        .mapToDouble(
            row ->
                boundaries
                    .get(row / Samples.QUANTITIES)
                    .getValues(Samples.slot(interval, row % Samples.QUANTITIES)))
        .toArray();
  }

  /** The variance of the net inflow plus the metered sum. */
  double balanceVariance(int interval) {
    return withBoundaries(
        meteredVariance[interval] + Doubles.square(unseenSigmaKw[interval]) + slack, interval);
  }

  /** The variance of the net inflow alone. */
  double inflowVariance(int interval) {
    return withBoundaries(0, interval);
  }

  private double withBoundaries(double interior, int interval) {
    double variance = interior;
    for (BoundaryValues boundary : boundaries) {
      variance += Doubles.square(boundary.getSigmas(Samples.slot(interval, Samples.P)));
    }
    return variance;
  }
}
