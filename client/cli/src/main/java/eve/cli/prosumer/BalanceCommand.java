package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Amounts;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.contracts.account.Money;
import eve.crypto.Role;
import eve.network.Partners;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.AggregatorBooks;
import eve.wire.AggregatorStanding;
import eve.wire.Books;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code eve balance}. */
@Command(
    name = "balance",
    description = "Show a prosumer's balance, or for an admin or an aggregator the books.",
    footer = "%nExample:%n  eve balance --as home")
public final class BalanceCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.PROSUMER, Role.ADMIN, Role.AGGREGATOR)) {
      Amounts amounts = Amounts.of(client);
      if (client.identity().certificate().attributes().role() == Role.PROSUMER) {
        long micros = new Prosumer(client).balance().join();
        output.line("%s has %s.", client.identity().id(), amounts.text(micros));
        as.report(output, amounts.document().put("balance_micros", micros));
      } else {
        as.report(
            output,
            describe(
                new Admin(client).books().join(),
                amounts,
                new Partners(client.charter(Long.MAX_VALUE).join().genesis())));
      }
    }
    return 0;
  }

  private ObjectNode describe(Books books, Amounts amounts, Partners partners) {
    ObjectNode json =
        amounts
            .document()
            .put("issued_micros", books.getIssuedMicros())
            .put("community_micros", books.getCommunityMicros())
            .put("escrow_micros", books.getEscrowMicros());
    ArrayNode rows = json.putArray("aggregators");
    output.line("%-8s %18s %10s %18s %8s", "", "balance", "prosumers", "their balances", "strikes");
    for (AggregatorBooks entry : books.getAggregatorsList()) {
      AggregatorStanding standing = entry.getStanding();
      String title = partners.title(standing.getAggregator());
      output.line(
          "%-8s %18s %10d %18s %8d%s",
          standing.getAggregator(),
          amounts.text(entry.getBalanceMicros()),
          standing.getProsumers(),
          amounts.text(entry.getProsumersMicros()),
          standing.getStrikes(),
          title.isEmpty() ? "" : "  " + title);
      rows.addObject()
          .put("aggregator", standing.getAggregator())
          .put("title", title)
          .put("balance_micros", entry.getBalanceMicros())
          .put("prosumers", standing.getProsumers())
          .put("prosumers_micros", entry.getProsumersMicros())
          .put("strikes", standing.getStrikes())
          .put("failed_payments", standing.getFailedPayments());
      if (standing.getFailedPayments() > 0) {
        output.line(
            "  This leaves out %d payments that the ledger failed to make. 'eve audit' lists what is owed.",
            standing.getFailedPayments());
      }
    }
    output.line(
        "Paid in, less paid out: %s. Community: %s. Escrow: %s.",
        amounts.text(books.getIssuedMicros()),
        amounts.text(books.getCommunityMicros()),
        amounts.text(books.getEscrowMicros()));
    if (amounts.isCommunity()) {
      output.line(
          "Owed to the grid's owner (%s): %s. Owed as VAT (%s): %s.",
          Money.GRID_OWNER,
          amounts.text(books.getGridOwnerMicros()),
          Money.TAX,
          amounts.text(books.getTaxMicros()));
      json.put("grid_owner_micros", books.getGridOwnerMicros())
          .put("tax_micros", books.getTaxMicros());
    }
    return json;
  }
}
