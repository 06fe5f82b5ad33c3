package eve.contracts;

import com.google.protobuf.ByteString;
import eve.billing.Customers;
import eve.billing.MemberWindow;
import eve.billing.MeteredBill;
import eve.billing.Micros;
import eve.billing.ZoneSums;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.numeric.Doubles;
import eve.wire.AuditFinding;
import eve.wire.BillLine;
import eve.wire.BusPowers;
import eve.wire.ChargePost;
import eve.wire.ClockKind;
import eve.wire.CommunityTerms;
import eve.wire.DispatchBody;
import eve.wire.Enrolee;
import eve.wire.Fees;
import eve.wire.FixedPrice;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceRecord;
import eve.wire.Joining;
import eve.wire.Joinings;
import eve.wire.MembershipSpan;
import eve.wire.Operation;
import eve.wire.OperatorReadings;
import eve.wire.Query;
import eve.wire.Rules;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import eve.wire.Statements;
import eve.wire.StatementsQuery;
import eve.wire.SupplierPrices;
import eve.wire.SupplierPricesPost;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import eve.wire.ZoneTotals;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A {@link TestLedger} that settles by the meters, with honest aggregators. Windows are hours of
 * two intervals, and the first begins at 01:00 on 1 March. The bidders p1, p1b and p2 have no
 * metering point until they are given one.
 */
final class TestCommunity {
  static final List<String> ZONES = List.of("agg1", "agg2", "agg3");
  static final double BUY = 0.25;
  static final double SELL = 0.08;

  final TestLedger ledger;

  /** The zones that post totals and bills. */
  final List<String> working = new ArrayList<>(ZONES);

  /** The utility passes the totals that {@link #postTotals} posts. */
  boolean utilityAnswers = true;

  TestCommunity(ClockKind clock) {
    this(clock, terms());
  }

  TestCommunity(ClockKind clock, CommunityTerms.Builder terms) {
    this(new TestLedger(clock, rules().setCommunity(terms)));
  }

  TestCommunity(TestLedger ledger) {
    this.ledger = ledger;
    ledger.accept(
        "admin0",
        TestLedger.enrol(
            Enrolee.newBuilder()
                .setCertificate(
                    ledger.issue(
                        new Attributes(
                            Role.METER, "operator", "agg0", 0, CommunityRules.OPERATOR)))));
  }

  static Rules.Builder rules() {
    return MarketRules.defaults().toBuilder()
        .setVerificationMethod(CommunityRules.BALANCE)
        .setRoundTimeoutSeconds(2)
        .setAuditOneIn(0);
  }

  static CommunityTerms.Builder terms() {
    return CommunityRules.defaults().toBuilder()
        .setName("Test")
        .setCurrency("EUR")
        .setTimeZone("UTC")
        .setFixedPrice(FixedPrice.newBuilder().setBuyPerKwh(BUY).setSellPerKwh(SELL))
        .setFees(
            Fees.newBuilder()
                .setBuyPerKwh(0.03)
                .setImportPerKwh(0.06)
                .setSellPerKwh(0.002)
                .setExportPerKwh(0.004)
                .setMemberPerDay(0.05)
                .setVatRate(0.2));
  }

  static Operation.Builder op() {
    return Operation.newBuilder();
  }

  State state() {
    return new State(ledger.state);
  }

  long begin(long window) {
    return TestLedger.START.toEpochMilli() + window * TestLedger.HOUR;
  }

  /** A new passive member whose metering point is its id in capitals. */
  Joining.Builder passive(String id, int zone) {
    return dates(id, 0, 0)
        .setLimitKw(30)
        .addEnrolees(
            Enrolee.newBuilder()
                .setCertificate(
                    ledger.issue(
                        new Attributes(
                            Role.PROSUMER, id, "agg" + zone, zone + 1, CommunityRules.PASSIVE))));
  }

  static Joining.Builder dates(String id, long fromMillis, long untilMillis) {
    return Joining.newBuilder()
        .setProsumer(id)
        .setSpan(
            MembershipSpan.newBuilder()
                .setMeteringPoint(id.toUpperCase(Locale.ROOT))
                .setFromMillis(fromMillis)
                .setUntilMillis(untilMillis));
  }

