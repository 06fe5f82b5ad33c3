package eve.aggregator.pricing;

import eve.aggregator.pricing.ProgramBuilder.Variable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * A household's rows: those of its assets, and for each interval a <i>link</i>, which says that the
 * meter's flow is the assets' sum. They are ordered by time, so L stays sparse and the work grows
 * with the horizon, not with its square. It is factored by Gentleman's rotations without square
 * roots, column by column of A.
 */
final class LinkedRows implements Rows {
  private final int size;
  private final int rows;
  private final double[] target;

  /** For a link, its interval; otherwise -1. */
  private final int[] linked;

  /** Column j of A is the entries from start[j] up to start[j + 1], by rising row. */
  private final int[] start;

  private final int[] row;
  private final double[] entry;

  /** The variables by their first row. One that repeats the next, but for its sign, joins that. */
  private final int[] order;

  private final boolean[] joinsNext;

  /** The same for the columns of L. */
  private final int[] belowStart;

  private final int[] belowRow;

  LinkedRows(ProgramBuilder built, List<Variable> variables) {
    size = variables.size();
    rows = built.targets.size();
    int[] place = places(built, variables);
    target = new double[rows];
    linked = new int[rows];
    Arrays.fill(linked, -1);
    for (int r = 0; r < rows; r++) {
      target[place[r]] = built.targets.get(r);
    }
    built.links.forEach((interval, link) -> linked[place[link]] = interval);

    List<SortedMap<Integer, Double>> columns =
        variables.stream().map(variable -> columnOf(built, variable, place)).toList();
    start = new int[size + 1];
    for (int j = 0; j < size; j++) {
      start[j + 1] = start[j] + columns.get(j).size();
    }
    row = columns.stream().flatMap(column -> column.keySet().stream()).mapToInt(r -> r).toArray();
    entry =
        columns.stream().flatMap(column -> column.values().stream()).mapToDouble(a -> a).toArray();
    order =
        IntStream.range(0, size)
            .filter(j -> start[j] < start[j + 1])
            .boxed()
            .sorted(
                Comparator.<Integer>comparingInt(j -> row[start[j]])
                    .thenComparingInt(j -> row[start[j + 1] - 1]))
            .mapToInt(j -> j)
            .toArray();
    joinsNext = new boolean[order.length];
    for (int k = 0; k + 1 < order.length; k++) {
      joinsNext[k] = areAlike(order[k], order[k + 1]);
    }

    List<BitSet> pattern = pattern();
    belowStart = new int[rows + 1];
    for (int r = 0; r < rows; r++) {
      belowStart[r + 1] = belowStart[r] + pattern.get(r).cardinality();
    }
    belowRow = pattern.stream().flatMapToInt(BitSet::stream).toArray();
  }

  /** A row's time is the last interval that its variables trade in, or that of the row before. */
  private static int[] places(ProgramBuilder built, List<Variable> variables) {
    int[] time = new int[built.targets.size()];
    Arrays.fill(time, -1);
    for (Variable variable : variables) {
      if (variable.inRow != 0 && variable.shares.length > 0) {
        time[variable.row] =
            Math.max(time[variable.row], variable.firstInterval + variable.shares.length - 1);
      }
    }
    built.links.forEach((interval, link) -> time[link] = interval);
    for (int r = 1; r < time.length; r++) {
      time[r] = time[r] < 0 ? time[r - 1] : time[r];
    }
    List<Integer> byTime =
        IntStream.range(0, time.length)
            .boxed()
            .sorted(Comparator.comparingInt(r -> time[r]))
            .toList();
    int[] place = new int[time.length];
    for (int k = 0; k < place.length; k++) {
      place[byTime.get(k)] = k;
    }
    return place;
  }

  private static SortedMap<Integer, Double> columnOf(
      ProgramBuilder built, Variable variable, int[] place) {
    SortedMap<Integer, Double> column = new TreeMap<>();
    if (variable.inRow != 0) {
      column.put(place[variable.row], variable.inRow);
      if (variable.isState && built.decays.get(variable.row) != 0) {
        column.put(place[variable.row + 1], -variable.inRow * built.decays.get(variable.row));
      }
    }
    for (int k = 0; variable.behindMeter && k < variable.shares.length; k++) {
      Integer link = built.links.get(variable.firstInterval + k);
      if (link != null && variable.shares[k] != 0) {
        column.put(place[link], variable.shares[k]);
      }
    }
    return column;
  }

  private boolean areAlike(int one, int other) {
    int length = start[one + 1] - start[one];
    double sign = Math.signum(entry[start[one]] * entry[start[other]]);
    return length == start[other + 1] - start[other]
        && IntStream.range(0, length)
            .allMatch(
                k ->
                    row[start[one] + k] == row[start[other] + k]
                        && entry[start[one] + k] == sign * entry[start[other] + k]);
  }

