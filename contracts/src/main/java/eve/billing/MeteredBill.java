package eve.billing;

import eve.bids.Terms;
import eve.genesis.CommunityRules;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.ChargePost;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import java.util.List;
import java.util.Optional;
import java.util.function.ToLongFunction;

/**
 * What a bill by the meters must come to under one settlement. The aggregator posts this, and the
 * member compares.
 *
 * @param unconfirmedMicros the credit that only its own meter's word supports
 */
public record MeteredBill(BillBody body, long unconfirmedMicros) {
  public static MeteredBill of(
      Rules rules,
      WindowRecord window,
      WindowSettlement settlement,
      Statement statement,
      MemberWindow member) {
    List<BillLine> penalties = basis(window, statement, member, member.values()).lines();
    // Only the zones' verification judges single buses, and no correction changes its verdict.
    Verdict verdict =
        rules.getVerificationMethod().equals(CommunityRules.BALANCE)
            ? Verdict.getDefaultInstance()
            : window.getVerdict();
    boolean doubted =
        verdict.getUnverifiedZonesCount()
                + verdict.getAccusedCount()
                + verdict.getUnaccountedZonesCount()
                + verdict.getInspectZonesCount()
                + verdict.getBetweenCount()
                + verdict.getOutvotedSensorsCount()
            > 0;
    List<Double> prices = BusPrices.paid(window, statement.getCustomer().getBus());
    BillBody.Builder body = BillBody.newBuilder().setRemark(member.values().setAside());
    for (int t = 0; t < member.usages().size(); t++) {
      Sharing.Usage usage = member.usages().get(t);
      BillLine line =
          usage.basis() == BillLine.Basis.NO_MEMBER
              ? BillLine.newBuilder().setBasis(usage.basis()).build()
              : Sharing.of(window.getCommunity(), settlement, t).line(usage, prices.get(t));
      body.addLines(
          line.toBuilder()
              .setPenaltyMicros(
                  usage.basis() == BillLine.Basis.METERED
                          && (!doubted || member.values().posted().get(t))
                      ? penalties.get(t).getPenaltyMicros()
                      : 0));
    }
    boolean late =
        statement.getReadings().getPartsList().stream()
            .anyMatch(part -> part.getLate() && part.getPostedFor().isEmpty());
    return new MeteredBill(
        body.build(),
        basis(window, statement, member, member.ownValues())
            .unconfirmedCredit(
                late || verdict.getSuspectBusesList().contains(statement.getCustomer().getBus())));
  }

  /** Returns the zone's entry in a settlement. */
  public static Optional<WindowSettlement.Zone> zoneIn(
      WindowSettlement settlement, String aggregator) {
    return settlement.getZonesList().stream()
        .filter(zone -> zone.getAggregator().equals(aggregator))
        .findFirst();
  }

  /** Returns the amounts of the revision that follows these. */
  public ChargePost.Builder after(List<Charge> earlier) {
    long dueMicros = BillBasis.total(body.getLinesList()) - BillRevision.charged(earlier);
    long heldMicros =
        earlier.isEmpty()
            ? unconfirmedMicros
            : Math.min(unconfirmedMicros, Math.max(0, -dueMicros));
    return ChargePost.newBuilder()
        .setRevision(earlier.size())
        .setAmountMicros(dueMicros + heldMicros)
        .setHeldMicros(heldMicros)
        .setFeesMicros(
            sum(BillLine::getTariffMicros)
                - earlier.stream().mapToLong(Charge::getFeesMicros).sum())
        .setVatMicros(
            sum(BillLine::getVatMicros) - earlier.stream().mapToLong(Charge::getVatMicros).sum())
        .setDuesMicros(
            sum(BillLine::getDuesMicros) - earlier.stream().mapToLong(Charge::getDuesMicros).sum());
  }

  private long sum(ToLongFunction<BillLine> part) {
    return body.getLinesList().stream().mapToLong(part).sum();
  }

  private static BillBasis basis(
      WindowRecord window, Statement statement, MemberWindow member, SensorValues values) {
    return new BillBasis(
        window.getRates(),
        BusPrices.paid(window, statement.getCustomer().getBus()),
        Terms.hours(window.getTerms()),
        member.scheduleKw(),
        values,
        Customers.meter(statement.getCustomer(), window.getWindow())
            .map(SensorSpec::getSigmaKw)
            .orElse(0.0),
        Doubles.filled(member.usages().size(), Double.NaN),
        false);
  }
}
