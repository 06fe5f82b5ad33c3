package eve.contracts;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.contracts.account.Money;
import eve.contracts.account.ZoneAccounts;
import eve.contracts.bid.BidBook;
import eve.contracts.bid.LocalReads;
import eve.contracts.bid.ProsumerAccounts;
import eve.contracts.bid.ProsumerPayments;
import eve.contracts.governance.Amending;
import eve.contracts.governance.Membership;
import eve.contracts.governance.MembershipDates;
import eve.contracts.governance.Motions;
import eve.contracts.governance.PastKeys;
import eve.contracts.governance.Sanctions;
import eve.contracts.governance.Seating;
import eve.contracts.governance.Votes;
import eve.contracts.measurement.Measurements;
import eve.contracts.measurement.OperatorImports;
import eve.contracts.record.AdmmRecord;
import eve.contracts.record.AuditRecord;
import eve.contracts.record.FieldRecord;
import eve.contracts.record.InspectionRecord;
import eve.contracts.record.PricingRecord;
import eve.contracts.record.SettlementRecord;
import eve.contracts.record.VerdictEffects;
import eve.contracts.record.VerificationReads;
import eve.contracts.record.VerificationRecord;
import eve.contracts.settlement.InvoiceBook;
import eve.contracts.settlement.MeteredAccounts;
import eve.contracts.settlement.SupplierTariff;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.ledger.Protocol;
import eve.wire.Amendments;
import eve.wire.Books;
import eve.wire.Counter;
import eve.wire.Empty;
import eve.wire.Genesis;
import eve.wire.Holds;
import eve.wire.Operation;
import eve.wire.Proposal;
import eve.wire.Query;
import java.util.List;
import java.util.Optional;

/**
 * The contracts, wired to one view of the state, and the route from each request to its contract.
 */
final class Router {
  private final Charters charters;
  private final State state;
  private final AccessTable access;
  private final Money money;
  private final Membership membership;
  private final Amending amending;
  private final Seating seating;
  private final Votes votes;
  private final BidBook bids;
  private final ProsumerAccounts prosumers;
  private final ProsumerPayments payments;
  private final Measurements measurements;
  private final ZoneAccounts zones;
  private final PricingRecord pricing;
  private final VerificationRecord verification;
  private final AdmmRecord admm;
  private final AuditRecord audits;
  private final VerificationReads verified;
  private final WindowClock clock;
  private final LocalReads local;
  private final SettlementRecord settlements;

  Router(Charters charters, State state, long height) {
    this.charters = charters;
    this.state = state;
    access = new AccessTable(charters, state);
    money = new Money(state);
    Sanctions sanctions = new Sanctions(state, money);
    membership = new Membership(charters, state);
    amending = new Amending(charters, state, membership, height);
    seating = new Seating(charters, state, membership, height);
    votes =
        new Votes(
            charters,
            state,
            new Motions(charters, state, money, sanctions, membership, amending, seating));
    bids = new BidBook(state);
    prosumers = new ProsumerAccounts(charters.founding(), state, money, bids);
    payments = new ProsumerPayments(state, money);
    measurements = new Measurements(charters, state);
    zones = new ZoneAccounts(charters, state, money);
    pricing = new PricingRecord(charters, state, bids, zones, sanctions);
    admm = new AdmmRecord(charters, state);
    audits = new AuditRecord(state, sanctions);
    settlements =
        new SettlementRecord(charters, state, new MeteredAccounts(charters, state, money), audits);
    verification =
        new VerificationRecord(
            charters,
            state,
            new VerdictEffects(charters, state, money, zones, sanctions),
            admm,
            audits,
            settlements);
    verified = new VerificationReads(charters, state);
    clock =
        new WindowClock(
            charters.founding(), state, List.of(pricing, verification, admm, audits, settlements));
    local = new LocalReads(charters, state, money, bids);
  }

  /** Returns the protocol version of the block that begins. */
  Protocol protocolOfBlock() {
    return amending.beginProtocol();
  }

  Seating seating() {
    return seating;
  }

  WindowClock clock() {
    return clock;
  }

  /** Writes the state of height 0. */
  void found(Protocol protocol) {
    Charter charter = charters.founding();
    Genesis genesis = charter.genesis();
    state.rules().put(genesis.getRules());

    if (!protocol.equals(Protocol.FIRST)) {
      state
          .amendments()
          .put(Amendments.newBuilder().setProtocolVersion(protocol.version()).build());
    }
    clock.found();
    genesis.getOrganisationsList().forEach(membership::found);
    charter
        .network()
        .epochs()
        .get(0)
        .replicas()
        .forEach(
            node ->
                membership.found(
                    node.certificate().attributes().aggregator(),
                    ByteString.copyFrom(node.certificate().encoded())));
    membership.requireAdmin("treasurer", genesis.getTreasurer());
    if (charter.isStepped()) {
      membership.requireAdmin("driver", genesis.getDriver());
    }
  }

