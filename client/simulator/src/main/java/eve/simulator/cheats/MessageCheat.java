package eve.simulator.cheats;

import eve.aggregator.offline.LocalVerification;
import eve.numeric.Doubles;
import eve.simulator.population.Draws;
import eve.verification.Metering;
import eve.verification.Samples;
import eve.wire.AdmmPost;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.util.List;
import java.util.stream.DoubleStream;

/**
 * A zone that lies in the boundary values of its messages. Each method is a pure function from an
 * honest message to a false one.
 *
 * @param seed of the noise; use another for each window
 */
public record MessageCheat(Kind kind, double size, long seed) implements LocalVerification.Cheat {
  private static final double KW_PER_MW = 1000;

  /** The lies, and what their size means. */
  public enum Kind {
    /**
     * The paper's attack: a random vector of this root mean square, read as MW, Mvar and per unit.
     */
    NOISE,
    /** Lowers the power at its head by this many kW. */
    BIAS,
    /** Divides its covariance by this. */
    CONFIDENCE,
    /** Adds this many kW to its loss. */
    LOSS,
    /** Posts nothing. Its methods change nothing: whoever plays the zone must not post. */
    SILENT
  }

  /** The paper's attack at the paper's size. */
  public static MessageCheat lie(long seed) {
    return new MessageCheat(Kind.NOISE, 0.5, seed);
  }

  @Override
  public boolean isSilent() {
    return kind == Kind.SILENT;
  }

  @Override
  public ZoneReport falsify(ZoneReport honest, Metering metering, int zone) {
    ZoneReport.Builder report = honest.toBuilder();
    List<SensorSpec> meters = metering.boundaryMetersOf(zone);
    for (int k = 0; k < meters.size(); k++) {
      boolean atHead =
          meters.get(k).getBus() == metering.feeder().id(metering.feeder().headOf(zone));
      Readings.Builder readings = report.getBoundariesBuilder(k).getReadingsBuilder();
      Draws draws = new Draws(seed, 0, k);
      for (int t = 0; t < metering.intervals(); t++) {
        double[] told =
            falsify(
                new double[] {readings.getPKw(t), readings.getQKvar(t), readings.getVPu(t)},
                atHead,
                draws);
        readings.setPKw(t, told[Samples.P]).setQKvar(t, told[Samples.Q]).setVPu(t, told[Samples.V]);
      }
    }
    return report.build();
  }

  @Override
  public ZoneClaim falsify(ZoneClaim honest) {
    ZoneClaim.Builder claim = honest.toBuilder();
    Draws draws = new Draws(seed, 1);
    for (ZoneClaim.Interval.Builder interval : claim.getIntervalsBuilderList()) {
      double[] values = falsify(Doubles.array(interval.getBoundaryList()), true, draws);
      double[] covariance =
          Doubles.times(
              kind == Kind.CONFIDENCE ? 1 / size : 1, Doubles.array(interval.getCovarianceList()));
      interval
          .clearBoundary()
          .addAllBoundary(Doubles.list(values))
          .clearCovariance()
          .addAllCovariance(Doubles.list(covariance))
          .setLossKw(interval.getLossKw() + (kind == Kind.LOSS ? size : 0));
    }
    return claim.build();
  }

  @Override
  public AdmmPost falsify(AdmmPost honest, int round, int intervals) {
    AdmmPost.Builder post = AdmmPost.newBuilder();
    Draws draws = new Draws(seed, 2, round);
    int length = honest.getValuesCount() / intervals;
    for (int t = 0; t < intervals && length > 0; t++) {
      post.addAllValues(
          Doubles.list(
              falsify(
                  Doubles.array(honest.getValuesList().subList(t * length, (t + 1) * length)),
                  true,
                  draws)));
    }
    return post.build();
  }

  /** Takes P, Q and V at each of some boundaries. */
  private double[] falsify(double[] values, boolean headFirst, Draws draws) {
    if (kind == Kind.BIAS && headFirst) {
      values[Samples.P] -= size;
    }
    if (kind == Kind.NOISE) {
      double[] noise = DoubleStream.generate(draws::normal).limit(values.length).toArray();
      double factor = size * Math.sqrt(noise.length / Doubles.dot(noise, noise));
      for (int k = 0; k < values.length; k++) {
        values[k] += factor * noise[k] * (k % Samples.QUANTITIES == Samples.V ? 1 : KW_PER_MW);
      }
    }
    return values;
  }
}
