package eve.formats.grid;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import eve.formats.TextFile;
import eve.formats.grid.NetTables.Element;
import eve.grid.Feeder;
import eve.wire.BusSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * The feeder in a pandapower network, as its runpp solves it. What else would change that solution
 * is refused by name.
 */
final class PandapowerFile {
  private static final double KILO_PER_MEGA = 1000;
  private static final List<String> LOADS = List.of("load", "asymmetric_load", "storage");
  private static final List<String> GENERATORS = List.of("sgen", "asymmetric_sgen");
  private static final List<String> OTHERS = List.of("bus", "line", "trafo", "ext_grid", "shunt");

  /** The options of runpp that change its result, each with its usual value. */
  private static final Map<String, String> USUAL_OPTIONS =
      Map.of(
          "ac", "true",
          "trafo_model", "t",
          "switch_rx_ratio", "2(\\.0)?",
          "enforce_p_lims", "false",
          "enforce_q_lims", "false",
          "consider_line_temperature", "false",
          "tdpf", "false",
          "run_control", "false",
          "distributed_slack", "false",
          "neglect_open_switch_branches", "false");

  /** A line, a transformer or a closed bus switch, with those of its ends that are connected. */
  private record Link(Element element, List<Integer> ends) {}

  private final TextFile file;
  private final Consumer<String> notes;
  private final NetTables net;
  private final SortedMap<Integer, Element> buses = new TreeMap<>();
  private final List<Link> links = new ArrayList<>();
  private final Islands islands = new Islands();
  private final Set<Integer> onFeeder = new HashSet<>();
  private final Wiring wiring = new Wiring();

  PandapowerFile(TextFile file, Consumer<String> notes) {
    this.file = file;
    this.notes = notes;
    net = new NetTables(file);
    net.all("bus").forEach(bus -> buses.put(bus.id(), bus));
  }

  Feeder feeder(OptionalInt chosen) {
    requireUsualOptions();
    findLinks("line", "l", "from_bus", "to_bus");
    findLinks("trafo", "t", "hv_bus", "lv_bus");
    findBusSwitches();
    links.forEach(link -> link.ends().forEach(end -> islands.join(link.ends().get(0), end)));
    SortedSet<Integer> sources = new TreeSet<>();
    inService("ext_grid").forEach(grid -> sources.add(busAt(grid, "bus")));
    sources.removeIf(bus -> !isLive(bus));
    if (sources.isEmpty()) {
      throw file.refuse("the grid has no ext_grid in service, and EVE takes no gen for its source");
    }
    int source = islands.source(file, sources, chosen);
    buses.keySet().stream().filter(bus -> islands.areJoined(bus, source)).forEach(this::addBus);
    refuseOtherElements();
    links.stream().filter(link -> onFeeder.contains(link.ends().get(0))).forEach(this::addLink);
    LOADS.forEach(table -> fed(table).forEach(load -> addPower(load, 1)));
    GENERATORS.forEach(table -> fed(table).forEach(generator -> addPower(generator, -1)));
    fed("shunt").forEach(this::addShunt);
    noteWhatIsLeftOut(sources);
    return wiring.feeder(source, sourceVoltagePu());
  }

  private void requireUsualOptions() {
    for (Map.Entry<String, JsonNode> option : net.value("user_pf_options").properties()) {
      String usual = USUAL_OPTIONS.get(option.getKey());
      String value = NetTables.plain(option.getValue()).asText();
      if (usual != null && !value.matches("(?i)" + usual)) {
        throw file.refuse(
            "user_pf_options sets "
                + option.getKey()
                + " to "
                + TextFile.quote(value)
                + ", which EVE does not model");
      }
    }
  }

  /** A bus out of service leaves a line open at that end, and takes a transformer out with it. */
  private void findLinks(String table, String switchType, String fromColumn, String toColumn) {
    Map<Integer, List<Element>> opened = new HashMap<>();
    for (Element open : net.all("switch")) {
      if (open.text("et").equals(switchType) && !open.flag("closed")) {
        opened.computeIfAbsent(open.id("element"), id -> new ArrayList<>()).add(open);
      }
    }
    for (Element element : inService(table)) {
      List<Integer> both = List.of(busAt(element, fromColumn), busAt(element, toColumn));
      List<Integer> ends = new ArrayList<>(both);
      for (Element open : opened.getOrDefault(element.id(), List.of())) {
        if (!both.contains(open.id("bus"))) {
          throw open.refuse("its bus is at neither end of " + element.label());
        }
        ends.removeAll(List.of(open.id("bus")));
      }
      boolean dead = ends.removeIf(bus -> !isLive(bus)) && table.equals("trafo");
      if (!dead && !ends.isEmpty()) {
        links.add(new Link(element, ends));
      }
    }
  }

  private void findBusSwitches() {
    for (Element element : net.all("switch")) {
      if (!List.of("b", "l", "t", "t3").contains(element.text("et"))) {
        throw element.refuse("et must be b, l, t or t3");
      }
      if (element.text("et").equals("b") && element.flag("closed")) {
        List<Integer> ends = List.of(busAt(element, "bus"), busAt(element, "element"));
        if (ends.stream().allMatch(this::isLive)) {
          links.add(new Link(element, ends));
        }
      }
    }
  }