  /** Carries out an operation, and returns the value of its result. */
  MessageLite apply(Caller caller, Operation operation) {
    access.check(caller, operation);
    verification.heardFrom(caller);
    switch (operation.getKindCase()) {
      case PROPOSE -> {
        return votes.propose(caller, Proposal.newBuilder().setMotion(operation.getPropose()));
      }
      case PROPOSE_RESOLUTION -> {
        return votes.propose(
            caller, Proposal.newBuilder().setResolution(operation.getProposeResolution()));
      }
      case DISPUTE_BILL -> {
        return prosumers.dispute(caller, operation.getDisputeBill());
      }
      case ENROL -> membership.enrol(caller, operation.getEnrol());
      case REVOKE -> membership.revoke(caller, state.spelling(operation.getRevoke().getId()));
      case APPROVE -> votes.approve(caller, operation.getApprove().getValue());
      case WITHDRAW_PROPOSAL -> votes.withdraw(caller, operation.getWithdrawProposal().getValue());
      case CLOSE_ACCOUNT ->
          payments.close(caller, state.spelling(operation.getCloseAccount().getId()));
      case CLOSE_BIDDING -> clock.closeBidding(operation.getCloseBidding().getWindow());
      case CLOSE_READINGS -> clock.closeReadings(operation.getCloseReadings().getWindow());
      case SUBMIT_BID -> bids.submit(caller, operation.getSubmitBid());
      case WITHDRAW_BID -> bids.withdraw(caller, operation.getWithdrawBid());
      case FUND -> payments.fund(caller, operation.getFund());
      case WITHDRAW_FUNDS -> payments.withdraw(caller, operation.getWithdrawFunds().getValue());
      case POST_DISPATCH -> prosumers.postDispatch(caller, operation.getPostDispatch());
      case POST_BILLS -> prosumers.postBills(caller, operation.getPostBills());
      case RELEASE_CREDIT -> prosumers.release(caller, operation.getReleaseCredit().getValue());
      case SUBMIT_READING -> measurements.submit(caller, operation.getSubmitReading());
      case SUBMIT_BOUNDARY_READING ->
          measurements.submitBoundary(caller, operation.getSubmitBoundaryReading());
      case CREDIT -> zones.credit(operation.getCredit());
      case PAY_OUT -> zones.payOut(operation.getPayOut());
      case POST_SCHEDULES -> pricing.postSchedules(caller, operation.getPostSchedules());
      case POST_VERIFIED_TOTALS ->
          zones.postVerifiedTotals(caller, operation.getPostVerifiedTotals());
      case POST_PRICING -> pricing.post(caller, operation.getPostPricing(), Optional.empty());
      case POST_BUS_PRICING ->
          pricing.post(
              caller,
              operation.getPostBusPricing().getPost(),
              Optional.of(operation.getPostBusPricing().getByBus()));
      case POST_REPORT -> verification.post(caller, operation.getPostReport());
      case POST_CLAIM -> verification.post(caller, operation.getPostClaim());
      case POST_ADMM -> admm.post(caller, operation.getPostAdmm());
      case OPEN_AUDIT -> audits.open(caller, operation.getOpenAudit());
      case CLOSE_AUDIT -> audits.close(operation.getCloseAudit());
      case JOIN ->
          new MembershipDates(charters, state, membership).join(caller, operation.getJoin());
      case POST_SUPPLIER_PRICES -> tariff().post(operation.getPostSupplierPrices());
      case IMPORT_READINGS ->
          new OperatorImports(charters, state).submit(caller, operation.getImportReadings());
      case POST_TOTALS -> settlements.post(caller, operation.getPostTotals());
      case POST_INVOICES -> new InvoiceBook(state, money).post(caller, operation.getPostInvoices());
      case POST_RESEALED -> new PastKeys(state).post(caller, operation.getPostResealed());
      case END_INSPECTION -> new InspectionRecord(state).end(caller, operation.getEndInspection());
      case SAY_READY -> seating.ready(caller, operation.getSayReady());
      case TICK, KIND_NOT_SET -> {
        // A tick only makes a block, so that time passes.
      }
    }
    return Empty.getDefaultInstance();
  }

