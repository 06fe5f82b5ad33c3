package eve.sdk;

import eve.bids.Bid;
import eve.bids.Household;
import eve.bids.InvalidBidException;
import eve.bids.Measured;
import eve.billing.Sealer;
import eve.billing.StandingBid;
import eve.genesis.Calendar;
import eve.genesis.MarketRules;
import eve.wire.DispatchBody;
import eve.wire.Genesis;
import eve.wire.MarketTerms;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Works out a household's bid for a window from its standing bid and fresh measurements. */
record Remeasuring(Genesis genesis, Sealer sealer, long window) {
  /** A measurement is taken while one of so many windows before the open one is delivered. */
  static final int WINDOWS_BACK = 3;

  /**
   * Returns the bid.
   *
   * @param statements of the windows from {@link #WINDOWS_BACK} before this one, or from the first,
   *     up to this one
   * @return empty if nothing is left to bid for
   */
  Optional<Household> bid(List<Statement> statements, Instant at, Map<String, Double> states) {
    Statement statement = statements.get(statements.size() - 1);
    Calendar calendar = new Calendar(genesis.getStartMillis(), genesis.getRules());
    if (at.isBefore(Instant.ofEpochMilli(calendar.begin(window - WINDOWS_BACK)))) {
      throw new InvalidBidException(
          "time", "is more than " + WINDOWS_BACK + " windows before the one that takes bids");
    }
    MarketTerms terms = MarketRules.terms(genesis.getRules(), 1);
    Household home =
        carried(statement, terms)
            .filter(Household.class::isInstance)
            .map(Household.class::cast)
            .orElseThrow(
                () ->
                    new InvalidBidException(
                        "bid", "of a household must stand for window " + window + "; bid first"));
    List<DispatchBody> before = new ArrayList<>();
    for (int back = statements.size() - 1; back > 0; back--) {
      before.add(followed(statements.get(statements.size() - 1 - back), window - back));
    }
    Map<String, double[]> aheadKw = new TreeMap<>();
    int intervals = terms.getIntervals();
    for (int k = 0; k < before.size(); k++) {
      for (Map.Entry<String, double[]> told : StandingBid.assetsKw(before.get(k)).entrySet()) {
        double[] powerKw =
            aheadKw.computeIfAbsent(told.getKey(), name -> new double[before.size() * intervals]);
        System.arraycopy(told.getValue(), 0, powerKw, k * intervals, intervals);
      }
    }
    double stepsAhead =
        (calendar.begin(window) / 1000.0 - at.getEpochSecond())
            / genesis.getRules().getIntervalSeconds();
    return Measured.into(home, terms, states, stepsAhead, aheadKw);
  }

  private Optional<Bid> carried(Statement statement, MarketTerms terms) {
    if (!statement.hasBid()) {
      return Optional.empty();
    }
    Sealer own = sealer.reading(statement);
    return StandingBid.carried(
        own,
        WindowRecord.newBuilder().setWindow(window).setTerms(terms).build(),
        statement,
        own.openBid(statement.getCustomer().getId(), statement.getBid()),
        statement.getPreviousWindow());
  }

  private DispatchBody followed(Statement statement, long then) {
    return statement.hasDispatch()
        ? sealer
            .reading(statement)
            .openDispatch(statement.getCustomer().getId(), then, statement.getDispatch())
        : DispatchBody.getDefaultInstance();
  }
}
