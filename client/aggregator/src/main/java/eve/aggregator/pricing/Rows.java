package eve.aggregator.pricing;

/** The equations A x = target of a {@link Program}, and how to solve with A D A'. Immutable. */
sealed interface Rows permits ChainRows, LinkedRows {
  /** Takes the entries of one column of A. */
  interface Entries {
    void accept(int row, double entry);
  }

  /** A D A' = L pivot L', where L has ones on its diagonal. Belongs to one thread. */
  final class Factors {
    final double[] pivot;

    /** The rest of L, in the order of whoever factored. */
    final double[] below;

    /** Zero between calls. */
    final double[] work;

    Factors(int rows, int fill) {
      pivot = new double[rows + 2];
      work = new double[rows + 2];
      below = new double[fill + 2];
    }
  }

  double[] target();

  /** The number of entries of L below its diagonal, at most. */
  int fill();

  void column(int j, Entries entries);

  /** Adds factor A x to {@code out}, which must have room for two rows more than there are. */
  void add(double factor, double[] x, double[] out);

  /** Entry j of A' y. */
  double price(int j, double[] y);

  /** The one row in which a variable that trades with the market stands, and its entry there. */
  int tradingRow(int j);

  double tradingEntry(int j);

  /** Factors without a subtraction in a pivot, which would lose what matters near a bound. */
  void factor(double[] give, Factors out);

  /** Multiplies {@code sides} by the inverse of A D A'. */
  void solve(Factors factors, double[] sides);

  /**
   * Subtracts U (A D A')^-1 U' from a triangle, where row t of U has its one entry, {@code
   * coupling[t]}, at {@code rowOf[t]}. It may overwrite {@code coupling}.
   */
  void subtractInverse(Factors factors, double[] coupling, int[] rowOf, double[][] lower);
}
