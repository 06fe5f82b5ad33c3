package eve.contracts.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.crypto.Attributes;
import eve.ledger.Protocol;
import eve.ledger.StateView;
import eve.wire.Account;
import eve.wire.AdmmPost;
import eve.wire.AdmmState;
import eve.wire.AdmmView;
import eve.wire.AggregatorStanding;
import eve.wire.Agreement;
import eve.wire.Amendments;
import eve.wire.AuditOpening;
import eve.wire.Audits;
import eve.wire.Bills;
import eve.wire.BusDetail;
import eve.wire.Charge;
import eve.wire.ClearingState;
import eve.wire.ClockState;
import eve.wire.Code;
import eve.wire.Correction;
import eve.wire.Counter;
import eve.wire.Customer;
import eve.wire.Edition;
import eve.wire.Empty;
import eve.wire.Hold;
import eve.wire.Judgement;
import eve.wire.Member;
import eve.wire.MemberKey;
import eve.wire.Name;
import eve.wire.Notice;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.Progress;
import eve.wire.Proposal;
import eve.wire.PrunedDispatch;
import eve.wire.Pruning;
import eve.wire.Readings;
import eve.wire.Result;
import eve.wire.Rules;
import eve.wire.SealedBid;
import eve.wire.SensorRecord;
import eve.wire.StandingBids;
import eve.wire.TheftWatch;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import eve.wire.ZoneVerification;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The layout of the state. Each aggregator's local ledger and the global ledger are key spaces.
 * Working data lies under its window first, so that it goes as a {@link eve.ledger.Sections
 * section}.
 */
public final class State {
  /** The global ledger's name. A local ledger has that of its aggregator. */
  public static final String GLOBAL = "global";

  private static final Empty NOTHING = Empty.getDefaultInstance();

  private final Overlay overlay;
  private final BiConsumer<String, RuntimeException> faults;
  private final Slot<Empty> root;
  private final Slot<Empty> global;
  private final SortedSet<Long> changedWindows = new TreeSet<>();

  /** Reads a state, in which no step is taken. */
  public State(StateView view) {
    this(
        view,
        (work, cause) -> {
          throw cause;
        });
  }

  public State(StateView view, BiConsumer<String, RuntimeException> faults) {
    this.faults = faults;
    overlay = new Overlay(view);
    root = new Slot<>(overlay, new byte[0], NOTHING);
    global = root.at(GLOBAL);
  }

  public Overlay overlay() {
    return overlay;
  }

  /** Reports an exception that was not meant. This changes no result. */
  public void fault(String work, RuntimeException cause) {
    faults.accept(work, cause);
  }

  /** The results of transactions that could still be sent again, by expiry and then id. */
  public Slot<Result> answered() {
    return root.table("t", Result.getDefaultInstance());
  }

  public Slot<Empty> working(long window) {
    return root.at("w").at(window);
  }

  public Slot<ClockState> clock() {
    return global("clock", ClockState.getDefaultInstance());
  }

  public Progress progress() {
    return clock().get().getProgress();
  }

  public void updateClock(UnaryOperator<ClockState.Builder> change) {
    clock().update(clock -> change.apply(clock.toBuilder()).build());
  }

  public void updateProgress(UnaryOperator<Progress.Builder> change) {
    updateClock(clock -> clock.setProgress(change.apply(clock.getProgress().toBuilder())));
  }

  public long timeMillis() {
    return clock().get().getTimeMillis();
  }

  /** Returns the served time at which a round that opens now times out. */
  public long roundDeadline() {
    return clock().get().getServedMillis() + 1000L * rules().get().getRoundTimeoutSeconds();
  }

  public Slot<Pruning> pruning(String ledger) {
    return global("pruning", Pruning.getDefaultInstance()).at(ledger);
  }

  /** Returns the last window whose working data is all gone from a ledger. */
  public long emptiedThrough(String ledger) {
    return Math.max(clock().get().getPrunedThrough(), pruning(ledger).get().getThrough());
  }

