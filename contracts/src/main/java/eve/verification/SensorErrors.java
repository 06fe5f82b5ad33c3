package eve.verification;

import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.wire.BoundaryValues;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Each sensor's error once its clock and its register's step are counted. Both move energy across
 * an interval's edge: one interval gains what the next loses, so the window's mean feels only its
 * two ends. Immutable.
 */
final class SensorErrors {
  /** The sigma of a load's power at an interval's edge, as a share of its rating. */
  private static final double SWITCHING_SHARE = 0.5;

  /** The difference of two roundings has this share of the step's square as its variance. */
  private static final double ROUNDING_VARIANCE = 1.0 / 6;

  private static final double USUAL_KVAR_PER_KW = 0.3;
  private static final double KVAR_SIGMA_PER_KW = 0.1;

  private final Metering metering;
  private final Tolerances tolerances;
  private final Map<String, Tolerances.OfSensor> exceptions = new TreeMap<>();

  SensorErrors(Metering metering, Tolerances tolerances) {
    this.metering = metering;
    this.tolerances = tolerances;
    tolerances.getSensorsList().forEach(sensor -> exceptions.put(sensor.getSensor(), sensor));
  }

  /** The sigma of one interval's value. */
  double sigma(SensorSpec sensor, int quantity) {
    return quantity == Samples.V
        ? Math.max(sensor.getSigmaVPu(), tolerances.getLeastSigmaVPu())
        : widened(sensor, edgeVariance(sensor));
  }

  /** The sigma of the window's mean P. */
  double meanSigmaKw(SensorSpec sensor) {
    return widened(sensor, edgeVariance(sensor) / Doubles.square(metering.intervals()));
  }

  private static double widened(SensorSpec sensor, double variance) {
    return variance == 0
        ? sensor.getSigmaKw()
        : Math.sqrt(Doubles.square(sensor.getSigmaKw()) + variance);
  }

  private double edgeVariance(SensorSpec sensor) {
    Tolerances.OfSensor own =
        exceptions.getOrDefault(sensor.getId(), Tolerances.OfSensor.getDefaultInstance());
    double clockS = own.hasClockS() ? own.getClockS() : tolerances.getClockS();
    double stepKwh = own.hasStepKwh() ? own.getStepKwh() : tolerances.getStepKwh();
    double hours = metering.hours();
    return ROUNDING_VARIANCE * Doubles.square(stepKwh / hours)
        + Doubles.square(SWITCHING_SHARE * clockS / (3600 * hours)) * squaredRatings(sensor);
  }

  /** Of the loads that a sensor sees, which switch independently. */
  private double squaredRatings(SensorSpec sensor) {
    Feeder feeder = metering.feeder();
    int bus = feeder.indexOf(sensor.getBus());
    if (sensor.getKind() == SensorSpec.Kind.FLOW) {
      return metering.squaredRatingsBelow(bus);
    }
    double ratingKva = feeder.bus(bus).getRatingKva();
    return Doubles.square(
        sensor.getLimitKw() > 0 ? Math.min(ratingKva, sensor.getLimitKw()) : ratingKva);
  }

  /** The inverse-variance mean of the readings of meters at one boundary. */
  BoundaryValues fuse(List<Samples> meters) {
    BoundaryValues.Builder fused = BoundaryValues.newBuilder();
    for (int t = 0; t < metering.intervals(); t++) {
      for (int quantity = 0; quantity < Samples.QUANTITIES; quantity++) {
        double weight = 0;
        double sum = 0;
        for (Samples meter : meters) {
          if (meter.has(t, quantity)) {
            double precision = 1 / Doubles.square(sigma(meter.sensor(), quantity));
            weight += precision;
            sum += precision * meter.at(t, quantity);
          }
        }
        fused
            .addMeasured(weight > 0)
            .addValues(weight > 0 ? sum / weight : Metering.guess(quantity))
            .addSigmas(
                weight > 0
                    ? 1 / Math.sqrt(weight)
                    : Metering.wideSigma(metering.feeder(), quantity));
      }
    }
    return fused.build();
  }

  /**
   * Adds the sigma of the mean P to these meters' values, and a likely Q where there is only P: a Q
   * that could be anything would keep the fit from converging.
   */
  BoundaryValues complete(BoundaryValues values, List<Samples> meters) {
    BoundaryValues.Builder completed = values.toBuilder();
    boolean throughout = true;
    double widestKw = 0;
    for (int t = 0; t < metering.intervals(); t++) {
      int p = Samples.slot(t, Samples.P);
      int q = Samples.slot(t, Samples.Q);
      throughout &= values.getMeasured(p);
      widestKw = Math.max(widestKw, values.getSigmas(p));
      if (values.getMeasured(p) && !values.getMeasured(q)) {
        completed
            .setValues(q, USUAL_KVAR_PER_KW * values.getValues(p))
            .setSigmas(q, KVAR_SIGMA_PER_KW * Math.abs(values.getValues(p)) + values.getSigmas(p));
      }
    }
    double weight = 0;
    for (Samples meter : meters) {
      weight += Double.isNaN(meter.meanKw()) ? 0 : 1 / Doubles.square(meanSigmaKw(meter.sensor()));
    }
    return completed
        .setMeanSigmaKw(weight > 0 ? 1 / Math.sqrt(weight) : throughout ? widestKw : 0)
        .build();
  }
}