  static Operation.Builder joining(Joining.Builder... members) {
    Joinings.Builder all = Joinings.newBuilder();
    Stream.of(members).forEach(all::addMembers);
    return op().setJoin(all);
  }

  void join(Joining.Builder member) {
    ledger.accept(
        "admin" + ledger.aggregatorOf(member.getProsumer()).substring(3), joining(member));
  }

  /** The operator's readings of one member, in kW into the grid. */
  Operation.Builder reading(long window, String id, double... powerKw) {
    String aggregator = ledger.aggregatorOf(id);
    OperatorReadings.Builder post = OperatorReadings.newBuilder().setWindow(window);
    post.addMembersBuilder()
        .setAggregator(aggregator)
        .setProsumer(id)
        .setSealed(
            ledger
                .sealer("operator")
                .sealOperatorReading(
                    state().customer(aggregator, id),
                    ledger.sealingKey(aggregator),
                    window,
                    Doubles.list(powerKw),
                    0));
    return op().setImportReadings(post);
  }

  void read(long window, String id, double... powerKw) {
    ledger.accept("operator", reading(window, id, powerKw));
  }

  static Operation.Builder prices(long window, double buy, double sell) {
    return op().setPostSupplierPrices(
            SupplierPricesPost.newBuilder()
                .addWindows(
                    SupplierPrices.newBuilder()
                        .setWindow(window)
                        .addAllBuyPerKwh(List.of(buy, buy))
                        .addAllSellPerKwh(List.of(sell, sell))));
  }

  /** Takes the next window through pricing, with these bidders' schedules in kW. */
  long deliver(Map<String, double[]> schedulesKw) {
    long window = ledger.progress().getBiddingWindow();
    schedulesKw.keySet().forEach(id -> ledger.accept(id, ledger.bid(id, window, window, window)));
    ledger.closeBidding();
    ledger.price();
    for (String aggregator : ledger.window(window).getAwaitedList()) {
      double[] totalKw = new double[2];
      BusPowers.Builder buses = BusPowers.newBuilder().setWindow(window);
      schedulesKw.forEach(
          (id, powerKw) -> {
            if (ledger.aggregatorOf(id).equals(aggregator)) {
              dispatch(window, id, Doubles.list(powerKw));
              Doubles.addTo(totalKw, 1, powerKw);
              buses
                  .clearBuses()
                  .addBusesBuilder()
                  .setBus(Charter.zoneNamed(aggregator) + 1)
                  .addAllPowerKw(Doubles.list(totalKw));
            }
          });
      ledger.accept(aggregator, op().setPostSchedules(buses));
    }
    return window;
  }

  private void dispatch(long window, String id, List<Double> powerKw) {
    String aggregator = ledger.aggregatorOf(id);
    ledger.accept(
        aggregator,
        op().setPostDispatch(
                TestLedger.charges(
                    window,
                    ChargePost.newBuilder()
                        .setProsumer(id)
                        .setAmountMicros(
                            Micros.cost(powerKw, 0.5, ledger.window(window).getPricesList()))
                        .setSealed(
                            ledger
                                .sealer(aggregator)
                                .sealDispatch(
                                    state().customer(aggregator, id),
                                    window,
                                    0,
                                    DispatchBody.newBuilder().addAllPowerKw(powerKw).build())))));
  }

  List<Statement> statements(String aggregator, long window) {
    return ledger
        .ask(
            aggregator,
            Query.newBuilder()
                .setStatements(
                    StatementsQuery.newBuilder().setAggregator(aggregator).setWindow(window)),
            Statements.parser())
        .getStatementsList()
        .stream()
        .filter(statement -> Customers.isActive(statement.getCustomer(), window))
        .toList();
  }

  private MemberWindow open(String aggregator, long window, Statement statement, long serial) {
    return MemberWindow.of(
        ledger.network.genesis(),
        ledger.sealer(aggregator),
        ledger.window(window),
        statement,
        serial);
  }

  ZoneTotals.Builder totals(String aggregator, long window) {
    long serial = state().standing(aggregator).get().getSerial();
    return ZoneSums.of(
        window,
        serial,
        2,
        statements(aggregator, window).stream()
            .map(statement -> open(aggregator, window, statement, serial))
            .toList())
        .toBuilder();
  }