  /** Returns the last window whose working data is gone from a ledger, or has begun to go. */
  public long prunedThrough(String ledger) {
    boolean begun =
        !clock().get().getPrunedKey().isEmpty() || !pruning(ledger).get().getKey().isEmpty();
    return emptiedThrough(ledger) + (begun ? 1 : 0);
  }

  /** Returns the last window whose bills or record have left for the history, or have begun to. */
  public long historyThrough(String ledger) {
    Pruning pruning = pruning(ledger).get();
    return pruning.getHistoryThrough() + (pruning.getHistoryKey().isEmpty() ? 0 : 1);
  }

  /** Returns the last window for which an aggregator can post no more bills or revisions. */
  public long billingEndedThrough(String aggregator) {
    return Math.max(prunedThrough(aggregator), pruning(aggregator).get().getBillingEndedThrough());
  }

  public Slot<Rules> rules() {
    return global("rules", Rules.getDefaultInstance());
  }

  public Slot<Amendments> amendments() {
    return global("amendments", Amendments.getDefaultInstance());
  }

  public void updateAmendments(UnaryOperator<Amendments.Builder> change) {
    amendments().update(all -> change.apply(all.toBuilder()).build());
  }

  /** Returns the protocol of this block, for a rule that belongs to no window. */
  public Protocol protocol() {
    return new Protocol(Math.max(1, amendments().get().getProtocolVersion()));
  }

  /**
   * Returns the protocol under which a window's bidding opened, and so under which it is finished.
   */
  public Protocol protocolOf(long window) {
    return amendments().get().getEarlierProtocolsList().stream()
        .filter(earlier -> window <= earlier.getThroughWindow())
        .findFirst()
        .map(earlier -> new Protocol(earlier.getProtocolVersion()))
        .orElseGet(this::protocol);
  }

  /** By the window from which each holds. */
  public Slot<Edition> editions() {
    return global("edition", Edition.getDefaultInstance());
  }

  /** Returns the next of a series of ids, from 1. */
  public long nextId(String series) {
    Slot<Counter> counter = global("id", Counter.getDefaultInstance()).at(series);
    counter.update(last -> Counter.newBuilder().setValue(last.getValue() + 1).build());
    return counter.get().getValue();
  }

  public Slot<Member> members() {
    return global("member", Member.getDefaultInstance());
  }

  public Slot<Member> member(ByteString signingKey) {
    return members().at(signingKey);
  }

  public Slot<MemberKey> memberKey(String id) {
    return global("name", MemberKey.getDefaultInstance()).at(id);
  }

  /** Returns an id as it was enrolled, however its accents are encoded. */
  public String spelling(String id) {
    String normal = Attributes.normal(id);
    if (!protocol().normalisesIds() || memberKey(id).exists()) {
      return id;
    }
    return Stream.of(normal, Attributes.decomposed(id))
        .filter(form -> memberKey(form).exists())
        .findFirst()
        .or(() -> oddSpelling(normal).find().map(Name::getId))
        .orElse(id);
  }

  /** By its normal form: an id that protocol 2 enrolled in another. */
  public Slot<Name> oddSpelling(String normal) {
    return global("spelling", Name.getDefaultInstance()).at(normal);
  }

  public Optional<Member> findMember(String id) {
    return memberKey(id).find().map(key -> member(key.getSigningKey()).get());
  }

  /** By name: an aggregator's, a prosumer's, or a pool's. */
  public Slot<Account> accounts() {
    return global("account", Account.getDefaultInstance());
  }

  public Slot<AggregatorStanding> standing(String aggregator) {
    return global("standing", AggregatorStanding.getDefaultInstance()).at(aggregator);
  }

  public void updateStanding(String aggregator, UnaryOperator<AggregatorStanding.Builder> change) {
    standing(aggregator).update(standing -> change.apply(standing.toBuilder()).build());
  }

  public Slot<Hold> holds() {
    return global("hold", Hold.getDefaultInstance());
  }

  /** What a payer has in escrow, of the holds that protocol 2 made. */
  public Slot<Counter> escrowed(String payer) {
    return global("escrowed", Counter.getDefaultInstance()).at(payer);
  }

