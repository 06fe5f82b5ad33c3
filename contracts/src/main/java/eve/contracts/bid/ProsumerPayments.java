package eve.contracts.bid;

import static eve.contracts.state.Refusal.require;

import eve.billing.Micros;
import eve.contracts.account.Money;
import eve.contracts.state.Caller;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.wire.Account;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.Payment;
import eve.wire.Payments;

/** The Bid contract's record of money that a prosumer and its aggregator pay beyond the ledger. */
public record ProsumerPayments(State state, Money money) {
  /** An invoice rounds its sum to the currency's smallest coin, which is at most a unit. */
  private static final long ROUNDING_MICROS = 500_000;

  private static final long TAKE_BACK_MILLIS = 14 * 86_400_000L;

  public void fund(Caller aggregator, Payments payments) {
    Refusal.requireItems(payments.getPaymentsCount());
    for (Payment payment : payments.getPaymentsList()) {
      String prosumer =
          state.customer(aggregator.id(), state.spelling(payment.getAccount())).getId();
      long amountMicros = payment.getAmountMicros();
      if (!state.community().exists()) {
        money.pay(aggregator.id(), prosumer, amountMicros);
      } else if (amountMicros < 0) {
        payOut(aggregator.id(), prosumer, -amountMicros);
      } else {
        deposit(aggregator.id(), prosumer, amountMicros);
      }
    }
  }

  private void deposit(String aggregator, String prosumer, long amountMicros) {
    Money.requirePositive(amountMicros);
    // It has paid the supplier before its members pay, and so may be in debt.
    money.charge(aggregator, prosumer, amountMicros);
    money.owe(prosumer, amountMicros);
    state
        .accounts()
        .at(prosumer)
        .update(
            old ->
                old.toBuilder()
                    .setDepositedMicros(amountMicros)
                    .setDepositedMillis(state.timeMillis())
                    .build());
  }

  /** Records that a member got what it was owed, or takes back its latest deposit. */
  private void payOut(String aggregator, String prosumer, long amountMicros) {
    Money.requirePositive(amountMicros);
    Slot<Account> account = state.accounts().at(prosumer);
    long payableMicros = Math.max(0, account.get().getPayableMicros());
    long recentMicros =
        state.timeMillis() - account.get().getDepositedMillis() <= TAKE_BACK_MILLIS
            ? account.get().getDepositedMicros()
            : 0;
    require(
        amountMicros <= recentMicros
            || (payableMicros > 0 && amountMicros <= payableMicros + ROUNDING_MICROS),
        Code.INSUFFICIENT_FUNDS,
        "by its final invoices and its deposits, %s is owed only %s; as its latest deposit, %s can be taken back",
        prosumer,
        Micros.text(payableMicros),
        Micros.text(recentMicros));
    money.charge(prosumer, aggregator, amountMicros);
    paidOut(prosumer, amountMicros);
  }

  /** Hands money back to the aggregator, which pays it out beyond the ledger. */
  public void withdraw(Caller prosumer, long amountMicros) {
    require(
        money.frozenWindow() == 0,
        Code.WRONG_STAGE,
        "balances are frozen until the dispatch of window %d",
        money.frozenWindow());
    money.pay(prosumer.id(), prosumer.aggregator(), amountMicros);
    paidOut(prosumer.id(), amountMicros);
  }

  /** Hands what is left to a former prosumer back to the aggregator, to pay out likewise. */
  public void close(Caller aggregator, String prosumer) {
    Customer customer = state.customer(aggregator.id(), prosumer);
    require(
        customer.hasLastWindow(),
        Code.FORBIDDEN,
        "%s is still a prosumer, and withdraws its funds itself",
        prosumer);
    require(
        state.standing(aggregator.id()).get().getBilledThrough()
            >= customer.getLastWindow() + state.rules().get().getDisputeWindows(),
        Code.WRONG_STAGE,
        "the last bill of %s can change until window %d is billed",
        prosumer,
        customer.getLastWindow() + state.rules().get().getDisputeWindows());
    require(
        !state.protocol().prunesEachLedgerWhenFinal()
            || state.prunedThrough(aggregator.id()) >= customer.getLastWindow(),
        Code.WRONG_STAGE,
        "a bill of %s can still be revised or disputed",
        prosumer);
    require(money.balance(prosumer) > 0, Code.INSUFFICIENT_FUNDS, "%s has no money left", prosumer);
    paidOut(prosumer, money.balance(prosumer));
    money.pay(prosumer, aggregator.id(), money.balance(prosumer));
  }

  /** Otherwise the same money could be paid out again, as an invoice's credit or as a slip. */
  private void paidOut(String prosumer, long amountMicros) {
    if (state.community().exists()) {
      money.owe(prosumer, -amountMicros);
      state
          .accounts()
          .at(prosumer)
          .update(
              old ->
                  old.toBuilder()
                      .setDepositedMicros(Math.max(0, old.getDepositedMicros() - amountMicros))
                      .build());
    }
  }
}
