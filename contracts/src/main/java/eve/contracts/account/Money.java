package eve.contracts.account;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.MessageLite;
import eve.billing.Micros;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.wire.Account;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Hold;
import eve.wire.Progress;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;

/** Double-entry money. Every movement is a transfer, so all balances always sum to zero. */
public record Money(State state) {
  /** No member's id may start with this. */
  public static final String POOL = "pool:";

  /** The world outside: its balance is the opposite of all that the treasurer has brought in. */
  public static final String OUTSIDE = POOL + "outside";

  public static final String CLEARING = POOL + "clearing";
  public static final String COMMUNITY = POOL + "community";
  public static final String GRID_OWNER = POOL + "grid";
  public static final String TAX = POOL + "tax";
  public static final String ESCROW = POOL + "escrow";

  /**
   * Members can drive no balance past this, which leaves the contract's own steps room to spare.
   */
  private static final long MAX_BALANCE_MICROS = 10 * Limits.MAX_AMOUNT_MICROS;

  /** Up to this, an aggregator cannot fend off disputes by filling its own share of escrow. */
  private static final long USUAL_DISPUTE_MICROS = 10_000_000_000L;

  public static void requirePositive(long amountMicros) {
    require(amountMicros > 0, Code.OUT_OF_RANGE, "the amount must be above zero");
  }

  public long balance(String account) {
    return state.accounts().at(account).get().getBalanceMicros();
  }

  /** Returns the window whose bidding has closed and whose dispatch is not over, or 0. */
  public long frozenWindow() {
    Progress progress = state.progress();
    return progress.getBiddingWindow() - 1 > progress.getDispatchedThrough()
        ? progress.getBiddingWindow() - 1
        : 0;
  }

  /**
   * Returns what a prosumer may spend in the frozen window: its balance when bidding closed, and
   * any credit.
   */
  public long budget(String prosumer) {
    Account account = state.accounts().at(prosumer).get();
    boolean changed = frozenWindow() != 0 && account.getFrozenWindow() == frozenWindow();
    return Math.max(
        0,
        (changed ? account.getFrozenMicros() : account.getBalanceMicros())
            + state.rules().get().getCommunity().getCreditLimitMicros());
  }

  /** Moves money at the contract's own word. A negative amount goes the other way. */
  public void transfer(String from, String to, long amountMicros) {
    require(
        amountMicros >= -Limits.MAX_AMOUNT_MICROS && amountMicros <= Limits.MAX_AMOUNT_MICROS,
        Code.OUT_OF_RANGE,
        "an amount is at most %s",
        Micros.text(Limits.MAX_AMOUNT_MICROS));
    if (amountMicros != 0) {
      add(from, -amountMicros);
      add(to, amountMicros);
    }
  }

  /** Moves money at a member's word. The payer may go into debt. */
  public void charge(String from, String to, long amountMicros) {
    transfer(from, to, amountMicros);
    requireRoom(amountMicros > 0 ? from : to, amountMicros > 0 ? to : from);
  }

  /** Moves money that the payer must have. */
  public void pay(String from, String to, long amountMicros) {
    requirePositive(amountMicros);
    require(
        balance(from) >= amountMicros,
        Code.INSUFFICIENT_FUNDS,
        "%s has only %s",
        from,
        Micros.text(balance(from)));
    charge(from, to, amountMicros);
  }

  /** Changes what a community's member is owed by its invoices and payments. No money moves. */
  public void owe(String member, long amountMicros) {
    Slot<Account> account = state.accounts().at(member);
    long payableMicros = account.get().getPayableMicros() + amountMicros;
    require(
        Math.abs(payableMicros) <= MAX_BALANCE_MICROS,
        Code.OUT_OF_RANGE,
        "invoices and payments differ by at most %s either way",
        Micros.text(MAX_BALANCE_MICROS));
    account.update(old -> old.toBuilder().setPayableMicros(payableMicros).build());
  }

  /** Refuses a member's transfer that has left the payer too low or the payee too high. */
  public void requireRoom(String payer, String payee) {
    require(
        balance(payer) >= -MAX_BALANCE_MICROS && balance(payee) <= MAX_BALANCE_MICROS,
        Code.OUT_OF_RANGE,
        "a balance is at most %s either way",
        Micros.text(MAX_BALANCE_MICROS));
  }

  /** Puts the payer's money in escrow, and returns the hold's id. */
  public long hold(Hold.Reason reason, long window, String payer, String payee, long amountMicros) {
    transfer(payer, ESCROW, amountMicros);
    long escrowed = countEscrowed(payer, amountMicros);
    boolean limited =
        reason == Hold.Reason.UNCONFIRMED_CREDIT
            || (reason == Hold.Reason.DISPUTED_BILL && amountMicros > USUAL_DISPUTE_MICROS);
    require(
        !limited || escrowed <= MAX_BALANCE_MICROS,
        Code.OUT_OF_RANGE,
        "%s has too much in escrow",
        payer);
    long id = state.nextId("hold");
    state
        .holds()
        .at(id)
        .put(
            Hold.newBuilder()
                .setId(id)
                .setReason(reason)
                .setWindow(window)
                .setPayer(payer)
                .setPayee(payee)
                .setAmountMicros(amountMicros)
                .build());
    return id;
  }

  public Hold openHold(long id) {
    return state
        .holds()
        .at(id)
        .find()
        .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "there is no open hold %d", id));
  }

  public void settle(Hold hold, boolean uphold) {
    transfer(ESCROW, uphold ? hold.getPayee() : hold.getPayer(), hold.getAmountMicros());
    state.holds().at(hold.getId()).delete();
    countEscrowed(hold.getPayer(), -hold.getAmountMicros());
  }

  private long countEscrowed(String payer, long changeMicros) {
    if (!state.protocol().limitsEachOrganisation()) {
      return 0;
    }
    Slot<Counter> escrowed = state.escrowed(payer);
    long micros = Math.max(0, Math.addExact(escrowed.get().getValue(), changeMicros));
    escrowed.put(Counter.newBuilder().setValue(micros).build());
    return micros;
  }

  /** Returns what does not add up. */
  public List<String> audit() {
    BigInteger all = sum(state.accounts(), Account::getBalanceMicros);
    BigInteger held = sum(state.holds(), Hold::getAmountMicros);
    List<String> problems = new ArrayList<>();
    if (all.signum() != 0) {
      problems.add("the balances differ from the treasurer's net credit by " + all + " millionths");
    }
    if (!held.equals(BigInteger.valueOf(balance(ESCROW)))) {
      problems.add(
          "escrow has " + balance(ESCROW) + " millionths, but the open holds claim " + held);
    }
    if (balance(CLEARING) != 0) {
      problems.add(balance(CLEARING) + " millionths are left in the clearing account");
    }
    return problems;
  }

  private static <V extends MessageLite> BigInteger sum(Slot<V> table, ToLongFunction<V> amount) {
    BigInteger[] sum = {BigInteger.ZERO};
    table.scanAfter(
        table,
        value -> {
          sum[0] = sum[0].add(BigInteger.valueOf(amount.applyAsLong(value)));
          return true;
        });
    return sum[0];
  }

  private void add(String name, long amountMicros) {
    long frozen = frozenWindow();
    state
        .accounts()
        .at(name)
        .update(
            account -> {
              Account.Builder changed = account.toBuilder();
              if (frozen != 0 && account.getFrozenWindow() != frozen) {
                changed.setFrozenWindow(frozen).setFrozenMicros(account.getBalanceMicros());
              }
              return changed
                  .setBalanceMicros(Math.addExact(account.getBalanceMicros(), amountMicros))
                  .build();
            });
  }
}
