package eve.formats.grid;

import eve.formats.TextFile;
import eve.formats.grid.CaseTables.Row;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.wire.BusSpec;
import eve.wire.GridSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Reads a radial feeder with one source from a MATPOWER case file, and refuses any other grid. */
public final class MatpowerFile {
  private static final int SOURCE_TYPE = 3;
  private static final int ISOLATED_TYPE = 4;
  private static final double KILO_PER_MEGA = 1000;

  private final TextFile file;
  private final CaseTables tables;
  private final Map<Integer, Row> buses = new LinkedHashMap<>();
  private final List<Row> closed = new ArrayList<>();

  private MatpowerFile(TextFile file) {
    this.file = file;
    tables = new CaseTables(file);
  }

  /** The feeder, without zones. */
  public static GridSpec read(TextFile file) {
    try {
      return Feeder.of(new MatpowerFile(file).grid()).spec();
    } catch (InvalidGridException e) {
      throw file.refuse(String.valueOf(e.getMessage()));
    }
  }

  private GridSpec grid() {
    for (Row bus : tables.buses) {
      int id = id(bus, CaseTables.BUS_ID);
      if (buses.put(id, bus) != null) {
        throw file.refuse(bus.line(), "bus " + id + " is listed twice");
      }
    }
    for (Row branch : tables.branches) {
      if (branch.at(CaseTables.BRANCH_STATUS) != 0
          && !isIsolated(branch, CaseTables.FROM_BUS)
          && !isIsolated(branch, CaseTables.TO_BUS)) {
        closed.add(branch);
      }
    }
    buses.values().removeIf(bus -> bus.at(CaseTables.BUS_TYPE) == ISOLATED_TYPE);
    if (closed.size() >= buses.size()) {
      throw file.refuse(
          "the grid is not radial: it has "
              + closed.size()
              + " closed branches for "
              + buses.size()
              + " buses. Open a branch in each loop (status 0).");
    }
    Row source = sourceGenerator();
    for (Row branch : closed) {
      if ((branch.at(CaseTables.TAP) != 0 && branch.at(CaseTables.TAP) != 1)
          || branch.at(CaseTables.SHIFT) != 0) {
        throw file.refuse(
            branch.line(),
            "this branch has a tap other than 1 or a phase shift, which EVE does not model");
      }
    }
    return GridSpec.newBuilder()
        .setSourceVoltagePu(source.at(CaseTables.GEN_VOLTAGE))
        .addAllBuses(walk(id(source, CaseTables.GEN_BUS)))
        .build();
  }

  private Row sourceGenerator() {
    List<Row> sources =
        buses.values().stream().filter(bus -> bus.at(CaseTables.BUS_TYPE) == SOURCE_TYPE).toList();
    if (sources.size() != 1) {
      throw file.refuse(
          "the grid has " + sources.size() + " source buses (type 3), and must have exactly one");
    }
    int source = id(sources.get(0), CaseTables.BUS_ID);
    List<Row> running =
        tables.generators.stream()
            .filter(generator -> generator.at(CaseTables.GEN_STATUS) > 0)
            .toList();
    for (Row generator : running) {
      if (id(generator, CaseTables.GEN_BUS) != source) {
        throw file.refuse(
            generator.line(),
            "there is a generator at bus "
                + id(generator, CaseTables.GEN_BUS)
                + ", but the one source is bus "
                + source
                + ". State it as a negative load.");
      }
    }
    if (running.isEmpty()) {
      throw file.refuse("the source, bus " + source + ", has no generator in service");
    }
    return running.get(0);
  }

  /** Lists the buses outwards from the source. */
  private List<BusSpec> walk(int source) {
    Map<Integer, List<Row>> touching = new HashMap<>();
    for (Row branch : closed) {
      touching
          .computeIfAbsent(id(branch, CaseTables.FROM_BUS), bus -> new ArrayList<>())
          .add(branch);
      touching.computeIfAbsent(id(branch, CaseTables.TO_BUS), bus -> new ArrayList<>()).add(branch);
    }
    Map<Integer, Row> unreached = new LinkedHashMap<>(buses);
    List<BusSpec.Builder> reached =
        new ArrayList<>(List.of(busOf(Objects.requireNonNull(unreached.remove(source)))));
    double baseKva = KILO_PER_MEGA * tables.baseMva;
    for (int next = 0; next < reached.size(); next++) {
      BusSpec.Builder bus = reached.get(next);
      for (Row branch : touching.getOrDefault(bus.getId(), List.of())) {
        bus.setShuntKvar(bus.getShuntKvar() + baseKva * branch.at(CaseTables.CHARGING) / 2);
        Row child =
            unreached.remove(
                id(
                    branch,
                    id(branch, CaseTables.FROM_BUS) == bus.getId()
                        ? CaseTables.TO_BUS
                        : CaseTables.FROM_BUS));
        if (child != null) {
          reached.add(
              busOf(child)
                  .setParent(bus.getId())
                  .setR(branch.at(CaseTables.RESISTANCE) / baseKva)
                  .setX(branch.at(CaseTables.REACTANCE) / baseKva)
                  .setBranchLimitKva(KILO_PER_MEGA * limit(branch, CaseTables.LIMIT_MVA)));
        }
      }
    }
    if (!unreached.isEmpty()) {
      Row lost = unreached.values().iterator().next();
      throw file.refuse(
          lost.line(),
          "the grid is not connected: no closed branch leads from the source to bus "
              + id(lost, CaseTables.BUS_ID));
    }
    return reached.stream().map(BusSpec.Builder::build).toList();
  }

  private BusSpec.Builder busOf(Row row) {
    double kw = KILO_PER_MEGA * row.at(CaseTables.LOAD_MW);
    double kvar = KILO_PER_MEGA * row.at(CaseTables.LOAD_MVAR);
    return BusSpec.newBuilder()
        .setId(id(row, CaseTables.BUS_ID))
        .setLoadKw(kw)
        .setLoadKvar(kvar)
        .setRatingKva(Math.sqrt(kw * kw + kvar * kvar))
        .setShuntKw(KILO_PER_MEGA * row.at(CaseTables.SHUNT_MW))
        .setShuntKvar(KILO_PER_MEGA * row.at(CaseTables.SHUNT_MVAR))
        .setMaxVoltagePu(limit(row, CaseTables.MAX_VOLTAGE))
        .setMinVoltagePu(limit(row, CaseTables.MIN_VOLTAGE));
  }

  /** A limit that is absent or infinite is 0, which means none. */
  private static double limit(Row row, int column) {
    return column < row.values().length && row.at(column) > 0 ? row.at(column) : 0;
  }

  private boolean isIsolated(Row branch, int column) {
    Row bus = buses.get(id(branch, column));
    if (bus == null) {
      throw file.refuse(
          branch.line(),
          "this branch ends at bus " + id(branch, column) + ", which is not in mpc.bus");
    }
    return bus.at(CaseTables.BUS_TYPE) == ISOLATED_TYPE;
  }

  private int id(Row row, int column) {
    int id = (int) row.at(column);
    if (id < 1 || id != row.at(column)) {
      throw file.refuse(
          row.line(), "a bus number must be a whole number from 1, not " + row.at(column));
    }
    return id;
  }
}
