package eve.formats.grid;

import eve.formats.TextFile;
import eve.formats.grid.CaseTables.Row;
import eve.grid.Feeder;
import eve.wire.BusSpec;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The feeder in a MATPOWER case. */
final class MatpowerFile {
  private static final int HELD_VOLTAGE_TYPE = 2;
  private static final int SOURCE_TYPE = 3;
  private static final int ISOLATED_TYPE = 4;
  private static final double KILO_PER_MEGA = 1000;

  /** Cases write 999 or more for a generator that has no limit. */
  private static final double UNLIMITED_MW = 999;

  private final TextFile file;
  private final Consumer<String> notes;
  private final CaseTables tables;
  private final Map<Integer, Row> buses = new LinkedHashMap<>();
  private final Islands islands = new Islands();
  private final Wiring wiring = new Wiring();

  MatpowerFile(TextFile file, Consumer<String> notes) {
    this.file = file;
    this.notes = notes;
    tables = new CaseTables(file);
    for (Row bus : tables.buses) {
      int id = id(bus, CaseTables.BUS_ID);
      if (buses.put(id, bus) != null) {
        throw file.refuse(bus.line(), "bus " + id + " is listed twice");
      }
    }
  }

  Feeder feeder(OptionalInt chosen) {
    List<Branch> closed =
        tables.branches.stream()
            .filter(
                branch ->
                    branch.at(CaseTables.BRANCH_STATUS) != 0
                        && typeAt(branch, CaseTables.FROM_BUS) != ISOLATED_TYPE
                        && typeAt(branch, CaseTables.TO_BUS) != ISOLATED_TYPE)
            .map(this::branchOf)
            .toList();
    closed.forEach(branch -> islands.join(branch.from(), branch.to()));
    int source = source(chosen);
    buses.forEach(
        (id, bus) -> {
          if (islands.areJoined(id, source)) {
            wiring.add(busOf(bus));
          }
        });
    closed.stream().filter(branch -> islands.areJoined(branch.from(), source)).forEach(wiring::add);
    Map<Boolean, List<Row>> atSource =
        tables.generators.stream()
            .filter(
                generator ->
                    generator.at(CaseTables.GEN_STATUS) > 0
                        && typeAt(generator, CaseTables.GEN_BUS) != ISOLATED_TYPE
                        && islands.areJoined(id(generator, CaseTables.GEN_BUS), source))
            .collect(
                Collectors.partitioningBy(
                    generator -> id(generator, CaseTables.GEN_BUS) == source));
    Row supply = supply(source, atSource.getOrDefault(true, List.of()));
    atSource.getOrDefault(false, List.of()).forEach(generator -> inject(generator, supply));
    return wiring.feeder(source, supply.at(CaseTables.GEN_VOLTAGE));
  }

  /** Every bus that is not marked as isolated must have some source. */
  private int source(OptionalInt chosen) {
    SortedSet<Integer> sources = new TreeSet<>(buses.keySet());
    sources.removeIf(id -> typeOf(id) != SOURCE_TYPE);
    if (sources.isEmpty()) {
      throw file.refuse("the grid has no source bus (type 3)");
    }
    int source = islands.source(file, sources, chosen);
    Set<Integer> supplied = sources.stream().map(islands::firstOf).collect(Collectors.toSet());
    buses.forEach(
        (id, bus) -> {
          if (typeOf(id) != ISOLATED_TYPE && !supplied.contains(islands.firstOf(id))) {
            throw file.refuse(
                bus.line(),
                "the grid is not connected: no closed branch leads from the source to bus " + id);
          }
        });
    return source;
  }

  private Row supply(int source, List<Row> generators) {
    if (generators.isEmpty()) {
      throw file.refuse("the source, bus " + source + ", has no generator in service");
    }
    for (Row other : generators) {
      if (other.at(CaseTables.GEN_VOLTAGE) != generators.get(0).at(CaseTables.GEN_VOLTAGE)) {
        throw file.refuse(
            other.line(), "the generators at the source, bus " + source + ", differ in their Vg");
      }
    }
    return generators.get(0);
  }

  /** Pmax rates even an idle generator, unless it only says that there is no limit. */
  private void inject(Row generator, Row supply) {
    int bus = id(generator, CaseTables.GEN_BUS);
    if (typeOf(bus) == HELD_VOLTAGE_TYPE) {
      throw file.refuse(
          generator.line(),
          "the generator at bus "
              + bus
              + " holds its voltage (bus type 2), which EVE does not model. If its Pg and Qg are what it gives, make the bus type 1.");
    }
    Complex power =
        new Complex(generator.at(CaseTables.GEN_MW), generator.at(CaseTables.GEN_MVAR))
            .times(-KILO_PER_MEGA);
    if (!Double.isFinite(power.size())) {
      throw file.refuse(generator.line(), "this generator's Pg and Qg must be finite numbers");
    }
    double mostMw = limit(generator, CaseTables.GEN_MAX_MW);
    boolean stated = mostMw < UNLIMITED_MW && mostMw != limit(supply, CaseTables.GEN_MAX_MW);
    wiring.addLoad(bus, power, Math.max(power.size(), stated ? KILO_PER_MEGA * mostMw : 0));
  }

  private Branch branchOf(Row row) {
    double baseKva = KILO_PER_MEGA * tables.baseMva;
    Complex charging = new Complex(0, baseKva * row.at(CaseTables.CHARGING) / 2);
    return new Branch(
        id(row, CaseTables.FROM_BUS),
        id(row, CaseTables.TO_BUS),
        new Branch.Tap(
            row.at(CaseTables.TAP) == 0 ? 1 : row.at(CaseTables.TAP), row.at(CaseTables.SHIFT)),
        new Complex(
            row.at(CaseTables.RESISTANCE) / baseKva, row.at(CaseTables.REACTANCE) / baseKva),
        charging,
        charging,
        KILO_PER_MEGA * limit(row, CaseTables.LIMIT_MVA),
        cause -> file.refuse(row.line(), cause));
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
  private double limit(Row row, int column) {
    if (column < row.values().length && row.at(column) < 0) {
      notes.accept("line " + row.line() + " has a limit below 0, which counts as none");
    }
    return column < row.values().length && row.at(column) > 0 ? row.at(column) : 0;
  }

  /** The type of the bus that a branch or a generator names. */
  private double typeAt(Row row, int column) {
    int id = id(row, column);
    if (!buses.containsKey(id)) {
      throw file.refuse(row.line(), "this row names bus " + id + ", which is not in mpc.bus");
    }
    return typeOf(id);
  }

  private double typeOf(int bus) {
    return Objects.requireNonNull(buses.get(bus)).at(CaseTables.BUS_TYPE);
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
