package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import eve.billing.Customers;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Periods;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.genesis.Calendar;
import eve.ledger.Limits;
import eve.numeric.Doubles;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.Joining;
import eve.wire.Joinings;
import eve.wire.MembershipSpan;
import eve.wire.PointHolders;
import eve.wire.RegisteredMeter;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.util.BitSet;
import java.util.List;

/**
 * Joining and leaving a community on a date, and the passing of a metering point to the next
 * tenant. A date in the past settles its windows again, as a corrected reading does.
 */
public record MembershipDates(Charters charters, State state, Membership membership) {
  private static final int MAX_SPANS = 32;
  private static final int MAX_HOLDERS = 1000;
  private static final int MAX_WINDOWS_BACK = 10_000;
  private static final long LAST_MILLIS = 1L << 46;
  private static final double SIGMA_SHARE_OF_LIMIT = 0.005;

  public void join(Caller admin, Joinings joinings) {
    require(
        state.community().exists(), Code.WRONG_STAGE, "this network does not settle by the meters");
    require(
        charters.latest().zoneOf(admin.aggregator()) > 0,
        Code.FORBIDDEN,
        "%s has no zone",
        admin.aggregator());
    Refusal.requireItems(joinings.getMembersCount());
    String aggregator = admin.aggregator();
    long serial = state.community().nextSerial(aggregator);
    state.updateStanding(aggregator, standing -> standing.setMembershipSerial(serial));
    // By how many windows each lies before the one that is being verified.
    BitSet changed = new BitSet();
    List<String> members =
        joinings.getMembersList().stream()
            .map(joining -> join(admin, joining, serial, changed))
            .toList();
    // Only now, so that the order in which a tenant and the next are listed does not matter.
    members.forEach(id -> claimPoint(state.customer(aggregator, id)));
    changed.stream()
        .forEach(
            back -> state.community().noteChange(verifying() - back, aggregator, serial, false));
  }

  private String join(Caller admin, Joining joining, long serial, BitSet changed) {
    String aggregator = admin.aggregator();
    String id = state.spelling(joining.getProsumer());
    MembershipSpan span = joining.getSpan().toBuilder().setSerial(serial).build();
    require(
        span.getFromMillis() >= 0
            && span.getUntilMillis() < LAST_MILLIS
            && span.getFromMillis() < Math.min(LAST_MILLIS, Customers.end(span)),
        Code.OUT_OF_RANGE,
        "the membership of %s must begin before it ends",
        id);
    require(
        joining.getEnroleesCount() <= 2,
        Code.OUT_OF_RANGE,
        "%s joins with its meter and nobody else",
        id);
    boolean fresh = state.findMember(id).isEmpty();
    joining
        .getEnroleesList()
        .forEach(
            enrolee ->
                membership.enrol(
                    admin,
                    enrolee,
                    state.findMember(id).isEmpty() && Membership.idOf(enrolee).equals(id)));
    Customer old = state.customer(aggregator, id);
    require(
        !state.findMember(id).orElseThrow().getRevoked()
            && charters.latest().isLoadBus(aggregator, old.getBus()),
        Code.REVOKED,
        "%s is revoked, or its bus has left the zone",
        id);
    require(
        span.getMeteringPoint().isEmpty()
            ? !Customers.isPassive(old)
            : Attributes.isName(span.getMeteringPoint()),
        Code.MALFORMED,
        "%s needs a metering point of 1 to %d bytes",
        id,
        Attributes.MAX_NAME_BYTES);
    Customer.Builder customer = old.toBuilder();
    long first = Math.max(calendar().windowAt(span.getFromMillis()), firstMetered());
    boolean inZone = charters.at(first).isLoadBus(aggregator, old.getBus());
    if (fresh) {
      mark(id, span.getFromMillis(), Customers.end(span), changed);
      customer.setFirstWindow(inZone ? first : old.getFirstWindow());
      if (Customers.isPassive(old)) {
        customer.addMeters(meterOf(old, aggregator, joining.getLimitKw()));
      }
    } else {
      if (old.getMembershipsCount() == 0) {
        customer.addMembershipsBuilder().setFromMillis(calendar().begin(old.getFirstWindow()));
      }
      MembershipSpan before = customer.getMemberships(customer.getMembershipsCount() - 1);
      if (before.toBuilder().setSerial(serial).build().equals(span)) {
        return id;
      }
      require(
          span.getFromMillis() < Customers.end(before),
          Code.OUT_OF_RANGE,
          "these dates would undo the whole membership of %s; one who comes back needs a new id",
          id);
      mark(id, before.getFromMillis(), span.getFromMillis(), changed);
      mark(id, Customers.end(before), Customers.end(span), changed);
      customer.setFirstWindow(
          inZone ? Math.min(old.getFirstWindow(), first) : old.getFirstWindow());
    }
    require(
        customer.getMembershipsCount() < MAX_SPANS,
        Code.OUT_OF_RANGE,
        "the membership of %s has been changed %d times",
        id,
        MAX_SPANS);
    setLastWindow(customer, span, fresh);
    new Register(charters, state)
        .countProsumers(
            aggregator, (old.hasLastWindow() ? 1 : 0) - (customer.hasLastWindow() ? 1 : 0));
    state.customers(aggregator).at(id).put(customer.addMemberships(span).build());
    return id;
  }

