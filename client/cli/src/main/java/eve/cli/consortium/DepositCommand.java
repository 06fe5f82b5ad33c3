package eve.cli.consortium;

import eve.billing.Micros;
import eve.cli.console.Amounts;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.ledger.Limits;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve deposit}. */
@Command(
    name = "deposit",
    description = {
      "Record money that was paid in: by an aggregator, as the treasurer; by a prosumer, as its aggregator.",
      "In a community, a negative amount records that the aggregator paid out what it owed a member, or takes back the latest deposit within two weeks.",
      "Running it again records it again."
    },
    footer =
        "%nExamples:%n  eve deposit --as utility/admin agg1 5000%n  eve deposit --as north/aggregators/agg1 flat-7 50")
public final class DepositCommand implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "ACCOUNT",
      description =
          "Whose money it is. Or, alone, a CSV of up to 1,000 prosumers with the columns id and amount.")
  private String account = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "AMOUNT",
      description = "In units of the currency.")
  private @Nullable String amount;

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    Map<String, Long> micros =
        amount == null
            ? table()
            : Map.of(
                account,
                amount.startsWith("-")
                    ? -Ranges.micros(amount.substring(1))
                    : Ranges.micros(amount));
    try (EveClient client =
        amount == null ? as.connect(Role.AGGREGATOR) : as.connect(Role.ADMIN, Role.AGGREGATOR)) {
      long total = micros.values().stream().mapToLong(Long::longValue).sum();
      boolean treasurer = client.identity().certificate().attributes().role() == Role.ADMIN;
      Amounts amounts = Amounts.of(client);
      long paidOut = -micros.values().stream().mapToLong(each -> Math.min(0, each)).sum();
      if (paidOut > 0 && (treasurer || !amounts.isCommunity())) {
        throw new BadInputException(
            account
                + ": an amount must be above 0. Only a community's aggregator records a pay-out here; for others there is 'eve withdraw'.");
      }
      if (treasurer) {
        new Admin(client).credit(account, total).join();
      } else {
        new Aggregator(client).fund(micros).join();
      }
      String whom = amount == null ? micros.size() + " prosumers" : account;
      if (paidOut == 0) {
        output.line("Deposited %s for %s.", amounts.text(total), whom);
      } else {
        output.line(
            "Recorded %s paid in, and %s paid out or taken back, for %s.",
            amounts.text(total + paidOut), amounts.text(paidOut), whom);
      }
      as.report(
          output, amounts.document().put("accounts", micros.size()).put("amount_micros", total));
    }
    return 0;
  }

  /** One transaction holds them all, so a file is never deposited in part. */
  private Map<String, Long> table() {
    if (!Files.exists(Path.of(account))) {
      throw new BadInputException(
          "Give an amount after the account; there is no file " + TextFile.quote(account) + ".");
    }
    TextFile file = TextFile.read(Path.of(account));
    Map<String, Long> micros = new LinkedHashMap<>();
    for (CsvTable.Row row : new CsvTable(file, List.of("id", "amount"), List.of("amount")).rows()) {
      double units = row.number("amount");
      if (!(Math.abs(units) >= 1e-6 && Math.abs(units) <= Micros.units(Limits.MAX_AMOUNT_MICROS))) {
        throw row.refuse(
            "amount",
            "it must be above 0 and at most 1000000000, or the negative of that for a pay-out");
      }
      if (micros.put(row.text("id"), Micros.of(units)) != null) {
        throw row.refuse("id", TextFile.quote(row.text("id")) + " is listed twice");
      }
    }
    if (micros.size() > Limits.MAX_ITEMS) {
      throw file.refuse("it has more than " + Limits.MAX_ITEMS + " rows. Split it.");
    }
    return micros;
  }
}
