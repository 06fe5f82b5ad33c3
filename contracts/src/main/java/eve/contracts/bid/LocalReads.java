package eve.contracts.bid;

import eve.contracts.account.Money;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.wire.Charge;
import eve.wire.Code;
import eve.wire.Correction;
import eve.wire.Corrections;
import eve.wire.Customer;
import eve.wire.CustomerPage;
import eve.wire.PrunedDispatch;
import eve.wire.SensorRecords;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import eve.wire.Statements;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import eve.wire.ZoneQuery;
import java.util.Optional;

/** Answers queries on an aggregator's local ledger. Access was decided before. */
public record LocalReads(Charters charters, State state, Money money, BidBook bids) {

  public Statement statement(Caller reader, StatementQuery query) {
    long window = query.getWindow();
    Statement statement =
        statement(
            reader.aggregator(),
            state.customer(reader.aggregator(), query.getProsumer()),
            window,
            StatementsQuery.Part.WHOLE);
    int followed =
        statement.getBillsCount() == 0
            ? 0
            : statement.getBills(statement.getBillsCount() - 1).getSettlement();
    if (followed == 0) {
      // The first release would check a bill at the source's price, or with a penalty that an
      // inspection waives, and call it wrong.
      WindowRecord record = state.window(window).get();
      return !query.getReadsSettlements()
              && statement.getBillsCount() > 0
              && (record.getClearing().hasGrid()
                  || record
                      .getVerdict()
                      .getInspectZonesList()
                      .contains(Charter.zoneNamed(reader.aggregator())))
          ? statement.toBuilder().setPruned(true).build()
          : statement;
    }
    // The first release would work the bill out by the cleared price, and call it wrong.
    Refusal.require(
        query.getReadsSettlements(),
        Code.FORBIDDEN,
        "window %d is billed by the meters; install a newer release of EVE to check that",
        window);
    WindowSettlement latest = state.window(window).get().getSettlement();
    return (latest.getNumber() == followed
            ? Optional.of(latest)
            : state.community().formerSettlement(window, followed).find())
        .map(settlement -> statement.toBuilder().setSettlement(settlement).build())
        .orElse(statement);
  }

  public CustomerPage register(StatementsQuery query) {
    Slot<Customer> customers = state.customers(query.getAggregator());
    CustomerPage.Builder page = CustomerPage.newBuilder();
    page.setMore(customers.page(customers.at(query.getAfter()), page::addCustomers));
    return page.build();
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
      state.community().readings(window, aggregator, customer).ifPresent(statement::setReadings);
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