  /** An element is whatever can be in service at a bus, so later versions' kinds are caught too. */
  private void refuseOtherElements() {
    for (String table : net.names()) {
      if (OTHERS.contains(table) || LOADS.contains(table) || GENERATORS.contains(table)) {
        continue;
      }
      for (Element element : net.all(table)) {
        if (element.columns().containsKey("in_service")
            && element.columns().keySet().stream()
                .filter(column -> column.matches("(\\w+_)?bus") && element.has(column))
                .anyMatch(column -> onFeeder.contains(element.id(column)))
            && element.isInService()) {
          throw element.refuse(
              "EVE does not model this kind of element"
                  + (table.equals("gen")
                      ? ", which holds its voltage. One that gives a fixed power is an sgen."
                      : ""));
        }
      }
    }
  }

  private void addBus(int id) {
    onFeeder.add(id);
    wiring.add(
        BusSpec.newBuilder()
            .setId(id)
            .setMinVoltagePu(bus(id).number("min_vm_pu", 0))
            .setMaxVoltagePu(bus(id).number("max_vm_pu", 0)));
  }

  private void addLink(Link link) {
    Branch branch = branchOf(link.element());
    if (link.ends().size() == 2) {
      wiring.add(branch);
    } else {
      wiring.addShunt(link.ends().get(0), branch.openEndedAt(link.ends().get(0)));
    }
  }

  private Branch branchOf(Element element) {
    if (element.table().equals("line")) {
      double hertz = net.value("f_hz").asDouble();
      if (!(hertz > 0 && Double.isFinite(hertz))) {
        throw file.refuse("f_hz must be a frequency above 0");
      }
      return NetBranches.line(element, kvAt(element, "from_bus"), hertz);
    }
    if (element.table().equals("trafo")) {
      return NetBranches.transformer(
          element, kvAt(element, "hv_bus"), kvAt(element, "lv_bus"), notes);
    }
    if (kvAt(element, "bus") != kvAt(element, "element")) {
      throw element.refuse("it joins buses that differ in vn_kv");
    }
    return NetBranches.busSwitch(element, kvAt(element, "bus"));
  }

  /** An element is rated by the largest of its sn_mva and its power, scaled or not. */
  private void addPower(Element element, int sign) {
    for (String column : new TreeSet<>(element.columns().keySet())) {
      if (column.matches("const_\\w+_percent") && element.number(column, 0) != 0) {
        throw element.refuse("EVE does not model a load that depends on voltage (" + column + ")");
      }
    }
    Complex mva = Complex.ZERO;
    for (String phase :
        element.table().startsWith("asymmetric") ? List.of("_a", "_b", "_c") : List.of("")) {
      mva =
          mva.plus(
              new Complex(
                  element.number("p" + phase + "_mw"), element.number("q" + phase + "_mvar")));
    }
    Complex scaled = mva.times(element.number("scaling", 1));
    wiring.addLoad(
        element.id("bus"),
        scaled.times(sign * KILO_PER_MEGA),
        KILO_PER_MEGA * Math.max(element.number("sn_mva", 0), Math.max(mva.size(), scaled.size())));
  }

  private void addShunt(Element shunt) {
    if (shunt.isSet("step_dependency_table")) {
      throw shunt.refuse(
          "EVE does not model values that a table gives by step (step_dependency_table)");
    }
    double ratio = shunt.has("vn_kv") ? kvAt(shunt, "bus") / shunt.positive("vn_kv") : 1;
    wiring.addShunt(
        shunt.id("bus"),
        new Complex(shunt.number("p_mw"), -shunt.number("q_mvar"))
            .times(KILO_PER_MEGA * shunt.number("step", 1) * ratio * ratio));
  }

  private double sourceVoltagePu() {
    List<Element> grids = fed("ext_grid");
    for (Element grid : grids) {
      if (grid.number("vm_pu") != grids.get(0).number("vm_pu")) {
        throw grid.refuse("its vm_pu differs from that of " + grids.get(0).label());
      }
    }
    return grids.get(0).number("vm_pu");
  }

  private void noteWhatIsLeftOut(Set<Integer> sources) {
    Set<Integer> supplied = sources.stream().map(islands::firstOf).collect(Collectors.toSet());
    List<Integer> dark =
        buses.keySet().stream()
            .filter(bus -> isLive(bus) && !supplied.contains(islands.firstOf(bus)))
            .toList();
    if (!dark.isEmpty()) {
      notes.accept(
          "no ext_grid feeds these buses, so they are left out with all that is on them: "
              + Islands.named(dark)
              + ".");
    }
    if (!inService("controller").isEmpty()) {
      notes.accept("its controllers are not run. Taps and powers stay as they were saved.");
    }
  }

  private List<Element> inService(String table) {
    return net.all(table).stream().filter(Element::isInService).toList();
  }

  /** The elements in service on the feeder. */
  private List<Element> fed(String table) {
    return inService(table).stream()
        .filter(element -> onFeeder.contains(busAt(element, "bus")))
        .toList();
  }

  private int busAt(Element element, String column) {
    if (!buses.containsKey(element.id(column))) {
      throw element.refuse(column + " " + element.text(column) + " is not in the table bus");
    }
    return element.id(column);
  }

  private double kvAt(Element element, String column) {
    return bus(element.id(column)).positive("vn_kv");
  }

  private boolean isLive(int id) {
    return bus(id).isInService();
  }

  private Element bus(int id) {
    return requireNonNull(buses.get(id));
  }
}
