package eve.formats.grid;

import static java.util.Objects.requireNonNull;

import eve.grid.Feeder;
import eve.wire.BusSpec;
import eve.wire.GridSpec;
import eve.wire.Taps;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** One island's buses and branches as a file lists them, and the tree that they make. */
final class Wiring {
  private final Map<Integer, BusSpec.Builder> buses = new HashMap<>();

  /** By the bus that they leave and then the one that they lead to, in the file's order. */
  private final Map<Integer, Map<Integer, Branch>> leaving = new HashMap<>();

  private final Islands connected = new Islands();
  private final Islands coupled = new Islands();

  void add(BusSpec.Builder bus) {
    buses.put(bus.getId(), bus);
  }

  /** Adds what a bus draws, in kW and kvar. */
  void addLoad(int id, Complex power, double ratingKva) {
    BusSpec.Builder bus = bus(id);
    bus.setLoadKw(bus.getLoadKw() + power.real())
        .setLoadKvar(bus.getLoadKvar() + power.imaginary())
        .setRatingKva(bus.getRatingKva() + ratingKva);
  }

  void addShunt(int id, Complex admittance) {
    BusSpec.Builder bus = bus(id);
    if (admittance.real() != 0) {
      bus.setShuntKw(bus.getShuntKw() + admittance.real());
    }
    bus.setShuntKvar(bus.getShuntKvar() + admittance.imaginary());
  }

  /** Adds a branch between two of its buses. Parallel ones become one, and a loop is refused. */
  void add(Branch branch) {
    addShunt(branch.from(), branch.shuntAt(branch.from()));
    addShunt(branch.to(), branch.shuntAt(branch.to()));
    // A ring of couplers, as in a substation, is still one node.
    if (branch.isCoupler() && !coupled.join(branch.from(), branch.to())) {
      return;
    }
    if (!connected.join(branch.from(), branch.to())
        && !from(branch.from()).containsKey(branch.to())) {
      throw branch
          .refusal()
          .apply(
              "the grid is not radial: the branch between buses "
                  + branch.from()
                  + " and "
                  + branch.to()
                  + " closes a loop. Open a branch in each loop.");
    }
    from(branch.from()).merge(branch.to(), branch, Branch::beside);
    from(branch.to()).merge(branch.from(), branch.leaving(branch.to()), Branch::beside);
  }

  /** Lists the buses outwards from the source. */
  Feeder feeder(int source, double voltagePu) {
    List<BusSpec.Builder> reached = new ArrayList<>(List.of(bus(source)));
    SortedMap<Integer, Double> ratios = new TreeMap<>();
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(voltagePu);
    for (int next = 0; next < reached.size(); next++) {
      BusSpec.Builder bus = reached.get(next);
      grid.addBuses(bus);
      for (Branch branch : from(bus.getId()).values()) {
        if (branch.to() != bus.getParent()) {
          reached.add(
              bus(branch.to())
                  .setParent(bus.getId())
                  .setR(branch.impedance().real())
                  .setX(branch.impedance().imaginary())
                  .setBranchLimitKva(branch.limitKva()));
          if (branch.tap().scales()) {
            ratios.put(branch.to(), branch.tap().ratio());
          }
        }
      }
    }
    Taps.Builder taps = Taps.newBuilder();
    ratios.forEach((bus, ratio) -> taps.addTapsBuilder().setBus(bus).setRatio(ratio));
    return Feeder.of(grid.build(), taps.build());
  }

  private BusSpec.Builder bus(int id) {
    return requireNonNull(buses.get(id));
  }

  private Map<Integer, Branch> from(int bus) {
    return leaving.computeIfAbsent(bus, id -> new LinkedHashMap<>());
  }
}
