package eve.sdk;

import eve.bids.Bid;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.billing.BillBasis;
import eve.billing.BillRevision;
import eve.billing.Micros;
import eve.billing.PowerRange;
import eve.billing.Sealer;
import eve.crypto.Attributes;
import eve.crypto.CryptoException;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.ledger.Network;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.DispatchBody;
import eve.wire.Genesis;
import eve.wire.Rules;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Internal. Opens a prosumer's sealed records, and checks its aggregator's arithmetic. */
public final class StatementReader {
  private static final double TOLERANCE_KW = 1e-4;

  private final Genesis genesis;
  private final Rules rules;
  private final Sealer sealer;
  private final String prosumer;
  private final Attributes who;

  /** Reads under genesis's grid. */
  public StatementReader(Network network, Identity prosumer) {
    this(network.genesis(), new Sealer(network, prosumer), prosumer.certificate().attributes());
  }

  private StatementReader(Genesis genesis, Sealer sealer, Attributes who) {
    this.genesis = genesis;
    this.sealer = sealer;
    this.who = who;
    rules = genesis.getRules();
    prosumer = who.id();
  }

  /** Returns a reader for the windows of another edition of the grid. */
  public StatementReader under(Charter charter) {
    return new StatementReader(charter.genesis(), sealer, who);
  }

  /** Opens a dispatch. One that cannot be opened reads as a refusal. */
  public Schedule schedule(long window, Charge dispatch) {
    try {
      DispatchBody body = sealer.openDispatch(prosumer, window, dispatch);
      return new Schedule(
          window,
          body.getPowerKwList(),
          dispatch.getAmountMicros(),
          Optional.of(body.getRefusal()).filter(reason -> !reason.isEmpty()),
          body.getHeldByBudget());
    } catch (CryptoException e) {
      return new Schedule(
          window,
          List.of(),
          dispatch.getAmountMicros(),
          Optional.of("the dispatch cannot be read: " + e.getMessage()),
          false);
    }
  }

  /** Opens a bill and checks every revision of it; of a pruned window, only its own sums. */
  public Optional<Bill> bill(WindowRecord window, Statement statement) {
    if (statement.getBillsCount() == 0) {
      return Optional.empty();
    }
    Charge latest = statement.getBills(statement.getBillsCount() - 1);
    long billedMicros = BillRevision.charged(statement.getBillsList());
    List<String> problems = new ArrayList<>();
    BillBody body = BillBody.getDefaultInstance();
    long overchargeMicros = 0;
    try {
      body = sealer.openBill(prosumer, window.getWindow(), latest);
      if (BillBasis.total(body.getLinesList()) != billedMicros) {
        problems.add("the lines do not add up to the amount that was charged");
      }
      if (!statement.getPruned()) {
        overchargeMicros = checkDispatch(window, statement, problems);
        for (Charge revision : statement.getBillsList()) {
          overchargeMicros += checkLines(window, statement, revision, problems);
          // A dispute claims all that was overcharged up to its revision.
          overchargeMicros = revision.getDispute() == 0 ? overchargeMicros : 0;
        }
      }
    } catch (CryptoException | ArithmeticException e) {
      problems.add("the bill or its dispatch cannot be read: " + e.getMessage());
      overchargeMicros =
          Math.max(0, latest.getAmountMicros())
              + Math.max(0, statement.getDispatch().getAmountMicros());
    }
    long heldMicros = statement.getBillsList().stream().mapToLong(Charge::getHeldMicros).sum();
    return Optional.of(
        new Bill(
            window.getWindow(),
            latest.getRevision(),
            body.getLinesList(),
            latest.getDispatchMicros(),
            billedMicros,
            heldMicros,
            body.getRemark(),
            List.copyOf(problems),
            overchargeMicros));
  }

  private long checkLines(
      WindowRecord window, Statement statement, Charge bill, List<String> problems) {
    BillBody body = sealer.openBill(prosumer, window.getWindow(), bill);
    // An estimate is the aggregator's word, and counts only where there is no reading.
    BillRevision due =
        BillRevision.of(
            genesis,
            sealer,
            window,
            Charter.zoneNamed(who.aggregator()),
            statement,
            bill.getRevision(),
            bill.getReadingsSeen(),
            BillRevision.estimatesIn(body, rules.getIntervals()));
    for (int t = 0; t < rules.getIntervals(); t++) {
      BillLine right = due.body().getLines(t);
      BillLine given = t < body.getLinesCount() ? body.getLines(t) : BillLine.getDefaultInstance();
      if (isRead(right) && !isRead(given)) {
        problems.add("interval " + t + " is billed as if the meter were dead, but it was read");
      } else if (!given.toBuilder().setBasis(right.getBasis()).build().equals(right)) {
        problems.add(
            "interval "
                + t
                + " comes to "
                + Micros.text(BillBasis.total(List.of(right)))
                + ", and is billed otherwise");
      }
    }
    if (bill.getAmountMicros() != due.amountMicros() || bill.getHeldMicros() != due.heldMicros()) {
      problems.add(
          Micros.text(bill.getAmountMicros())
              + " was charged and "
              + Micros.text(bill.getHeldMicros())
              + " held, where "
              + Micros.text(due.amountMicros())
              + " and "
              + Micros.text(due.heldMicros())
              + " are due");
    }
    return Math.max(0, bill.getAmountMicros() - due.amountMicros());
  }

  private long checkDispatch(WindowRecord window, Statement statement, List<String> problems) {
    if (!statement.hasDispatch()) {
      return 0;
    }
    DispatchBody told = sealer.openDispatch(prosumer, window.getWindow(), statement.getDispatch());
    long dueMicros =
        Micros.cost(told.getPowerKwList(), Terms.hours(window.getTerms()), window.getPricesList());
    Optional<Bid> bid = ownBid(window, statement).filter(placed -> told.getPowerKwCount() > 0);
    // A standing bid's budget and powers change as it is carried over.
    if (bid.isPresent() && statement.getBid().getFirstWindow() == window.getWindow()) {
      if (bid.get().budget().orElse(Double.POSITIVE_INFINITY) < Micros.units(dueMicros)) {
        dueMicros = Micros.of(bid.get().budget().getAsDouble());
      }
      if (IntStream.range(0, rules.getIntervals())
          .anyMatch(t -> !PowerRange.of(bid.get(), t).allows(told.getPowerKw(t), TOLERANCE_KW))) {
        problems.add("the dispatch asks for a power that the bid does not offer");
      }
    }
    long paidMicros = statement.getDispatch().getAmountMicros();
    if (paidMicros > dueMicros) {
      problems.add(
          "the dispatch was charged "
              + Micros.text(paidMicros)
              + ", where "
              + Micros.text(dueMicros)
              + " is due");
    }
    return Math.max(0, paidMicros - dueMicros);
  }

  private Optional<Bid> ownBid(WindowRecord window, Statement statement) {
    try {
      Bid bid = sealer.openBid(prosumer, statement.getBid());
      bid.validate(window.getTerms());
      return Optional.of(bid);
    } catch (CryptoException | InvalidBidException e) {
      return Optional.empty();
    }
  }

  private static boolean isRead(BillLine line) {
    return line.getBasis() == BillLine.Basis.METERED
        || line.getBasis() == BillLine.Basis.PROVISIONAL;
  }
}
