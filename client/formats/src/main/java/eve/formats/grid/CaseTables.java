package eve.formats.grid;

import eve.formats.TextFile;
import eve.formats.grid.MatlabScript.Piece;
import eve.sdk.internal.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The matrices of a MATPOWER case, after the unit conversions that the file itself asks for. */
final class CaseTables {
  // Columns, from 0.
  static final int BUS_ID = 0;
  static final int BUS_TYPE = 1;
  static final int LOAD_MW = 2;
  static final int LOAD_MVAR = 3;
  static final int SHUNT_MW = 4;
  static final int SHUNT_MVAR = 5;
  static final int BASE_KV = 9;
  static final int MAX_VOLTAGE = 11;
  static final int MIN_VOLTAGE = 12;
  static final int GEN_BUS = 0;
  static final int GEN_MW = 1;
  static final int GEN_MVAR = 2;
  static final int GEN_VOLTAGE = 5;
  static final int GEN_STATUS = 7;
  static final int GEN_MAX_MW = 8;
  static final int FROM_BUS = 0;
  static final int TO_BUS = 1;
  static final int RESISTANCE = 2;
  static final int REACTANCE = 3;
  static final int CHARGING = 4;
  static final int LIMIT_MVA = 5;
  static final int TAP = 8;
  static final int SHIFT = 9;
  static final int BRANCH_STATUS = 10;

  private static final Pattern MATRIX = Pattern.compile("mpc\\.(\\w+)=\\[.*]");
  private static final Pattern IGNORED =
      Pattern.compile(
          "function.*|end|endfunction|return|define_constants|\\[[\\w,~]*]=idx_\\w+|mpc\\.\\w+=(''|\\{.*})|mpc\\.version=\\d");

  final List<Row> buses = new ArrayList<>();
  final List<Row> generators = new ArrayList<>();
  final List<Row> branches = new ArrayList<>();
  double baseMva = Double.NaN;

  private final TextFile file;
  private final List<String> otherMatrices = new ArrayList<>();
  private double baseVolts = Double.NaN;
  private double baseVoltAmperes = Double.NaN;
  private double powerFactor = Double.NaN;

  /** One row of a matrix. A value that EVE does not use may be NaN. */
  record Row(int line, double[] values) {
    double at(int column) {
      return values[column];
    }
  }

  CaseTables(TextFile file) {
    this.file = file;
    if (!file.text().toLowerCase(Locale.ROOT).contains("mpc.")) {
      throw file.refuse(
          "is not a MATPOWER case of version 2, since it sets nothing in mpc, nor pandapower's JSON");
    }
    MatlabScript.statements(file).forEach(this::run);
    if (!(baseMva > 0)) {
      throw file.refuse("mpc.baseMVA is missing or not positive");
    }
    require("bus", buses);
    require("gen", generators);
    if (buses.size() > 1) {
      require("branch", branches);
    }
  }

  private void require(String matrix, List<Row> rows) {
    if (rows.isEmpty()) {
      throw file.refuse(
          "mpc."
              + matrix
              + " is missing or empty"
              + Spelling.nearest(
                      matrix,
                      otherMatrices.stream().filter(name -> !name.equals("gencost")).toList())
                  .map(near -> ". Did you mean it by mpc." + near + "?")
                  .orElse(""));
    }
  }

  private void run(Piece statement) {
    String text = statement.compact().toLowerCase(Locale.ROOT);
    Matcher matrix = MATRIX.matcher(text);
    if (matrix.matches()) {
      switch (matrix.group(1)) {
        case "bus" ->
            read(
                statement,
                buses,
                BUS_ID,
                BUS_TYPE,
                LOAD_MW,
                LOAD_MVAR,
                SHUNT_MW,
                SHUNT_MVAR,
                BASE_KV);
        case "gen" -> read(statement, generators, GEN_BUS, GEN_VOLTAGE, GEN_STATUS);
        case "branch" ->
            read(
                statement,
                branches,
                FROM_BUS,
                TO_BUS,
                RESISTANCE,
                REACTANCE,
                CHARGING,
                TAP,
                SHIFT,
                BRANCH_STATUS);
        default -> otherMatrices.add(matrix.group(1));
      }
    } else if (text.startsWith("mpc.basemva=")) {
      baseMva = assigned(statement);
    } else if (text.startsWith("pf=")) {
      powerFactor = assigned(statement);
    } else if (!IGNORED.matcher(text).matches()) {
      convert(statement, text.replace(",", ""));
    }
  }

