package eve.simulator.demo;

import eve.aggregator.offline.Market;
import eve.bids.BidKind;
import eve.crypto.Hashes;
import eve.genesis.Charter;
import eve.numeric.Doubles;
import eve.wire.BillLine;
import eve.wire.Receipt;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/**
 * One window, from its bids to its bills.
 *
 * @param supplier the utility's account of it
 * @param closings the driver's receipts for closing its bidding and its readings
 */
public record PlayedWindow(
    Instant start,
    Market market,
    WindowRecord record,
    ZoneAccount supplier,
    List<Billed> bills,
    List<Receipt> closings) {
  /** Returns the largest difference between supply and demand in any interval. */
  public double imbalanceKw() {
    return record.getClearing().getImbalanceKwList().stream()
        .mapToDouble(Math::abs)
        .max()
        .orElse(0);
  }

  public List<BrokenLimit> brokenLimits() {
    return BrokenLimit.of(record.getGrid());
  }

  public List<String> accused() {
    return names(record.getVerdict());
  }

  public static List<String> names(Verdict verdict) {
    return verdict.getAccusedList().stream()
        .map(accusation -> Charter.nameOf(accusation.getZone()))
        .toList();
  }

  /** Returns each kind's scheduled energy in kWh, positive into the grid. */
  public Map<BidKind, Double> energyKwh() {
    Map<BidKind, Double> energy = new EnumMap<>(BidKind.class);
    bills.forEach(
        billed ->
            billed
                .bill()
                .lines()
                .forEach(line -> energy.merge(billed.kind(), line.getScheduledKwh(), Double::sum)));
    energy.put(BidKind.GRID, Doubles.sum(Doubles.array(supplier.getCleared().getEnergyKwhList())));
    return energy;
  }

  /** Returns the sum of one column of all bills' lines. */
  public long sumOfLines(ToLongFunction<BillLine> column) {
    return bills.stream().flatMap(billed -> billed.bill().lines().stream()).mapToLong(column).sum();
  }

  public List<Billed> wrongBills() {
    return bills.stream().filter(billed -> billed.bill().isWrong()).toList();
  }

  /** Returns the SHA-256 of every prosumer's amounts, in order of window and of prosumer. */
  public static String digest(List<PlayedWindow> windows) {
    MessageDigest digest = Hashes.newSha256();
    for (PlayedWindow window : windows) {
      window.bills().stream()
          .map(Billed::bill)
          .forEach(
              bill ->
                  digest.update(
                      ByteBuffer.allocate(3 * Long.BYTES)
                          .putLong(bill.dispatchMicros())
                          .putLong(bill.billedMicros())
                          .putLong(bill.heldMicros())
                          .array()));
    }
    return HexFormat.of().formatHex(digest.digest());
  }
}
