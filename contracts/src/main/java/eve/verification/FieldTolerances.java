package eve.verification;

import eve.crypto.Attributes;
import eve.grid.Feeder;
import eve.wire.Tolerances;
import java.math.BigDecimal;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** The tolerances of an ordinary installation, and the bounds on any others. */
public final class FieldTolerances {
  /** For sensors that have no error but their sigma, on a feeder whose model is exact. */
  public static final Tolerances NONE =
      Tolerances.newBuilder()
          .setClockS(0)
          .setStepKwh(0)
          .setLossError(0)
          .setLeastSigmaVPu(0)
          .setCommissioningDays(0)
          .build();

  public static final double MAX_CLOCK_S = 3600;
  public static final double MAX_STEP_KWH = 1000;
  public static final double MAX_LOSS_ERROR = 100;

  private static final int MAX_EXCEPTIONS = 10_000;
  private static final double USUAL_CLOCK_S = 30;
  private static final double USUAL_STEP_KWH = 0.01;

  /** A meter that is read more often than this has a finer clock and register to match. */
  private static final double USUAL_INTERVAL_SECONDS = 600;

  /** A balanced model predicts neither one phase's voltage nor a tap that nobody wrote down. */
  private static final double USUAL_SIGMA_V_PU = 0.02;

  /** Single-phase houses can double the loss of a balanced model. */
  private static final double LOW_VOLTAGE_LOSS_ERROR = 1;

  private static final double MEDIUM_VOLTAGE_LOSS_ERROR = 0.2;
  private static final double HOUSE_KVA = 25;
  private static final double LOW_VOLTAGE_FEEDER_KVA = 1000;

  private FieldTolerances() {}

  /** Returns the stated tolerances, with the usual value for each that is not stated. */
  public static Tolerances orUsual(Tolerances stated, Feeder feeder, double intervalSeconds) {
    double share = Math.min(1, intervalSeconds / USUAL_INTERVAL_SECONDS);
    return Tolerances.newBuilder()
        .setClockS(share * USUAL_CLOCK_S)
        .setStepKwh(share * USUAL_STEP_KWH)
        .setLossError(isLowVoltage(feeder) ? LOW_VOLTAGE_LOSS_ERROR : MEDIUM_VOLTAGE_LOSS_ERROR)
        .setLeastSigmaVPu(USUAL_SIGMA_V_PU)
        .setCommissioningDays(Commissioning.LEAST_DAYS)
        .mergeFrom(stated)
        .build();
  }

  /** A feeder in per unit has no volts, so this goes by its size and by its typical load bus. */
  public static boolean isLowVoltage(Feeder feeder) {
    double[] ratingsKva =
        IntStream.range(0, feeder.size())
            .filter(feeder::isLoadBus)
            .mapToDouble(bus -> feeder.bus(bus).getRatingKva())
            .sorted()
            .toArray();
    return feeder.ratingBelowKva(0) <= LOW_VOLTAGE_FEEDER_KVA
        || ratingsKva[ratingsKva.length / 2] <= HOUSE_KVA;
  }

  /** Returns them for one zone, with the exceptions of its own interior alone. */
  static Tolerances ofZone(Tolerances all, ZoneModel zone) {
    Set<String> own = new TreeSet<>();
    zone.interiorSensors().forEach(sensor -> own.add(sensor.getId()));
    Tolerances.Builder narrowed = all.toBuilder().clearSensors().clearZones();
    all.getSensorsList().stream()
        .filter(sensor -> own.contains(sensor.getSensor()))
        .forEach(narrowed::addSensors);
    all.getZonesList().stream()
        .filter(exception -> exception.getZone() == zone.number())
        .forEach(exception -> narrowed.setLossError(exception.getLossError()));
    return narrowed.build();
  }

  /** Throws {@link IllegalArgumentException} naming the first that is out of bounds. */
  public static void check(Tolerances tolerances) {
    within("clock_s", tolerances.getClockS(), MAX_CLOCK_S);
    within("step_kwh", tolerances.getStepKwh(), MAX_STEP_KWH);
    within("loss_error", tolerances.getLossError(), MAX_LOSS_ERROR);
    within("least_sigma_v_pu", tolerances.getLeastSigmaVPu(), 1);
    within("commissioning_days", tolerances.getCommissioningDays(), 365);
    if (tolerances.getSensorsCount() + tolerances.getZonesCount() > MAX_EXCEPTIONS) {
      throw new IllegalArgumentException(
          "tolerances: at most " + MAX_EXCEPTIONS + " sensors and zones can have their own");
    }
    for (Tolerances.OfSensor sensor : tolerances.getSensorsList()) {
      if (!Attributes.isName(sensor.getSensor())) {
        throw new IllegalArgumentException("tolerances.sensors: each must name a sensor");
      }
      within("sensors.clock_s", sensor.getClockS(), MAX_CLOCK_S);
      within("sensors.step_kwh", sensor.getStepKwh(), MAX_STEP_KWH);
    }
    tolerances
        .getZonesList()
        .forEach(zone -> within("zones.loss_error", zone.getLossError(), MAX_LOSS_ERROR));
  }

  private static void within(String field, double value, double most) {
    if (!(value >= 0 && value <= most)) {
      throw new IllegalArgumentException(
          "tolerances."
              + field
              + ": must be from 0 to "
              + BigDecimal.valueOf(most).stripTrailingZeros().toPlainString());
    }
  }
}