  private void convert(Piece statement, String text) {
    switch (text) {
      case "vbase=mpc.bus(1base_kv)*1e3" ->
          baseVolts = buses.isEmpty() ? Double.NaN : buses.get(0).at(BASE_KV) * 1e3;
      case "sbase=mpc.basemva*1e6" -> baseVoltAmperes = baseMva * 1e6;
      case "mpc.branch(:[br_rbr_x])=mpc.branch(:[br_rbr_x])/(vbase^2/sbase)" -> {
        scale(
            statement, branches, RESISTANCE, RESISTANCE, baseVoltAmperes / (baseVolts * baseVolts));
        scale(statement, branches, REACTANCE, REACTANCE, baseVoltAmperes / (baseVolts * baseVolts));
      }
      case "mpc.bus(:[pdqd])=mpc.bus(:[pdqd])/1e3", "mpc.bus(:[pdqd])=mpc.bus(:[pdqd])/1000" -> {
        scale(statement, buses, LOAD_MW, LOAD_MW, 1e-3);
        scale(statement, buses, LOAD_MVAR, LOAD_MVAR, 1e-3);
      }
      case "mpc.bus(:qd)=mpc.bus(:pd)*sin(acos(pf))" ->
          scale(statement, buses, LOAD_MVAR, LOAD_MW, Math.sqrt(1 - powerFactor * powerFactor));
      case "mpc.bus(:pd)=mpc.bus(:pd)*pf" -> scale(statement, buses, LOAD_MW, LOAD_MW, powerFactor);
      default ->
          throw file.refuse(
              statement.line(),
              "EVE does not run the statement "
                  + TextFile.quote(statement.text().strip().replaceAll("\\s+", " "))
                  + ". Write the case out as plain numbers with MATPOWER's savecase.");
    }
  }

  private void scale(Piece statement, List<Row> rows, int target, int source, double factor) {
    if (!Double.isFinite(factor) || rows.isEmpty()) {
      throw file.refuse(
          statement.line(),
          "this statement uses a value that is not set above it, or is out of range");
    }
    rows.forEach(row -> row.values()[target] = factor * row.at(source));
  }

  private double assigned(Piece statement) {
    String value = statement.compact().substring(statement.compact().indexOf('=') + 1);
    return MatlabScript.number(value)
        .orElseThrow(
            () -> file.refuse(statement.line(), TextFile.quote(value) + " is not a number"));
  }

  private void read(Piece statement, List<Row> rows, int... needed) {
    rows.clear();
    int least = needed[needed.length - 1] + 1;
    for (Piece row : MatlabScript.rows(file, statement)) {
      List<String> cells = row.cells();
      int wanted = rows.isEmpty() ? Math.max(least, cells.size()) : rows.get(0).values().length;
      if (cells.size() != wanted) {
        throw file.refuse(
            row.line(), "this row has " + cells.size() + " columns, but needs " + wanted);
      }
      double[] values =
          cells.stream()
              .mapToDouble(cell -> MatlabScript.number(cell).orElse(Double.NaN))
              .toArray();
      for (int column = 0; column < values.length; column++) {
        boolean unlimited =
            Arrays.binarySearch(needed, column) < 0
                && cells.get(column).matches("(?i)[-+]?(inf|nan)");
        if (Double.isNaN(values[column]) && !unlimited) {
          throw file.refuse(
              row.line(),
              TextFile.quote(cells.get(column))
                  + " in column "
                  + (column + 1)
                  + " is not a finite number");
        }
      }
      rows.add(new Row(row.line(), values));
    }
  }
}
