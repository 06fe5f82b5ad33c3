package eve.billing;

import eve.bids.BidKind;
import eve.bids.Terms;
import eve.pricing.BusPrices;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.Customer;
import eve.wire.Genesis;
import eve.wire.Rates;
import eve.wire.SealedReading;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What one revision of a bill must come to. The aggregator posts this, and the prosumer compares.
 *
 * @param amountMicros what the prosumer pays now: the lines' total less what earlier revisions came
 *     to, plus the credit that is held back
 * @param heldMicros the credit that waits in escrow
 */
public record BillRevision(BillBody body, long amountMicros, long heldMicros) {
  /**
   * Works out a revision from the ledger's records, as either of the two who can open them.
   *
   * @param readingsSeen how many parts of the meter's record count
   * @param estimateKwh for the intervals without a reading; NaN where there is no estimate either
   * @throws CryptoException if the dispatch cannot be opened
   */
  public static BillRevision of(
      Genesis genesis,
      Sealer sealer,
      WindowRecord window,
      int zone,
      Statement statement,
      int revision,
      int readingsSeen,
      double[] estimateKwh) {
    BillBasis basis = basis(genesis, sealer, window, zone, statement, readingsSeen, estimateKwh);
    List<BillLine> lines = basis.lines();
    long dueMicros = BillBasis.total(lines);
    long heldMicros;
    if (revision == 0) {
      boolean late =
          statement.getReadings().getPartsList().stream()
              .limit(readingsSeen)
              .anyMatch(SealedReading::getLate);
      heldMicros =
          basis.unconfirmedCredit(
              late
                  || window
                      .getVerdict()
                      .getSuspectBusesList()
                      .contains(statement.getCustomer().getBus()));
    } else {
      // Against what the last revision should have been. If it was more, that is for a dispute,
      // and must not be refunded a second time here.
      Charge last = statement.getBills(revision - 1);
      double[] lastEstimates =
          estimatesIn(
              sealer.openBill(statement.getCustomer().getId(), window.getWindow(), last),
              estimateKwh.length);
      dueMicros -=
          BillBasis.total(
              basis(genesis, sealer, window, zone, statement, last.getReadingsSeen(), lastEstimates)
                  .lines());
      heldMicros = Math.max(0, -dueMicros);
    }
    return new BillRevision(
        BillBody.newBuilder().addAllLines(lines).setRemark(basis.meter().setAside()).build(),
        dueMicros + heldMicros,
        heldMicros);
  }

  private static BillBasis basis(
      Genesis genesis,
      Sealer sealer,
      WindowRecord window,
      int zone,
      Statement statement,
      int readingsSeen,
      double[] estimateKwh) {
    Customer customer = statement.getCustomer();
    SensorSpec meter =
        Customers.meter(customer, window.getWindow()).orElse(SensorSpec.getDefaultInstance());
    List<SealedReading> parts =
        statement.getReadings().getPartsList().stream().limit(readingsSeen).toList();
    SensorValues values =
        SensorValues.of(
            genesis.getRules(),
            meter,
            parts,
            part -> sealer.openReading(meter.getId(), window.getWindow(), part));
    List<Double> scheduleKw =
        statement.hasDispatch()
            ? sealer
                .openDispatch(customer.getId(), window.getWindow(), statement.getDispatch())
                .getPowerKwList()
            : List.of();
    double hours = Terms.hours(window.getTerms());
    // An estimate also takes up its neighbours' errors, but a load cannot give, nor a panel take.
    BidKind kind = BidKind.ofLabel(customer.getAsset()).orElseThrow();
    double leastKwh = kind == BidKind.RENEWABLE ? 0 : -meter.getLimitKw() * hours;
    double mostKwh =
        kind == BidKind.RENEWABLE || kind == BidKind.STORAGE || kind == BidKind.HOUSEHOLD
            ? meter.getLimitKw() * hours
            : 0;
    Verdict verdict = window.getVerdict();
    boolean doubted =
        verdict.getUnverifiedZonesList().contains(zone)
            || verdict.getAccusedList().stream().anyMatch(accused -> accused.getZone() == zone);
    Rates rates =
        doubted || isContested(genesis, verdict, zone)
            ? window.getRates().toBuilder().clearPenaltyPerKwh().build()
            : window.getRates();
    return new BillBasis(
        rates,
        BusPrices.paid(window, customer.getBus()),
        hours,
        scheduleKw,
        values,
        meter.getSigmaKw(),
        Arrays.stream(estimateKwh).map(kwh -> Math.max(leastKwh, Math.min(mostKwh, kwh))).toArray(),
        doubted);
  }

  /** Where a zone's readings do not add up, a stray one may be its aggregator's doing. */
  private static boolean isContested(Genesis genesis, Verdict verdict, int zone) {
    return verdict.getUnaccountedZonesList().contains(zone)
        || verdict.getInspectZonesList().contains(zone)
        || verdict.getBetweenList().stream()
            .anyMatch(
                dispute -> dispute.getUpstreamZone() == zone || dispute.getDownstreamZone() == zone)
        || (verdict.getOutvotedSensorsCount() > 0
            && genesis.getSensorsList().stream()
                .anyMatch(
                    sensor ->
                        sensor.getHolder() == zone
                            && verdict.getOutvotedSensorsList().contains(sensor.getId())));
  }

  /** Returns what these revisions come to, once their held credits are released. */
  public static long charged(List<Charge> revisions) {
    return revisions.stream()
        .mapToLong(bill -> bill.getAmountMicros() - bill.getHeldMicros())
        .sum();
  }

  /** Returns the estimates that a bill states, with NaN for its other intervals. */
  public static double[] estimatesIn(BillBody bill, int intervals) {
    return IntStream.range(0, intervals)
        .mapToDouble(
            t ->
                t < bill.getLinesCount() && bill.getLines(t).getBasis() == BillLine.Basis.ESTIMATED
                    ? bill.getLines(t).getEnergyKwh()
                    : Double.NaN)
        .toArray();
  }
}
