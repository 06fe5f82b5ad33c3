package eve.sdk;

import eve.wire.Account;
import eve.wire.Counter;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Payments;
import eve.wire.Query;
import eve.wire.Receipt;
import eve.wire.Statement;
import eve.wire.Statements;
import eve.wire.StatementsQuery;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** An aggregator's calls on its own local ledger. */
public final class Aggregator {
  private final EveClient client;

  /** Acts as the aggregator whose identity the client has. */
  public Aggregator(EveClient client) {
    this.client = client;
  }

  /** Moves money from the aggregator's account to up to 1,000 of its prosumers. */
  public CompletableFuture<Receipt> fund(Map<String, Long> microsByProsumer) {
    Payments.Builder payments = Payments.newBuilder();
    microsByProsumer.forEach(
        (prosumer, micros) ->
            payments.addPaymentsBuilder().setAccount(prosumer).setAmountMicros(micros));
    return client.submit(Operation.newBuilder().setFund(payments).build());
  }

  /** Gives a prosumer's balance in millionths, which is negative for a debt. */
  public CompletableFuture<Long> balance(String prosumer) {
    return Futures.map(
        client.query(
            Query.newBuilder().setBalance(Name.newBuilder().setId(prosumer)), Account.parser()),
        Account::getBalanceMicros);
  }

  /** Takes back a former prosumer's balance, to pay it out beyond the ledger. */
  public CompletableFuture<Receipt> closeAccount(String prosumer) {
    return client.submit(
        Operation.newBuilder().setCloseAccount(Name.newBuilder().setId(prosumer)).build());
  }

  /** Pays a held credit, or a disputed amount, to its prosumer. */
  public CompletableFuture<Receipt> release(long hold) {
    return client.submit(
        Operation.newBuilder().setReleaseCredit(Counter.newBuilder().setValue(hold)).build());
  }

  /** Gives every prosumer's sealed records of a window, in order of id. */
  public CompletableFuture<List<Statement>> statements(long window, StatementsQuery.Part part) {
    return pages(
        StatementsQuery.newBuilder()
            .setAggregator(client.identity().id())
            .setWindow(window)
            .setPart(part),
        new ArrayList<>());
  }

  private CompletableFuture<List<Statement>> pages(
      StatementsQuery.Builder query, List<Statement> all) {
    return Futures.then(
        client.query(Query.newBuilder().setStatements(query), Statements.parser()),
        page -> {
          all.addAll(page.getStatementsList());
          return page.getMore()
              ? pages(query.setAfter(all.get(all.size() - 1).getCustomer().getId()), all)
              : CompletableFuture.completedFuture(all);
        });
  }
}
