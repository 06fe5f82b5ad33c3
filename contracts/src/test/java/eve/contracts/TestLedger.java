package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.billing.Sealer;
import eve.contracts.account.Money;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Entropy;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Execution;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.pricing.Clearing;
import eve.release.ReleasedLedger;
import eve.wire.AuditOpening;
import eve.wire.AuditOpeningBody;
import eve.wire.BillBody;
import eve.wire.BusPowers;
import eve.wire.ChargePost;
import eve.wire.Charges;
import eve.wire.ClaimPost;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Customer;
import eve.wire.Edition;
import eve.wire.Empty;
import eve.wire.Enrolee;
import eve.wire.Enrolment;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Motion;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Payment;
import eve.wire.Payments;
import eve.wire.PricingRequest;
import eve.wire.Progress;
import eve.wire.Proposal;
import eve.wire.Query;
import eve.wire.ReadBody;
import eve.wire.ReadingBody;
import eve.wire.Readings;
import eve.wire.ReportPost;
import eve.wire.Result;
import eve.wire.Rules;
import eve.wire.SealedBid;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import eve.wire.TransactionBody;
import eve.wire.WindowNumber;
import eve.wire.WindowRecord;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The contracts on a state in memory, with a block for each transaction.
 *
 * <pre>
 *  1 ── 2 ─┼─ 3 ─┼─ 4       p1 and p1b are at bus 2, p2 at bus 3
 *   agg1     agg2  agg3     each has a meter: m1, m1b, m2
 * </pre>
 */
final class TestLedger {
  static final Instant START = Instant.parse("2026-03-01T00:00:00Z");
  static final long HOUR = 3_600_000;
  static final Validity VALID = Validity.starting(START, Duration.ofDays(365));

  final Map<String, Authority> authorities = new TreeMap<>();
  final Map<String, Identity> identities = new TreeMap<>();
  final MemoryState state = new MemoryState();
  final List<Event> events = new ArrayList<>();
  final Network network;
  Contracts contracts;
  long timeMillis = START.toEpochMilli();
  private long height;

  TestLedger(ClockKind clock) {
    this(clock, MarketRules.defaults().toBuilder());
  }

  TestLedger(ClockKind clock, Rules.Builder rules) {
    network = new TestGenesis(authorities, this::issue).network(clock, rules);
    contracts = new Contracts(network);
    state.apply(contracts.genesis());
    addProsumer("1", 1);
    addProsumer("1b", 1);
    addProsumer("2", 2);
    accept("admin0", Operation.newBuilder().setCredit(payment("agg1", 1000)));
    accept(
        "agg1",
        Operation.newBuilder().setFund(Payments.newBuilder().addPayments(payment("p1", 100))));
  }

  /** Goes on from a chain of the release. */
  TestLedger(ReleasedLedger released) throws InvalidProtocolBufferException {
    network = released.network();
    contracts = new Contracts(network);
    state.values.putAll(released.values);
    identities.putAll(released.identities());
    height = released.height();
    timeMillis = released.timeMillis();
  }

  private void addProsumer(String suffix, int zone) {
    accept(
        "admin" + zone,
        enrol(
            Enrolee.newBuilder()
                .setCertificate(
                    issue(
                        new Attributes(
                            Role.PROSUMER, "p" + suffix, "agg" + zone, zone + 1, "load"))),
            Enrolee.newBuilder()
                .setCertificate(
                    issue(new Attributes(Role.METER, "m" + suffix, "agg" + zone, zone + 1, "")))
                .setMeter(meterOf("p" + suffix))));
  }

  static SensorSpec.Builder meterOf(String prosumer) {
    return SensorSpec.newBuilder()
        .setProsumer(prosumer)
        .setSigmaKw(0.05)
        .setSigmaVPu(0.002)
        .setLimitKw(25);
  }

  static Operation.Builder enrol(Enrolee.Builder... members) {
    return Operation.newBuilder()
        .setEnrol(
            Enrolment.newBuilder()
                .addAllMembers(Stream.of(members).map(Enrolee.Builder::build).toList()));
  }

  static Payment payment(String account, long micros) {
    return Payment.newBuilder().setAccount(account).setAmountMicros(micros).build();
  }

  static WindowNumber number(long window) {
    return WindowNumber.newBuilder().setWindow(window).build();
  }

  static Counter counter(long value) {
    return Counter.newBuilder().setValue(value).build();
  }

  static Name name(String id) {
    return Name.newBuilder().setId(id).build();
  }

  static Operation.Builder tick() {
    return Operation.newBuilder().setTick(Empty.getDefaultInstance());
  }

  ByteString issue(Attributes attributes) {
    return issue(attributes, authorities.get(attributes.aggregator()), VALID);
  }