  public Slot<Proposal> proposals() {
    return global("proposal", Proposal.getDefaultInstance());
  }

  /** How many open proposals name an id, which nobody may then take to make them fail. */
  public Slot<Counter> reserved(String id) {
    return global("reserved id", Counter.getDefaultInstance()).at(id);
  }

  public Slot<Counter> reserved(ByteString signingKey) {
    return global("reserved key", Counter.getDefaultInstance()).at(signingKey);
  }

  public Slot<Counter> openProposals(String organisation) {
    return global("open proposals", Counter.getDefaultInstance()).at(organisation);
  }

  public Slot<WindowRecord> windows() {
    return global("window", WindowRecord.getDefaultInstance());
  }

  public Slot<WindowRecord> window(long window) {
    return windows().at(window);
  }

  /** Changes a window's record, and notes it for the subscribers. */
  public void updateWindow(long window, UnaryOperator<WindowRecord.Builder> change) {
    window(window).update(record -> change.apply(record.toBuilder().setWindow(window)).build());
    changedWindows.add(window);
  }

  /** Tells the subscribers of each changed window once, however often it changed in the block. */
  public void announceWindows() {
    changedWindows.forEach(
        window ->
            window(window)
                .find()
                .ifPresent(
                    record ->
                        overlay.emit(Audience.MEMBERS, Notice.newBuilder().setWindow(record))));
    changedWindows.clear();
  }

  public Slot<ZoneAccount> zoneAccount(long window, String aggregator) {
    return global("zone", ZoneAccount.getDefaultInstance()).at(window).at(aggregator);
  }

  public void updateZoneAccount(
      long window, String aggregator, UnaryOperator<ZoneAccount.Builder> change) {
    zoneAccount(window, aggregator)
        .update(
            account ->
                change
                    .apply(account.toBuilder().setWindow(window).setAggregator(aggregator))
                    .build());
  }

  public Slot<ClearingState> clearing() {
    return global("clearing", ClearingState.getDefaultInstance());
  }

  public Slot<PricingRequest> pricingRequest(long window, int round) {
    return working(window)
        .at(GLOBAL)
        .table("request", PricingRequest.getDefaultInstance())
        .at(round);
  }

  /** No query gives these. */
  public Slot<BusDetail> busDetail(long window, int round, String aggregator) {
    return working(window)
        .at(GLOBAL)
        .table("bybus", BusDetail.getDefaultInstance())
        .at(round)
        .at(aggregator);
  }

  /** The rows at which the last window's rounds ended, if it cleared with grid prices. */
  public Slot<PricingRequest> lastRows() {
    return global("rows", PricingRequest.getDefaultInstance());
  }

  public Slot<PricingMessage> pricingMessage(long window, int round, String aggregator) {
    return working(window)
        .at(GLOBAL)
        .table("pricing", PricingMessage.getDefaultInstance())
        .at(round)
        .at(aggregator);
  }

  /** The served time of a window's latest pricing post. */
  public Slot<Counter> lastPricingPost(long window) {
    return working(window).at(GLOBAL).table("last post", Counter.getDefaultInstance());
  }

  /** For how long an aggregator's posts were the only ones that a window's rounds lacked. */
  public Slot<Counter> keptWaiting(long window, String aggregator) {
    return working(window)
        .at(GLOBAL)
        .table("kept waiting", Counter.getDefaultInstance())
        .at(aggregator);
  }

  public Slot<ZoneReport> report(long window, int zone) {
    return working(window).at(GLOBAL).table("report", ZoneReport.getDefaultInstance()).at(zone);
  }

  public Slot<Agreement> agreement(long window) {
    return working(window).at(GLOBAL).table("agreement", Agreement.getDefaultInstance());
  }

  public Slot<ZoneClaim> claim(long window, int zone) {
    return working(window).at(GLOBAL).table("claim", ZoneClaim.getDefaultInstance()).at(zone);
  }

  public Slot<Judgement> judgement(long window) {
    return working(window).at(GLOBAL).table("judgement", Judgement.getDefaultInstance());
  }