  /** For each column of L, the rows in which it can have an entry. */
  private List<BitSet> pattern() {
    List<BitSet> pattern = new ArrayList<>();
    for (int r = 0; r < rows; r++) {
      pattern.add(new BitSet());
    }
    for (int j : order) {
      for (int k = start[j] + 1; k < start[j + 1]; k++) {
        pattern.get(row[start[j]]).set(row[k]);
      }
    }
    for (BitSet column : pattern) {
      int parent = column.nextSetBit(0);
      if (parent >= 0) {
        pattern.get(parent).or(column);
        pattern.get(parent).clear(parent);
      }
    }
    return pattern;
  }

  /** Adds what the variables from one up to another give to the house, in each interval. */
  void addLinked(int from, int to, double[] x, double[] energyKwh) {
    for (int j = from; j < to; j++) {
      for (int k = start[j]; k < start[j + 1]; k++) {
        if (linked[row[k]] >= 0) {
          energyKwh[linked[row[k]]] += entry[k] * x[j];
        }
      }
    }
  }

  @Override
  public double[] target() {
    return target;
  }

  @Override
  public int fill() {
    return belowRow.length;
  }

  @Override
  public void column(int j, Entries entries) {
    for (int k = start[j]; k < start[j + 1]; k++) {
      entries.accept(row[k], entry[k]);
    }
  }

  @Override
  public void add(double factor, double[] x, double[] out) {
    for (int j = 0; j < size; j++) {
      double scaled = factor * x[j];
      for (int k = start[j]; k < start[j + 1]; k++) {
        out[row[k]] += entry[k] * scaled;
      }
    }
  }

  @Override
  public double price(int j, double[] y) {
    double price = 0;
    for (int k = start[j]; k < start[j + 1]; k++) {
      price += entry[k] * y[row[k]];
    }
    return price;
  }

  @Override
  public int tradingRow(int j) {
    return row[start[j]];
  }

  @Override
  public double tradingEntry(int j) {
    return entry[start[j]];
  }

  @Override
  public void factor(double[] give, Factors out) {
    Arrays.fill(out.pivot, 0, rows, 0);
    Arrays.fill(out.below, 0, belowRow.length, 0);
    double weight = 0;
    for (int k = 0; k < order.length; k++) {
      int j = order[k];
      weight += give[j];
      if (!joinsNext[k]) {
        for (int e = start[j]; e < start[j + 1]; e++) {
          out.work[row[e]] = entry[e];
        }
        rotateIn(row[start[j]], weight, out);
        weight = 0;
      }
    }
  }

  /** Adds weight v v' to the factored matrix, where v is in {@code work} from this row on. */
  private void rotateIn(int firstRow, double firstWeight, Factors out) {
    double[] v = out.work;
    double[] below = out.below;
    double weight = firstWeight;
    for (int r = firstRow; r >= 0; ) {
      double own = v[r];
      v[r] = 0;
      double pivot = out.pivot[r] + weight * own * own;
      double kept = pivot > 0 ? out.pivot[r] / pivot : 1;
      double taken = pivot > 0 ? weight * own / pivot : 0;
      out.pivot[r] = pivot;
      weight *= kept;
      int next = -1;
      for (int k = belowStart[r + 1] - 1; k >= belowStart[r]; k--) {
        int i = belowRow[k];
        double before = v[i];
        v[i] = weight == 0 ? 0 : before - own * below[k];
        below[k] = kept * below[k] + taken * before;
        next = v[i] == 0 ? next : i;
      }
      r = next;
    }
  }

  @Override
  public void solve(Factors factors, double[] sides) {
    solveFrom(0, factors, sides);
  }

  /** Takes sides that are zero before a row, and gives the solution from that row on. */
  private void solveFrom(int first, Factors factors, double[] sides) {
    double[] below = factors.below;
    for (int r = first; r < rows; r++) {
      double side = Math.abs(sides[r]) < ChainRows.NEGLIGIBLE ? 0 : sides[r];
      for (int k = belowStart[r]; k < belowStart[r + 1]; k++) {
        sides[belowRow[k]] -= below[k] * side;
      }
      sides[r] = side / factors.pivot[r];
    }
    for (int r = rows - 1; r >= first; r--) {
      double side = sides[r];
      for (int k = belowStart[r]; k < belowStart[r + 1]; k++) {
        side -= below[k] * sides[belowRow[k]];
      }
      sides[r] = side;
    }
  }

  @Override
  public void subtractInverse(Factors factors, double[] coupling, int[] rowOf, double[][] lower) {
    double[] sides = factors.work;
    for (int s = 0; s < coupling.length; s++) {
      if (coupling[s] == 0) {
        continue;
      }
      int first = rowOf[s];
      if (belowRow.length == 0) {
        lower[s][s] -= coupling[s] * coupling[s] / factors.pivot[first];
        continue;
      }
      sides[first] = coupling[s];
      solveFrom(first, factors, sides);
      for (int t = s; t < coupling.length; t++) {
        lower[t][s] -= coupling[t] == 0 ? 0 : coupling[t] * sides[rowOf[t]];
      }
      Arrays.fill(sides, first, rows, 0);
    }
  }
}