  MessageLite answer(Caller reader, Query asked) {
    Query query = respelt(asked);
    access.check(reader, query);
    return switch (query.getKindCase()) {
      case PROGRESS, KIND_NOT_SET -> state.progress();
      case RULES -> state.rules().get();
      case MEMBER -> state.findMember(query.getMember().getId()).orElseThrow(Refusal::notFound);
      case WINDOW ->
          state.window(query.getWindow().getWindow()).get().toBuilder()
              .setWindow(query.getWindow().getWindow())
              .build();
      case PROPOSALS -> votes.openAfter(query.getProposals().getValue());
      case AMENDMENTS -> amendments();
      case EDITION ->
          state.editions().at(query.getEdition().getWindow()).find().orElseThrow(Refusal::notFound);
      case STATEMENT ->
          new PastKeys(state)
              .addTo(
                  local.statement(reader, query.getStatement()),
                  reader.aggregator(),
                  query.getStatement().getWindow());
      case INSPECTIONS -> state.field().inspections().get();
      case COMING_REPLICAS -> charters.rosters().coming().get();
      case BASELINES -> new FieldRecord(charters, state).baselines();
      case RESEALINGS -> new PastKeys(state).owedBy(reader);
      case STATEMENTS -> local.statements(query.getStatements());
      case BALANCE -> state.accounts().at(query.getBalance().getId()).get();
      case SENSOR_RECORDS -> local.sensorRecords(query.getSensorRecords());
      case CORRECTIONS -> local.corrections(query.getCorrections().getId());
      case BOOKS -> books();
      case ZONE_ACCOUNT ->
          state
              .zoneAccount(
                  query.getZoneAccount().getWindow(), query.getZoneAccount().getAggregator())
              .get();
      case HOLDS -> Holds.newBuilder().addAllHolds(page(state.holds(), query.getHolds())).build();
      case PRICING_REQUEST ->
          state
              .pricingRequest(
                  query.getPricingRequest().getWindow(), query.getPricingRequest().getRound())
              .find()
              .orElseThrow(Refusal::notFound);
      case STANDING ->
          state.standing(query.getStanding().getId()).find().orElseThrow(Refusal::notFound);
      case ZONE_VERIFICATION -> verified.zone(query.getZoneVerification().getWindow(), reader.id());
      case BOUNDARY -> verified.boundary(query.getBoundary());
      case ADMM_ROUND -> admm.round(query.getAdmmRound());
      case AUDITS -> audits.due();
      case AUDIT_OPENING -> audits.opening(query.getAuditOpening());
      case AUDIT_FILE -> verified.auditFile(query.getAuditFile());
      case SUPPLIER_PRICES ->
          tariff().of(query.getSupplierPrices().getWindow()).orElseThrow(Refusal::notFound);
      case POSTED_FILE ->
          reader.isMeterOperator()
              ? new OperatorImports(charters, state).file(query.getPostedFile())
              : measurements.posted(reader, query.getPostedFile().getWindow());
      case REGISTER -> local.register(query.getRegister());
      case INVOICES -> new InvoiceBook(state, money).file(reader, query.getInvoices());
      case REVISED_WINDOWS ->
          new InvoiceBook(state, money).revised(reader, query.getRevisedWindows());
      case PRICING_MESSAGE -> pricing.message(query.getPricingMessage());
    };
  }

  /** Returns a query with the id that a person typed as it was enrolled. */
  private Query respelt(Query query) {
    Query.Builder exact = query.toBuilder();
    if (query.hasMember()) {
      exact.getMemberBuilder().setId(state.spelling(query.getMember().getId()));
    } else if (query.hasBalance()) {
      exact.getBalanceBuilder().setId(state.spelling(query.getBalance().getId()));
    }
    return exact.build();
  }

  private Amendments amendments() {
    Amendments.Builder all = state.amendments().get().toBuilder();
    if (state.community().exists()) {
      all.setFirstMeteredWindow(state.community().lastCleared().get().getValue() + 1);
    }
    return all.build();
  }

  private SupplierTariff tariff() {
    return new SupplierTariff(charters.founding(), state);
  }

  private Books books() {
    Books.Builder books =
        Books.newBuilder()
            .setIssuedMicros(-money.balance(Money.OUTSIDE))
            .setClearingMicros(money.balance(Money.CLEARING))
            .setCommunityMicros(money.balance(Money.COMMUNITY))
            .setGridOwnerMicros(money.balance(Money.GRID_OWNER))
            .setTaxMicros(money.balance(Money.TAX))
            .setEscrowMicros(money.balance(Money.ESCROW));
    for (String name : charters.latest().aggregators()) {
      books
          .addAggregatorsBuilder()
          .setStanding(state.standing(name).get())
          .setBalanceMicros(money.balance(name))
          .setProsumersMicros(
              state
                  .customers(name)
                  .pick(customer -> Optional.of(money.balance(customer.getId())))
                  .stream()
                  .mapToLong(Long::longValue)
                  .sum());
    }
    return books.build();
  }

  private static <V extends MessageLite> List<V> page(Slot<V> table, Counter after) {
    return table.listAfter(table.at(after.getValue()), Limits.MAX_ITEMS);
  }
}