  ChargePost.Builder bill(String id, long window) {
    String aggregator = ledger.aggregatorOf(id);
    WindowRecord record = ledger.window(window);
    Statement statement =
        statements(aggregator, window).stream()
            .filter(own -> own.getCustomer().getId().equals(id))
            .findAny()
            .orElseThrow();
    long serial = MeteredBill.zoneIn(record.getSettlement(), aggregator).orElseThrow().getSerial();
    MeteredBill due =
        MeteredBill.of(
            ledger.network.genesis().getRules(),
            record,
            record.getSettlement(),
            statement,
            open(aggregator, window, statement, serial));
    return due.after(statement.getBillsList())
        .setProsumer(id)
        .setSettlement(record.getSettlement().getNumber())
        .setSealed(
            ledger
                .sealer(aggregator)
                .sealBill(
                    statement.getCustomer(), window, statement.getBillsCount(), due.body(), true));
  }

  /** Posts the totals that a window lacks, lets any time-out pass, and posts the bills. */
  void settle(long window) {
    postTotals(window);
    for (String aggregator : working) {
      if (state().zoneAccount(window, aggregator).get().getBilledSettlement()
          < ledger.window(window).getSettlement().getNumber()) {
        statements(aggregator, window)
            .forEach(
                statement ->
                    ledger.accept(
                        aggregator,
                        op().setPostBills(
                                TestLedger.charges(
                                    window, bill(statement.getCustomer().getId(), window)))));
        ledger.accept(
            aggregator, op().setPostVerifiedTotals(BusPowers.newBuilder().setWindow(window)));
      }
    }
  }

  void postTotals(long window) {
    for (String aggregator : working) {
      ZoneAccount account = state().zoneAccount(window, aggregator).get();
      if (!account.hasTotals() || ZoneSums.areOutdated(account)) {
        ledger.accept(aggregator, op().setPostTotals(totals(aggregator, window)));
        Operation.Builder opening = ledger.opening(aggregator);
        opening.getOpenAuditBuilder().setWindow(window).setOfTotals(true);
        ledger.accept(aggregator, opening);
        if (utilityAnswers) {
          ledger.accept("agg0", finding(aggregator, window, ""));
        }
      }
    }
    while (ledger.progress().getVerifiedThrough() < window
        || state().clock().get().getReopened() > 0) {
      ledger.serve(1);
    }
  }

  /** The utility's word on a zone's present totals; an empty failure passes them. */
  Operation.Builder finding(String aggregator, long window, String failure) {
    return op().setCloseAudit(
            AuditFinding.newBuilder()
                .setWindow(window)
                .setAggregator(aggregator)
                .setOfTotals(true)
                .setSerial(state().zoneAccount(window, aggregator).get().getTotals().getSerial())
                .setFailure(failure));
  }

  void closeAndSettle() {
    long window = ledger.progress().getReadingsWindow();
    ledger.closeReadings();
    settle(window);
  }

  /** Plays windows in which nobody is dispatched or read. */
  void play(int windows) {
    for (int played = 0; played < windows; played++) {
      deliver(Map.of());
      closeAndSettle();
    }
  }

  /** Opens a member's latest bill, as the member. */
  List<BillLine> lines(String id, long window) {
    Statement statement =
        ledger.ask(
            id,
            Query.newBuilder()
                .setStatement(
                    StatementQuery.newBuilder()
                        .setProsumer(id)
                        .setWindow(window)
                        .setReadsSettlements(true)),
            Statement.parser());
    return ledger
        .sealer(id)
        .openBill(id, window, statement.getBills(statement.getBillsCount() - 1))
        .getLinesList();
  }

  InvoiceRecord.Builder invoice(String id, long number) {
    String aggregator = ledger.aggregatorOf(id);
    return InvoiceRecord.newBuilder()
        .setProsumer(id)
        .setNumber(number)
        .setDigest(ByteString.copyFrom(new byte[32]))
        .setSealed(
            ledger
                .sealer(aggregator)
                .sealInvoice(
                    state().customer(aggregator, id),
                    InvoiceBody.newBuilder().setNumber(number).build()));
  }

  /** Terms under which window 1 is the last of February. */
  static CommunityTerms.Builder monthEndsWithWindowOne() {
    return terms().setTimeZone("-02:00").setSummerOffsetMinutes(-120);
  }
}
