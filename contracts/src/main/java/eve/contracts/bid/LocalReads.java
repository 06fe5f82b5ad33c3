package eve.contracts.bid;

import eve.billing.Customers;
import eve.contracts.account.Money;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.wire.Charge;
import eve.wire.Correction;
import eve.wire.Corrections;
import eve.wire.Customer;
import eve.wire.PrunedDispatch;
import eve.wire.SensorRecords;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import eve.wire.Statements;
import eve.wire.StatementsQuery;
import eve.wire.ZoneQuery;
import java.util.Optional;

/** Answers queries on an aggregator's local ledger. Access was decided before. */
public record LocalReads(Charters charters, State state, Money money, BidBook bids) {

  public Statement statement(Caller reader, StatementQuery query) {
    return statement(
        reader.aggregator(),
        state.customer(reader.aggregator(), query.getProsumer()),
        query.getWindow(),
        StatementsQuery.Part.WHOLE);
  }

  public Statements statements(StatementsQuery query) {
    Slot<Customer> customers = state.customers(query.getAggregator());
    Statements.Builder page = Statements.newBuilder();
    int[] bytes = {0};
    customers.scanAfter(
        customers.at(query.getAfter()),
        customer -> {
          page.setMore(bytes[0] >= Limits.PAGE_BYTES);
          if (!page.getMore()) {
            Statement statement =
                statement(query.getAggregator(), customer, query.getWindow(), query.getPart());
            page.addStatements(statement);
            bytes[0] += statement.getSerializedSize();
          }
          return !page.getMore();
        });
    return page.build();
  }

  public SensorRecords sensorRecords(ZoneQuery query) {
    return SensorRecords.newBuilder()
        .addAllRecords(
            charters.at(query.getWindow()).sensorsOf(query.getAggregator()).stream()
                .flatMap(
                    sensor ->
                        state
                            .readings(query.getWindow(), query.getAggregator(), sensor.getId())
                            .find()
                            .stream())
                .toList())
        .build();
  }

  public Corrections corrections(String aggregator) {
    // Those of earlier windows can no longer be made.
    Slot<Correction> due = state.corrections(aggregator);
    return Corrections.newBuilder()
        .addAllCorrections(
            due.listAfter(due.at(state.billingEndedThrough(aggregator) + 1), Limits.MAX_ITEMS))
        .build();
  }

  private Statement statement(
      String aggregator, Customer customer, long window, StatementsQuery.Part part) {
    String prosumer = customer.getId();
    Statement.Builder statement =
        Statement.newBuilder()
            .setCustomer(customer)
            .setPruned(window <= state.prunedThrough(aggregator));
    Optional<Charge> dispatch = state.dispatch(window, aggregator, prosumer).find();
    dispatch.ifPresent(statement::setDispatch);
    if (part != StatementsQuery.Part.METERING) {
      bids.bidFor(window, aggregator, customer).ifPresent(statement::setBid);
      if (window == money.frozenWindow()) {
        statement.setBudgetMicros(money.budget(prosumer));
      }
      long previous =
          dispatch
              .map(Charge::getPreviousWindow)
              .orElseGet(() -> dispatchedBefore(aggregator, prosumer, window));
      state
          .dispatch(previous, aggregator, prosumer)
          .find()
          .or(() -> prunedDispatch(previous, aggregator, prosumer))
          .ifPresent(charge -> statement.setPreviousDispatch(charge).setPreviousWindow(previous));
    }
    if (part != StatementsQuery.Part.MARKET) {
      Customers.meter(customer, window)
          .flatMap(meter -> state.readings(window, aggregator, meter.getId()).find())
          .ifPresent(statement::setReadings);
      statement.addAllBills(state.bills(window, aggregator, prosumer).get().getRevisionsList());
    }
    return statement.build();
  }

  private Optional<Charge> prunedDispatch(long window, String aggregator, String prosumer) {
    return state
        .prunedDispatches(aggregator)
        .at(prosumer)
        .find()
        .filter(kept -> kept.getWindow() == window)
        .map(PrunedDispatch::getDispatch);
  }

  private long dispatchedBefore(String aggregator, String prosumer, long window) {
    long found = state.accounts().at(prosumer).get().getDispatchedWindow();
    while (found != 0 && found >= window) {
      found = state.dispatch(found, aggregator, prosumer).get().getPreviousWindow();
    }
    return found;
  }
}