  ByteString issue(Attributes attributes, Authority authority, Validity validity) {
    Identity identity = authority.newIdentity(attributes, validity);
    identities.put(attributes.id(), identity);
    return ByteString.copyFrom(identity.certificate().encoded());
  }

  Transaction sign(String who, Operation.Builder operation) {
    return sign(who, operation, timeMillis + 60_000);
  }

  Transaction sign(String who, Operation.Builder operation, long expiryMillis) {
    return Transaction.sign(
        identities.get(who).signingKey(),
        TransactionBody.newBuilder()
            .setNetwork(network.id())
            .setNonce(ByteString.copyFrom(Entropy.bytes(Limits.NONCE_BYTES)))
            .setExpiryMillis(expiryMillis)
            .setOperation(operation.build().toByteString())
            .build());
  }

  List<Entry> block(Transaction... transactions) {
    Execution execution = contracts.execute(++height, ++timeMillis, List.of(transactions), state);
    state.apply(execution);
    events.addAll(execution.events());
    assertThat(contracts.audit(state)).isEmpty();
    return execution.entries();
  }

  Code submit(String who, Operation.Builder operation) {
    return block(sign(who, operation)).get(0).getResult().getCode();
  }

  void accept(String who, Operation.Builder operation) {
    Result result = block(sign(who, operation)).get(0).getResult();
    assertThat(result.getCode()).as(result.getMessage()).isEqualTo(Code.OK);
  }

  /** Returns what an operation would give, and keeps nothing of it. */
  Result attempt(String who, Operation.Builder operation) {
    return contracts
        .execute(height + 1, timeMillis + 1, List.of(sign(who, operation)), state)
        .entries()
        .get(0)
        .getResult();
  }

  SignedRead read(String who, MessageLite request) {
    return SignedRead.sign(
        identities.get(who).signingKey(),
        ReadBody.newBuilder().setNetwork(network.id()).setRequest(request.toByteString()).build());
  }

  Result ask(String who, Query.Builder query) {
    return contracts.query(read(who, query.build()), state);
  }

  <T> T ask(String who, Query.Builder query, Parser<T> parser) {
    Result result = ask(who, query);
    assertThat(result.getCode()).as(result.getMessage()).isEqualTo(Code.OK);
    return Refusal.parse(parser, result.getValue());
  }

  Progress progress() {
    return new State(state).progress();
  }

  WindowRecord window(long window) {
    return new State(new WithHistory(state)).window(window).get();
  }

  long balance(String account) {
    return new Money(new State(state)).balance(account);
  }

  Statement statement(String prosumer, long window) {
    return ask(
        prosumer,
        Query.newBuilder()
            .setStatement(StatementQuery.newBuilder().setProsumer(prosumer).setWindow(window)),
        Statement.parser());
  }

  /** Lets time pass as it does on a running network, with a block each second. */
  void serve(long seconds) {
    for (long second = 0; second < seconds; second++) {
      timeMillis += 999;
      block();
    }
  }

  /** Lets time pass with no block. */
  void jumpTo(long millisAfterStart) {
    timeMillis = START.toEpochMilli() + millisAfterStart - 1;
    block();
  }

  Sealer sealer(String who) {
    return new Sealer(network, identities.get(who));
  }

  ByteString sealingKey(String who) {
    return ByteString.copyFrom(identities.get(who).sealingKey().publicKey().bytes());
  }

  String aggregatorOf(String who) {
    return identities.get(who).certificate().attributes().aggregator();
  }

  Operation.Builder bid(String who, long first, long last, long sequence) {
    Bid bid = who.equals("grid") ? GridSupply.builder().pricePerKwh(0.1).build() : Load.of(2);
    return Operation.newBuilder()
        .setSubmitBid(
            sealer(who)
                .sealBid(
                    SealedBid.newBuilder()
                        .setFirstWindow(first)
                        .setLastWindow(last)
                        .setSequence(sequence)
                        .build(),
                    bid,
                    sealingKey(aggregatorOf(who))));
  }

  static Readings values(int intervals, double kw) {
    return Readings.newBuilder()
        .addAllPKw(Collections.nCopies(intervals, kw))
        .addAllQKvar(Collections.nCopies(intervals, 0.0))
        .addAllVPu(Collections.nCopies(intervals, 1.0))
        .build();
  }

  Operation.Builder reading(String who, long window, int first, int intervals) {
    List<ByteString> readers = new ArrayList<>(List.of(sealingKey(aggregatorOf(who))));
    if (who.matches("m[0-9].*")) {
      readers.add(sealingKey("p" + who.substring(1)));
    }
    return Operation.newBuilder()
        .setSubmitReading(
            sealer(who)
                .sealReading(
                    window,
                    first,
                    ReadingBody.newBuilder().setValues(values(intervals, -2)).build(),
                    readers));
  }

