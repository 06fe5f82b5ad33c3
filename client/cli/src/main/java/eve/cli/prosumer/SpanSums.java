package eve.cli.prosumer;

import eve.billing.BillBasis;
import eve.billing.Tally;
import eve.wire.BillLine;
import eve.wire.BillSums;
import java.util.List;

/** What a prosumer's bill lines come to, with its dispatch. It belongs to one thread. */
final class SpanSums {
  private final BillSums.Builder sums = BillSums.newBuilder();
  private long savedMicros;
  private boolean metered;

  /** Only a line by the meters says what it would have cost alone. */
  void add(BillLine line, long dispatchMicros, boolean byTheMeters) {
    if (line.getBasis() != BillLine.Basis.NO_MEMBER) {
      Tally.add(sums, line);
    }
    sums.setDispatchMicros(sums.getDispatchMicros() + dispatchMicros);
    if (byTheMeters) {
      metered = true;
      savedMicros += line.getAloneMicros() - BillBasis.total(List.of(line)) - dispatchMicros;
    }
  }

  BillSums sums() {
    return sums.build();
  }

  boolean isMetered() {
    return metered;
  }

  /** Negative where the dues were more than the community saved it. */
  long savedMicros() {
    return savedMicros;
  }
}