  public Slot<TheftWatch> theftWatch(int zone) {
    return global("watch", TheftWatch.getDefaultInstance()).at(zone);
  }

  public Slot<AdmmState> admm(long window) {
    return working(window).at(GLOBAL).table("admm", AdmmState.getDefaultInstance());
  }

  public Slot<AdmmView> admmView(long window, int round, int zone) {
    return working(window)
        .at(GLOBAL)
        .table("admm view", AdmmView.getDefaultInstance())
        .at(round)
        .at(zone);
  }

  /** The post of the open round. Earlier ones stay in their blocks. */
  public Slot<AdmmPost> admmPost(long window, int zone) {
    return working(window).at(GLOBAL).table("admm post", AdmmPost.getDefaultInstance()).at(zone);
  }

  public Slot<Audits> audits() {
    return global("audits", Audits.getDefaultInstance());
  }

  public Slot<AuditOpening> auditOpening(
      long window, String aggregator, boolean ofTotals, int part) {
    return working(window)
        .at(GLOBAL)
        .table(ofTotals ? "totals opening" : "opening", AuditOpening.getDefaultInstance())
        .at(aggregator)
        .at(part);
  }

  public Slot<Readings> boundaryReading(long window, String sensor) {
    return working(window).at(GLOBAL).table("boundary", Readings.getDefaultInstance()).at(sensor);
  }

  public Slot<Customer> customers(String aggregator) {
    return root.at(aggregator).table("customer", Customer.getDefaultInstance());
  }

  /** Returns a prosumer of this aggregator, and refuses any other name. */
  public Customer customer(String aggregator, String prosumer) {
    return customers(aggregator)
        .at(prosumer)
        .find()
        .orElseThrow(
            () -> new Refusal(Code.FORBIDDEN, "%s is not a prosumer of %s", prosumer, aggregator));
  }

  public Slot<StandingBids> standingBids(String aggregator, String prosumer) {
    return root.at(aggregator)
        .table("standing bids", StandingBids.getDefaultInstance())
        .at(prosumer);
  }

  /** By window and then prosumer. */
  public Slot<Bills> bills(String aggregator) {
    return local(aggregator, "bill", Bills.getDefaultInstance());
  }

  public Slot<Bills> bills(long window, String aggregator, String prosumer) {
    return bills(aggregator).at(window).at(prosumer);
  }

  /** By window and then prosumer. */
  public Slot<Correction> corrections(String aggregator) {
    return root.at(aggregator).table("correction", Correction.getDefaultInstance());
  }

  public Slot<SealedBid> bid(long window, String aggregator, String prosumer) {
    return working(window).at(aggregator).table("bid", SealedBid.getDefaultInstance()).at(prosumer);
  }

  /** By prosumer. */
  public Slot<Charge> dispatches(long window, String aggregator) {
    return working(window).at(aggregator).table("dispatch", Charge.getDefaultInstance());
  }

  public Slot<Charge> dispatch(long window, String aggregator, String prosumer) {
    return dispatches(window, aggregator).at(prosumer);
  }

  /** By prosumer. */
  public Slot<PrunedDispatch> prunedDispatches(String aggregator) {
    return root.at(aggregator).table("pruned dispatch", PrunedDispatch.getDefaultInstance());
  }

  /** A zone's share of a verification that left the global ledger before the zone had billed. */
  public Slot<ZoneVerification> keptVerification(long window, String aggregator) {
    return working(window)
        .at(aggregator)
        .table("verification", ZoneVerification.getDefaultInstance());
  }

  public Slot<SensorRecord> readings(long window, String aggregator, String sensor) {
    return working(window)
        .at(aggregator)
        .table("reading", SensorRecord.getDefaultInstance())
        .at(sensor);
  }

  public FieldState field() {
    return new FieldState(this);
  }

  public CommunityState community() {
    return new CommunityState(this);
  }

  <V extends MessageLite> Slot<V> local(String aggregator, String table, V empty) {
    return root.at(aggregator).table(table, empty);
  }

  <V extends MessageLite> Slot<V> global(String table, V empty) {
    return global.table(table, empty);
  }
}