  ChargePost.Builder charge(String sender, String prosumer, long micros) {
    Customer customer =
        Customer.newBuilder().setId(prosumer).setSealingKey(sealingKey(prosumer)).build();
    return ChargePost.newBuilder()
        .setProsumer(prosumer)
        .setAmountMicros(micros)
        .setSealed(sealer(sender).sealBill(customer, 1, 0, BillBody.getDefaultInstance()));
  }

  static Charges charges(long window, ChargePost.Builder charge) {
    return Charges.newBuilder().setWindow(window).addCharges(charge).build();
  }

  /** The open round's message from an aggregator that has nothing to trade. */
  Operation.Builder idlePricing() {
    PricingRequest request = new State(state).clearing().get().getRequest();
    return IdleAnswers.to(progress().getDispatchedThrough() + 1, request);
  }

  /** Has the admins approve a motion until it is carried. */
  void carry(Motion.Builder motion) {
    accept("admin0", Operation.newBuilder().setPropose(motion));
    long id =
        new State(state).proposals().list().stream().mapToLong(Proposal::getId).max().orElseThrow();
    for (int admin = 1; new State(state).proposals().at(id).exists(); admin++) {
      assertThat(submit("admin" + admin, Operation.newBuilder().setApprove(counter(id))))
          .isIn(Code.OK, Code.FORBIDDEN);
    }
  }

  Edition.Builder edition(long from) {
    return Edition.newBuilder()
        .setFromWindow(from)
        .setGrid(network.genesis().getGrid())
        .addAllSensors(network.genesis().getSensorsList());
  }

  void closeBidding() {
    accept("admin0", Operation.newBuilder().setCloseBidding(number(progress().getBiddingWindow())));
  }

  void price() {
    while (progress().getPricingRound() != 0) {
      Clearing.awaited(new State(state).clearing().get())
          .forEach(name -> accept(name, idlePricing()));
    }
  }

  void finishDispatch() {
    long window = progress().getDispatchedThrough() + 1;
    window(window)
        .getAwaitedList()
        .forEach(
            name ->
                accept(
                    name,
                    Operation.newBuilder()
                        .setPostSchedules(BusPowers.newBuilder().setWindow(window))));
  }

  void deliver() {
    closeBidding();
    price();
    finishDispatch();
  }

  void closeReadings() {
    accept(
        "admin0", Operation.newBuilder().setCloseReadings(number(progress().getReadingsWindow())));
  }

  /** A report in which each of the zone's boundary meters reads this power. */
  Operation.Builder report(String who, double boundaryKw) {
    Charter charter = new Charter(network);
    ZoneReport.Builder report =
        ZoneReport.newBuilder()
            .addMeteredKw(0)
            .addMeteredKw(0)
            .setCommitment(ByteString.copyFrom(new byte[32]));
    charter
        .metering()
        .boundaryMetersOf(Math.max(1, charter.zoneOf(who)))
        .forEach(
            meter ->
                report
                    .addBoundariesBuilder()
                    .setSensor(meter.getId())
                    .setReadings(values(2, boundaryKw)));
    return Operation.newBuilder()
        .setPostReport(
            ReportPost.newBuilder()
                .setWindow(progress().getVerifiedThrough() + 1)
                .setReport(report));
  }

  Operation.Builder noFit() {
    return Operation.newBuilder()
        .setPostClaim(
            ClaimPost.newBuilder()
                .setWindow(progress().getVerifiedThrough() + 1)
                .setClaim(ZoneClaim.newBuilder().setNoFit(true)));
  }

  Operation.Builder opening(String who) {
    return Operation.newBuilder()
        .setOpenAudit(
            AuditOpening.newBuilder()
                .setWindow(1)
                .setLast(true)
                .setSealed(
                    sealer(who)
                        .sealOpening(
                            1, 0, AuditOpeningBody.getDefaultInstance(), sealingKey("agg0"))));
  }

  /** Lets the verification rounds time out. */
  void verifyInSilence() {
    while (progress().getVerificationRound() != 0) {
      serve(1);
    }
  }

  void finishBilling() {
    long window = progress().getVerifiedThrough();
    for (String name : window(window).getAwaitedList()) {
      for (Customer customer : new State(state).customers(name).list()) {
        String meter = "m" + customer.getId().substring(1);
        int read = new State(state).readings(window, name, meter).get().getPartsCount();
        submit(
            name,
            Operation.newBuilder()
                .setPostBills(
                    charges(window, charge(name, customer.getId(), 0).setReadingsSeen(read))));
      }
    }
    window(window)
        .getAwaitedList()
        .forEach(
            name ->
                accept(
                    name,
                    Operation.newBuilder()
                        .setPostVerifiedTotals(BusPowers.newBuilder().setWindow(window))));
  }
}
