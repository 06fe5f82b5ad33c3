package eve.contracts;

import static eve.crypto.Role.ADMIN;
import static eve.crypto.Role.AGGREGATOR;
import static eve.crypto.Role.METER;
import static eve.crypto.Role.PROSUMER;

import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.wire.Code;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Topics;
import java.util.Locale;

/**
 * Who may do and read what. Everything else is refused. An operation names no organisation: it acts
 * on the caller's own, as its certificate gives it.
 */
record AccessTable(Charters charters, State state) {

  void check(Caller caller, Operation operation) {
    Role role = caller.role();
    boolean allowed =
        switch (operation.getKindCase()) {
          case TICK -> true;
          case SAY_READY -> role == Role.REPLICA;
          case ENROL, REVOKE, PROPOSE, APPROVE, WITHDRAW_PROPOSAL -> role == ADMIN;
          case CLOSE_BIDDING, CLOSE_READINGS ->
              role == ADMIN
                  && charters.founding().isStepped()
                  && caller.id().equals(charters.founding().genesis().getDriver());
          case CREDIT, PAY_OUT -> role == ADMIN && caller.id().equals(charters.treasurer());
          case SUBMIT_BID, WITHDRAW_BID, WITHDRAW_FUNDS, DISPUTE_BILL -> role == PROSUMER;
          case FUND, CLOSE_ACCOUNT, POST_DISPATCH, POST_SCHEDULES, POST_PRICING, POST_BUS_PRICING ->
              role == AGGREGATOR;
          case CLOSE_AUDIT -> isAggregator(caller, Charter.UTILITY);
          case POST_REPORT,
                  POST_CLAIM,
                  POST_ADMM,
                  OPEN_AUDIT,
                  POST_BILLS,
                  POST_VERIFIED_TOTALS,
                  RELEASE_CREDIT ->
              role == AGGREGATOR && !caller.isOfUtility();
          case SUBMIT_READING -> role == METER && !caller.isOfUtility();
          case SUBMIT_BOUNDARY_READING -> role == METER && caller.isOfUtility();
          case PROPOSE_RESOLUTION, JOIN, END_INSPECTION -> role == ADMIN;
          case POST_SUPPLIER_PRICES -> role == PROSUMER && caller.isOfUtility();
          case IMPORT_READINGS -> caller.isMeterOperator();
          case POST_TOTALS, POST_INVOICES, POST_RESEALED ->
              role == AGGREGATOR && !caller.isOfUtility();
          case KIND_NOT_SET ->
              throw new Refusal(Code.MALFORMED, "the operation is of no known kind");
        };
    require(allowed, caller, operation.getKindCase());
  }

  void check(Caller reader, Query query) {
    Role role = reader.role();
    boolean allowed =
        switch (query.getKindCase()) {
          case PROGRESS, RULES, WINDOW, AMENDMENTS, EDITION, COMING_REPLICAS -> true;
          case MEMBER -> knows(reader, query.getMember().getId());
          case PROPOSALS -> role == ADMIN;
          case BOOKS, ZONE_ACCOUNT, HOLDS, STANDING, AUDITS, INSPECTIONS, BASELINES ->
              role == ADMIN || role == AGGREGATOR;
          case PRICING_REQUEST, PRICING_MESSAGE, RESEALINGS -> role == AGGREGATOR;
          case STATEMENT -> isOrServes(reader, query.getStatement().getProsumer());
          case BALANCE -> isOrServes(reader, query.getBalance().getId());
          case STATEMENTS -> isAggregator(reader, query.getStatements().getAggregator());
          case SENSOR_RECORDS -> isAggregator(reader, query.getSensorRecords().getAggregator());
          case ZONE_VERIFICATION ->
              isAggregator(reader, query.getZoneVerification().getAggregator());
          case ADMM_ROUND -> isAggregator(reader, query.getAdmmRound().getAggregator());
          case BOUNDARY ->
              role == AGGREGATOR
                  && charters
                      .at(query.getBoundary().getWindow())
                      .holdersOf(query.getBoundary().getBus())
                      .contains(charters.latest().zoneOf(reader.id()));
          case AUDIT_OPENING ->
              isAuditing(
                  reader,
                  query.getAuditOpening().getAggregator(),
                  query.getAuditOpening().getWindow(),
                  query.getAuditOpening().getOfTotals());
          case AUDIT_FILE ->
              isAuditing(
                  reader,
                  query.getAuditFile().getAggregator(),
                  query.getAuditFile().getWindow(),
                  query.getAuditFile().getOfTotals());
          case SUPPLIER_PRICES -> true;
          case POSTED_FILE -> role == METER;
          case REGISTER ->
              reader.isMeterOperator()
                  || ((role == ADMIN || role == AGGREGATOR)
                      && reader.aggregator().equals(query.getRegister().getAggregator()));
          case INVOICES ->
              isOrServes(reader, query.getInvoices().getProsumer())
                  || (role == AGGREGATOR && query.getInvoices().getProsumer().isEmpty());
          case REVISED_WINDOWS -> role == AGGREGATOR || role == PROSUMER;
          case CORRECTIONS -> isAggregator(reader, query.getCorrections().getId());
          case KIND_NOT_SET -> throw new Refusal(Code.MALFORMED, "the query is of no known kind");
        };
    require(allowed, reader, query.getKindCase());
  }

  void check(Caller reader, Topics topics) {
    Refusal.require(
        !topics.getDuties() || reader.role() == AGGREGATOR,
        Code.FORBIDDEN,
        "only aggregators have duties to hear of");
  }

  private static boolean isAggregator(Caller reader, String aggregator) {
    return reader.role() == AGGREGATOR && reader.id().equals(aggregator);
  }

  private boolean isAuditing(Caller reader, String aggregator, long window, boolean ofTotals) {
    return isAggregator(reader, Charter.UTILITY)
        && ((ofTotals && state.community().lapsedAudit(window, aggregator).exists())
            || state.audits().get().getAuditsList().stream()
                .anyMatch(
                    audit ->
                        audit.getWindow() == window
                            && audit.getAggregator().equals(aggregator)
                            && audit.getOfTotals() == ofTotals));
  }

  private boolean isOrServes(Caller reader, String prosumer) {
    return reader.role() == PROSUMER
        ? reader.id().equals(prosumer)
        : reader.role() == AGGREGATOR && state.customers(reader.id()).at(prosumer).exists();
  }

  /** A member may look up those whom it seals for; an organisation's staff, its own members. */
  private boolean knows(Caller reader, String id) {
    boolean staff = reader.role() == ADMIN || reader.role() == AGGREGATOR;
    return id.equals(reader.id())
        || id.equals(reader.member().getProsumer())
        || charters.latest().zoneOf(id) >= 0
        || (staff
            && state
                .findMember(id)
                .filter(member -> member.getAggregator().equals(reader.aggregator()))
                .isPresent());
  }

  private static void require(boolean allowed, Caller caller, Enum<?> kind) {
    Refusal.require(
        allowed,
        Code.FORBIDDEN,
        "%s %s is not allowed this: %s",
        caller.role().label(),
        caller.id(),
        kind.name().toLowerCase(Locale.ROOT));
  }
}
