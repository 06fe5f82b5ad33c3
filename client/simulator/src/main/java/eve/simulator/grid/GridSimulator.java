package eve.simulator.grid;

import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.PowerFlow;
import eve.numeric.Doubles;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.population.Draws;
import eve.verification.Samples;
import eve.wire.BusSpec;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Stands in for the feeder: a nonlinear power flow, and what every sensor reads of it. Immutable.
 */
public final class GridSimulator {
  private static final double STOLEN_KVAR_PER_KW = 0.62;

  private final Feeder feeder;
  private final List<SensorSpec> register;
  private final int intervals;

  /**
   * What really happens in a window.
   *
   * @param meterKw each meter's injection per interval, by sensor id; an absent meter injects
   *     nothing
   * @param meterKvar the same for reactive power; an absent meter keeps its bus's power factor
   */
  public record Truth(
      double sourceVoltagePu, Map<String, double[]> meterKw, Map<String, double[]> meterKvar) {}

  /** Takes a feeder with zones and all its sensors, prosumers' meters included. */
  public GridSimulator(Feeder feeder, Collection<SensorSpec> register, int intervals) {
    this.feeder = feeder;
    this.register = register.stream().sorted(Comparator.comparing(SensorSpec::getId)).toList();
    this.intervals = intervals;
  }

  /**
   * Every sensor's readings by id, given each meter's true kW per interval. Use another seed for
   * each window.
   *
   * @throws InvalidGridException if the feeder cannot carry the power, or a cheat names no bus or
   *     zone of it
   */
  public SortedMap<String, Readings> read(
      Map<String, double[]> meterKw, long seed, List<MeterCheat> cheats) {
    return read(
        new Truth(feeder.spec().getSourceVoltagePu(), meterKw, Map.of()),
        new SensorNoise(seed),
        cheats);
  }

  /** The same, with every part of the truth and the noise given. */
  public SortedMap<String, Readings> read(Truth truth, SensorNoise noise, List<MeterCheat> cheats) {
    double[][][] values = new double[register.size()][intervals][];
    for (int t = 0; t < intervals; t++) {
      double[][] exact = exactValues(truth, t, cheats);
      for (int k = 0; k < exact.length; k++) {
        values[k][t] = exact[k];
      }
    }
    SortedMap<String, Readings> readings = new TreeMap<>();
    for (int k = 0; k < values.length; k++) {
      readings.put(register.get(k).getId(), noise.read(register.get(k), values[k]));
    }
    return readings;
  }

  /**
   * A window drawn at random: half to nine tenths of the stated load, with solar panels on a fifth
   * of the buses.
   */
  public Truth randomTruth(long seed) {
    Draws draws = new Draws(seed);
    double level = draws.between(0.5, 0.9);
    List<SensorSpec> meters = register.stream().filter(GridSimulator::isMeter).toList();
    int[] sharing = new int[feeder.size()];
    meters.forEach(meter -> sharing[feeder.indexOf(meter.getBus())]++);
    Truth truth =
        new Truth(
            feeder.spec().getSourceVoltagePu() + draws.between(-0.01, 0.02),
            new TreeMap<>(),
            new TreeMap<>());
    for (SensorSpec meter : meters) {
      int index = feeder.indexOf(meter.getBus());
      BusSpec bus = feeder.bus(index);
      double share = level * draws.between(0.7, 1.3) / sharing[index];
      double solarKw =
          draws.chance(0.2) ? draws.between(0, 1) * Math.abs(bus.getLoadKw()) / sharing[index] : 0;
      double[] shares =
          IntStream.range(0, intervals)
              .mapToDouble(t -> share * (1 + 0.1 * draws.normal()))
              .toArray();
      truth
          .meterKw()
          .put(
              meter.getId(),
              Arrays.stream(shares)
                  .map(now -> solarKw * draws.between(0.8, 1) - now * bus.getLoadKw())
                  .toArray());
      truth
          .meterKvar()
          .put(meter.getId(), Doubles.times(-bus.getLoadKvar() * draws.between(0.8, 1.2), shares));
    }
    return truth;
  }

  private static boolean isMeter(SensorSpec sensor) {
    return sensor.getKind() == SensorSpec.Kind.METER;
  }

  List<SensorSpec> register() {
    return register;
  }

