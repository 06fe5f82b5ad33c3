package eve.sdk;

import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.CarryOver;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.billing.BillBasis;
import eve.billing.BillRevision;
import eve.billing.Micros;
import eve.billing.PowerRange;
import eve.billing.Sealer;
import eve.billing.StandingBid;
import eve.crypto.Attributes;
import eve.crypto.CryptoException;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Network;
import eve.pricing.BusPrices;
import eve.wire.BidBody;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.Genesis;
import eve.wire.Rules;
import eve.wire.SealedReading;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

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

  /** Returns a reader that also opens what a statement holds for the prosumer's former keys. */
  public StatementReader reading(Statement statement) {
    return new StatementReader(genesis, sealer.reading(statement), who);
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

  private Plan plan(WindowRecord window, String id, int bus, Charge dispatch) {
    try {
      return Plans.plan(
          genesis, window, bus, sealer.openDispatch(id, window.getWindow(), dispatch));
    } catch (CryptoException readsAsARefusal) {
      return new Plan(window.getWindow(), List.of());
    }
  }

  /** Opens any statement's plan that these keys can: the prosumer's own, or its aggregator's. */
  public Plan plan(WindowRecord window, Statement statement) {
    Customer of = statement.getCustomer();
    return reading(statement).plan(window, of.getId(), of.getBus(), statement.getDispatch());
  }

  Optional<String> outOfReach(Customer customer, long window, Charge dispatch) {
    try {
      return StandingBid.outOfReach(
          sealer.openDispatch(prosumer, window, dispatch),
          MarketRules.terms(rules, 1),
          customer,
          window);
    } catch (CryptoException readsAsARefusal) {
      return Optional.empty();
    }
  }

  /** Opens a bill and checks every revision of it; of a pruned window, only its own sums. */
  public Optional<Bill> bill(WindowRecord window, Statement statement) {
    return statement.getBillsCount() == 0
        ? Optional.empty()
        : Optional.of(reading(statement).check(window, statement));
  }

  private Bill check(WindowRecord window, Statement statement) {
    Charge latest = statement.getBills(statement.getBillsCount() - 1);
    long billedMicros = BillRevision.charged(statement.getBillsList());
    List<String> problems = new ArrayList<>();
    List<String> unchecked = new ArrayList<>();
    BillBody body = BillBody.getDefaultInstance();
    long overchargeMicros = 0;
    try {
      if (!sealer.isForFormerKey(latest.getSealed())) {
        body = sealer.openBill(prosumer, window.getWindow(), latest);
        if (BillBasis.total(body.getLinesList()) != billedMicros) {
          problems.add("the lines do not add up to the amount that was charged");
        }
      }
      if (needsFormerKey(statement)) {
        unchecked.add(
            "some of this window's records are sealed for your former keys, and have not been sealed again");
      } else if (statement.getPruned()) {
        unchecked.add("the ledger no longer has this window's bid, dispatch and readings");
      } else if (latest.getSettlement() != 0) {
        long dispatchOver = checkDispatch(window, statement, problems, unchecked);
        long billOver =
            new MeteredCheck(genesis, sealer, who.aggregator(), problems, unchecked)
                .check(window, statement, body);
        boolean disputed =
            statement.getBillsList().stream().anyMatch(bill -> bill.getDispute() != 0);
        overchargeMicros =
            (disputed ? 0 : dispatchOver) + (latest.getDispute() != 0 ? 0 : billOver);
      } else {
        if (latest.getReadingsSeen() < statement.getReadings().getPartsCount()) {
          unchecked.add("a reading came after this bill, and the aggregator has yet to revise it");
        }
        overchargeMicros = checkDispatch(window, statement, problems, unchecked);
        for (Charge revision : statement.getBillsList()) {
          overchargeMicros += checkLines(window, statement, revision, problems, unchecked);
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
    return new Bill(
        window.getWindow(),
        latest.getRevision(),
        body.getLinesList(),
        latest.getDispatchMicros(),
        billedMicros,
        heldMicros,
        body.getRemark(),
        List.copyOf(problems),
        overchargeMicros,
        List.copyOf(unchecked));
  }

  /** A reading that stays closed would otherwise count as missing, and make a right bill wrong. */
  private boolean needsFormerKey(Statement statement) {
    return Stream.concat(
            Stream.concat(statement.getBillsList().stream(), Stream.of(statement.getDispatch()))
                .map(Charge::getSealed),
            statement.getReadings().getPartsList().stream().map(SealedReading::getSealed))
        .anyMatch(sealer::isForFormerKey);
  }

  private long checkLines(
      WindowRecord window,
      Statement statement,
      Charge bill,
      List<String> problems,
      List<String> unchecked) {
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
    if (isByAStrangerToTheDispatch(statement, bill, body) && due.amountMicros() >= 0) {
      unchecked.add(
          "your aggregator has new keys that do not open this window, and charges nothing beyond its dispatch");
      return 0;
    }
    long unread = due.body().getLinesList().stream().filter(line -> !isRead(line)).count();
    if (unread > 0 && bill.getRevision() == statement.getBillsCount() - 1) {
      unchecked.add(
          "the bill has no reading for " + unread + " of " + rules.getIntervals() + " intervals");
    }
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

  private static boolean isByAStrangerToTheDispatch(
      Statement statement, Charge bill, BillBody body) {
    return statement.hasDispatch()
        && !Sealer.haveOneSender(bill.getSealed(), statement.getDispatch().getSealed())
        && bill.getAmountMicros() == 0
        && bill.getHeldMicros() == 0
        && body.getLinesList().stream()
            .allMatch(line -> line.getEnergyKwh() == 0 && line.getScheduledKwh() == 0);
  }

  private long checkDispatch(
      WindowRecord window, Statement statement, List<String> problems, List<String> unchecked) {
    if (!statement.hasDispatch()) {
      return 0;
    }
    DispatchBody told = sealer.openDispatch(prosumer, window.getWindow(), statement.getDispatch());
    long dueMicros =
        Micros.cost(
            told.getPowerKwList(),
            Terms.hours(window.getTerms()),
            BusPrices.paid(window, statement.getCustomer().getBus()));
    if (told.getPowerKwCount() > 0) {
      double budget = checkAgainstBid(window, statement, told, problems, unchecked);
      dueMicros = budget < Micros.units(dueMicros) ? Micros.of(budget) : dueMicros;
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

  /**
   * Returns what the bid had left to spend, which is infinite if that has no bound or is not known.
   */
  private double checkAgainstBid(
      WindowRecord window,
      Statement statement,
      DispatchBody told,
      List<String> problems,
      List<String> unchecked) {
    // Protocol 1 forgets a standing bid that is replaced, and may then show one that it had
    // overridden.
    boolean replaced =
        !statement.getDispatch().getBidKept()
            && told.getBidSequence() > statement.getBid().getSequence();
    Optional<Bid> placed = ownBid(window, statement).filter(shown -> !replaced);
    if (placed.isEmpty()) {
      unchecked.add(
          "the bid that the dispatch answers is no longer on the ledger, or cannot be read");
      return Double.POSITIVE_INFINITY;
    }
    Bid offered =
        CarryOver.later(
            placed.get(),
            window.getTerms(),
            window.getWindow() - statement.getBid().getFirstWindow());
    if (!PowerRange.allows(offered, told, TOLERANCE_KW)) {
      problems.add("the dispatch asks for a power that the bid does not offer");
    }
    Optional<Bid> carried;
    try {
      carried =
          StandingBid.carried(
              sealer, window, statement, placed.get(), statement.getDispatch().getPreviousWindow());
    } catch (CryptoException | InvalidBidException e) {
      unchecked.add("what was left of the standing bid is not known");
      return Double.POSITIVE_INFINITY;
    }
    if (statement.getBid().getFirstWindow() < window.getWindow()
        && !carried
            .map(BidCodec::toWire)
            .orElse(BidBody.getDefaultInstance())
            .equals(told.getCarriedBid())) {
      problems.add("the dispatch does not start from what was left of the standing bid");
    }
    return carried.map(bid -> bid.budget().orElse(Double.POSITIVE_INFINITY)).orElse(0.0);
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
