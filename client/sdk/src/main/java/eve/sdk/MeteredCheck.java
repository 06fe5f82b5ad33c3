package eve.sdk;

import eve.billing.BillBasis;
import eve.billing.Customers;
import eve.billing.MemberWindow;
import eve.billing.MeteredBill;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.billing.ZoneSums;
import eve.genesis.Calendar;
import eve.wire.Audit;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.ChargePost;
import eve.wire.Genesis;
import eve.wire.MembershipSpan;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** A member's check of a bill by the meters. The latest revision must make all of them right. */
record MeteredCheck(
    Genesis genesis,
    Sealer sealer,
    String aggregator,
    List<String> problems,
    List<String> unchecked) {
  /** Notes what it finds, and returns the overcharge. */
  long check(WindowRecord window, Statement given, BillBody billed) {
    // A zone's statements, unlike a member's own, come without their settlement.
    Statement statement =
        !given.hasSettlement()
                && given.getBills(given.getBillsCount() - 1).getSettlement()
                    == window.getSettlement().getNumber()
            ? given.toBuilder().setSettlement(window.getSettlement()).build()
            : given;
    Optional<WindowSettlement.Zone> zone =
        MeteredBill.zoneIn(statement.getSettlement(), aggregator);
    if (zone.isEmpty()) {
      unchecked.add("the ledger no longer has the prices by which this bill was made");
      return 0;
    }
    MemberWindow member =
        MemberWindow.of(genesis, sealer, window, statement, zone.get().getSerial());
    MeteredBill due =
        MeteredBill.of(genesis.getRules(), window, statement.getSettlement(), statement, member);
    noteGaps(window, statement, member, zone.get().getSerial());
    if (statement.hasDispatch()
        && !Sealer.scheduleHash(
                sealer.scheduleSalt(statement.getDispatch().getSealed()), member.scheduleKw())
            .equals(statement.getDispatch().getScheduleHash())) {
      problems.add("the utility's audit was given another schedule than you were");
    }
    for (int t = 0; t < due.body().getLinesCount(); t++) {
      checkLine(
          t,
          due.body().getLines(t),
          t < billed.getLinesCount() ? billed.getLines(t) : BillLine.getDefaultInstance());
      long deviationMwh = member.usages().get(t).deviationMwh();
      if (-deviationMwh > statement.getSettlement().getDeficitMwh(t)
          || deviationMwh > statement.getSettlement().getSurplusMwh(t)) {
        problems.add("the community's totals of interval " + t + " are less than your own energy");
      }
    }
    Charge latest = statement.getBills(statement.getBillsCount() - 1);
    ChargePost.Builder right =
        due.after(statement.getBillsList().subList(0, statement.getBillsCount() - 1));
    checkAmount(
        "charged",
        latest.getAmountMicros() - latest.getHeldMicros(),
        right.getAmountMicros() - right.getHeldMicros());
    checkAmount("passed on as fees", latest.getFeesMicros(), right.getFeesMicros());
    checkAmount("passed on as VAT", latest.getVatMicros(), right.getVatMicros());
    checkAmount("passed on as dues", latest.getDuesMicros(), right.getDuesMicros());
    if (latest.getHeldMicros() > right.getHeldMicros()) {
      checkAmount("held", latest.getHeldMicros(), right.getHeldMicros());
    }
    return Math.max(
        0,
        latest.getAmountMicros()
            - latest.getHeldMicros()
            - right.getAmountMicros()
            + right.getHeldMicros());
  }

  private void noteGaps(
      WindowRecord window, Statement statement, MemberWindow member, long serial) {
    if (window.getSettlement().getNumber() > statement.getSettlement().getNumber()
        || statement.getReadings().getPartsList().stream()
            .anyMatch(part -> part.getSerial() > serial)) {
      unchecked.add("a reading was corrected after this bill, which has yet to be revised");
    }
    long unread =
        member.usages().stream().filter(usage -> usage.basis() == BillLine.Basis.PENDING).count();
    if (unread > 0) {
      unchecked.add(
          "the bill has no reading for " + unread + " of " + member.usages().size() + " intervals");
    }
    ZoneSums.unconfirmed(window)
        .forEach(
            (audited, outcome) ->
                unchecked.add(
                    "the totals of "
                        + audited
                        + ", on which the prices rest, "
                        + (outcome == Audit.Outcome.FAILED ? "failed" : "still await")
                        + " the utility's audit"));
    MembershipSpan billed = Customers.membership(statement.getCustomer(), serial);
    MembershipSpan present = Customers.membership(statement.getCustomer(), Long.MAX_VALUE);
    Calendar calendar = new Calendar(genesis.getStartMillis(), genesis.getRules());
    if (IntStream.range(0, member.usages().size())
        .mapToLong(t -> calendar.intervalStart(window.getWindow(), t))
        .anyMatch(
            millis -> Customers.covers(billed, millis) != Customers.covers(present, millis))) {
      unchecked.add("your dates were changed after this bill, which has yet to be revised");
    }
  }

  private void checkLine(int t, BillLine right, BillLine given) {
    if (!given.equals(right)) {
      problems.add(
          "interval "
              + t
              + " comes to "
              + Micros.text(BillBasis.total(List.of(right)))
              + ", and is billed otherwise");
    }
  }

  private void checkAmount(String how, long givenMicros, long dueMicros) {
    if (givenMicros != dueMicros) {
      problems.add(
          Micros.text(givenMicros)
              + " was "
              + how
              + ", where "
              + Micros.text(dueMicros)
              + " is due");
    }
  }
}