  /** A window that has had a bid or a bill of it keeps it in the register. */
  private void setLastWindow(Customer.Builder customer, MembershipSpan span, boolean fresh) {
    long opened = fresh ? 0 : state.progress().getBiddingWindow() - 1;
    long kept = customer.hasLastWindow() ? Math.min(opened, customer.getLastWindow()) : opened;
    if (span.getUntilMillis() == 0) {
      customer.clearLastWindow();
    } else {
      customer.setLastWindow(Math.max(kept, calendar().windowAt(span.getUntilMillis() - 1)));
    }
  }

  /** Notes the windows between two times that have been settled, or are about to be. */
  private void mark(String id, long oneMillis, long otherMillis, BitSet changed) {
    long first = Math.max(firstMetered(), calendar().windowAt(Math.min(oneMillis, otherMillis)));
    long last = Math.min(verifying(), calendar().windowAt(Math.max(oneMillis, otherMillis) - 1));
    if (oneMillis == otherMillis || first > last) {
      return;
    }
    require(
        verifying() - first < MAX_WINDOWS_BACK
            && new Periods(charters.founding(), state).canBeCorrected(first),
        Code.READINGS_CLOSED,
        "this date of %s would change window %d, whose time for corrections is over",
        id,
        first);
    changed.set((int) (verifying() - last), (int) (verifying() - first + 1));
  }

  /** The register of a window whose readings have closed stays as it was verified. */
  private RegisteredMeter meterOf(Customer passive, String aggregator, double limitKw) {
    Rules rules = state.rules().get();
    require(
        limitKw > 0 && limitKw <= Limits.MAX_POWER_KW,
        Code.OUT_OF_RANGE,
        "%s needs a connection limit",
        passive.getId());
    return RegisteredMeter.newBuilder()
        .setFirstWindow(state.progress().getReadingsWindow())
        .setSpec(
            SensorSpec.newBuilder()
                .setId(passive.getId())
                .setKind(SensorSpec.Kind.METER)
                .setBus(passive.getBus())
                .setHolder(charters.latest().zoneOf(aggregator))
                .setProsumer(passive.getId())
                .setLimitKw(limitKw)
                .setSigmaKw(
                    Doubles.clip(
                        SIGMA_SHARE_OF_LIMIT * limitKw,
                        rules.getMinSigmaKw(),
                        rules.getMaxSigmaKw()))
                .setSigmaVPu(rules.getMaxSigmaVPu()))
        .build();
  }

  private void claimPoint(Customer customer) {
    MembershipSpan span = Customers.membership(customer, Long.MAX_VALUE);
    if (span.getMeteringPoint().isEmpty()) {
      return;
    }
    String point = Attributes.normal(span.getMeteringPoint());
    Slot<PointHolders> holders = state.community().holders(point);
    for (String id : holders.get().getProsumersList()) {
      Customer other = state.customer(state.findMember(id).orElseThrow().getAggregator(), id);
      MembershipSpan theirs = Customers.membership(other, Long.MAX_VALUE);
      long theirEnd = Customers.end(other, calendar());
      require(
          id.equals(customer.getId())
              || !Attributes.normal(theirs.getMeteringPoint()).equals(point)
              || theirEnd <= span.getFromMillis()
              || Customers.end(span) <= theirs.getFromMillis(),
          Code.ALREADY_DONE,
          "the metering point of %s is that of %s for some of the same days",
          customer.getId(),
          id);
    }
    if (!holders.get().getProsumersList().contains(customer.getId())) {
      require(
          holders.get().getProsumersCount() < MAX_HOLDERS,
          Code.OUT_OF_RANGE,
          "a metering point has at most %d members in all",
          MAX_HOLDERS);
      holders.update(all -> all.toBuilder().addProsumers(customer.getId()).build());
    }
  }

  private long verifying() {
    return state.progress().getVerifiedThrough() + 1;
  }

  private long firstMetered() {
    return state.community().lastCleared().get().getValue() + 1;
  }

  private Calendar calendar() {
    return charters.founding().calendar();
  }
}