  /** P, Q and V of each sensor of the register in one interval, before noise. */
  double[][] exactValues(Truth truth, int t, List<MeterCheat> cheats) {
    double[][] values = new double[register.size()][Samples.QUANTITIES];
    double[] kw = new double[feeder.size()];
    double[] kvar = new double[feeder.size()];
    int[] at = register.stream().mapToInt(sensor -> feeder.indexOf(sensor.getBus())).toArray();
    for (int k = 0; k < values.length; k++) {
      double[] ownKw = truth.meterKw().get(register.get(k).getId());
      double[] ownKvar = truth.meterKvar().get(register.get(k).getId());
      if (ownKw != null && isMeter(register.get(k))) {
        values[k][Samples.P] = ownKw[t];
        values[k][Samples.Q] = ownKvar == null ? feeder.usualKvar(at[k], ownKw[t]) : ownKvar[t];
        kw[at[k]] += values[k][Samples.P];
        kvar[at[k]] += values[k][Samples.Q];
      }
    }
    for (MeterCheat cheat : cheats) {
      if (cheat instanceof MeterCheat.Theft theft) {
        int bus = feeder.indexOf(theft.bus());
        if (bus < 0 || !feeder.isLoadBus(bus)) {
          throw new InvalidGridException("bus " + theft.bus() + " is not a load bus of the feeder");
        }
        kw[bus] -= theft.kw();
        kvar[bus] -= STOLEN_KVAR_PER_KW * theft.kw();
      }
    }
    PowerFlow flow = solved(feeder.network().solve(truth.sourceVoltagePu(), kw, kvar));
    for (int k = 0; k < values.length; k++) {
      observe(register.get(k), flow, at[k], values[k]);
    }
    for (MeterCheat cheat : cheats) {
      if (cheat instanceof MeterCheat.Shade shade) {
        shade(shade, flow, kw, kvar, values);
      }
    }
    return values;
  }

  private static void observe(SensorSpec sensor, PowerFlow flow, int index, double[] values) {
    if (isMeter(sensor)) {
      values[Samples.V] = flow.voltagePu(index);
    } else {
      values[Samples.P] = flow.flowKw()[index];
      values[Samples.Q] = flow.flowKvar()[index];
      values[Samples.V] = flow.upstreamVoltagePu(index);
    }
  }

  /** Solves the zone alone with smaller injections, between its true head voltage and tie flows. */
  private void shade(
      MeterCheat.Shade shade, PowerFlow real, double[] kw, double[] kvar, double[][] values) {
    int[] heads = feeder.boundariesOf(shade.zone());
    int[] buses = feeder.busesOf(shade.zone());
    double kept = 1 - shade.share();
    double[] shadedKw = Arrays.stream(buses).mapToDouble(bus -> kept * kw[bus]).toArray();
    double[] shadedKvar = Arrays.stream(buses).mapToDouble(bus -> kept * kvar[bus]).toArray();
    for (int k = 0; k < values.length; k++) {
      int bus = Arrays.binarySearch(buses, feeder.indexOf(register.get(k).getBus()));
      // What is no customer's stays as it is, or the zone's story would not add up.
      if (bus >= 0 && isMeter(register.get(k)) && register.get(k).getHolder() != shade.zone()) {
        shadedKw[bus] += shade.share() * values[k][Samples.P];
        shadedKvar[bus] += shade.share() * values[k][Samples.Q];
      }
    }
    for (int tie = 1; tie < heads.length; tie++) {
      int from = Arrays.binarySearch(buses, feeder.parent(heads[tie]));
      shadedKw[from] -= real.flowKw()[heads[tie]];
      shadedKvar[from] -= real.flowKvar()[heads[tie]];
    }
    PowerFlow told =
        solved(
            feeder
                .networkOf(shade.zone())
                .solve(real.upstreamVoltagePu(heads[0]), shadedKw, shadedKvar));
    for (int k = 0; k < values.length; k++) {
      SensorSpec sensor = register.get(k);
      if (sensor.getHolder() != shade.zone() || !(isMeter(sensor) || shade.flowSensorsToo())) {
        continue;
      }
      int index = feeder.indexOf(sensor.getBus());
      if (feeder.zone(index) == shade.zone()) {
        values[k][Samples.P] *= kept;
        values[k][Samples.Q] *= kept;
        observe(sensor, told, Arrays.binarySearch(buses, index), values[k]);
      } else {
        values[k][Samples.V] = told.voltagePu(Arrays.binarySearch(buses, feeder.parent(index)));
      }
    }
  }

  private static PowerFlow solved(Optional<PowerFlow> flow) {
    return flow.orElseThrow(
        () ->
            new InvalidGridException(
                "the feeder cannot carry this much power: its power flow has no solution"));
  }
}
