package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Customers;
import eve.billing.MeteredBill;
import eve.billing.ZoneSums;
import eve.cli.console.Amounts;
import eve.cli.console.ArchiveOption;
import eve.cli.console.IdentityOptions;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.network.community.TimeSpan;
import eve.network.device.BillJson;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.Charge;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import java.io.IOException;
import java.time.ZoneId;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bill}. */
@Command(
    name = "bill",
    description =
        "Show a window's bill line by line, or the sums of a span of time, worked out again from your own records. Exits with 1 if it is wrong, and with 3 if not all of it could be checked.",
    footer = "%nExamples:%n  eve bill --as home --window 12%n  eve bill --as home --month 2027-03")
public final class BillCommand implements Callable<Integer> {
  private static final int UNCHECKED = 3;
  private static final long POLL_MILLIS = 1000;
  private static final int MAX_WINDOWS = 100_000;

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--window",
      paramLabel = "N",
      description = "Default: the latest that is verified.")
  private @Nullable Long chosen;

  @Option(
      names = "--wait",
      description = "Wait until the window is billed, and for any revision that can be made now.")
  private boolean wait;

  @Mixin private final ArchiveOption archive = new ArchiveOption();
  @Mixin private final SpanOptions span = new SpanOptions();
  @Mixin private final LocalTimes times = new LocalTimes();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (chosen != null && span.isGiven()) {
      throw new BadInputException("--window does not go with --month, --from or --to.");
    }
    if (wait && archive.isGiven()) {
      throw new BadInputException("--wait does not go with --archive, which never changes.");
    }
    try (EveClient client = archive.connect(as, output, Role.PROSUMER)) {
      ZoneId zone = times.zone(client);
      return span.isGiven() ? showSpan(client, zone) : showWindow(client, zone);
    }
  }

  private int showSpan(EveClient client, ZoneId zone) throws InterruptedException {
    TimeSpan asked =
        span.span(client, zone, client.progress().join().getVerifiedThrough(), MAX_WINDOWS);
    for (long window = asked.firstWindow(); wait && window <= asked.lastWindow(); window++) {
      await(client, window);
    }
    BillSummary summary = new BillSummary(client, asked, zone);
    as.report(output, summary.show(output));
    return summary.checks().wrong() > 0 ? 1 : summary.checks().unchecked() > 0 ? UNCHECKED : 0;
  }

  private int showWindow(EveClient client, ZoneId zone) throws InterruptedException {
    long window =
        Ranges.within(
            "--window",
            chosen != null ? chosen : Math.max(1, client.progress().join().getVerifiedThrough()),
            1,
            Integer.MAX_VALUE);
    Prosumer prosumer = new Prosumer(client);
    if (wait) {
      await(client, window);
    }
    Bill bill =
        prosumer
            .bill(window)
            .join()
            .orElseThrow(() -> new IllegalStateException(whyNone(client, window)));
    Amounts amounts = Amounts.of(client);
    boolean metered = client.window(window).join().hasCommunity();
    new BillLines(client, zone, output).show(bill, metered);
    long balance = prosumer.balance().join();
    ObjectNode json = amounts.document();
    json.setAll(BillJson.of(client, bill, metered, zone).put("balance_micros", balance));
    output.line(
        "Window %d cost %s: %s at dispatch and %s by this bill. Your balance is %s.",
        window,
        amounts.text(bill.totalMicros()),
        amounts.text(bill.dispatchMicros()),
        amounts.text(bill.billedMicros()),
        amounts.text(balance));
    if (bill.heldMicros() > 0) {
      output.line("A credit of %s waits in escrow.", amounts.text(bill.heldMicros()));
    }
    if (!bill.remark().isEmpty()) {
      output.line("Your aggregator remarks: %s", bill.remark());
    }
    bill.problems().forEach(problem -> output.line("Wrong: %s.", problem));
    bill.unchecked().forEach(gap -> output.line("Not checked: %s.", gap));
    output.line("%s", conclusion(bill));
    as.report(output, json);
    return bill.isRight() ? 0 : bill.isWrong() ? 1 : UNCHECKED;
  }

  private static void await(EveClient client, long window) throws InterruptedException {
    new Prosumer(client).awaitBill(window).join();
    while (awaitsRevision(client, window)) {
      Thread.sleep(POLL_MILLIS);
    }
  }

  private static boolean awaitsRevision(EveClient client, long window) {
    Statement statement = Records.own(client, window);
    if (statement.getPruned() || statement.getBillsCount() == 0) {
      return false;
    }
    Charge latest = statement.getBills(statement.getBillsCount() - 1);
    if (latest.getSettlement() == 0) {
      return latest.getReadingsSeen() < statement.getReadings().getPartsCount();
    }
    WindowRecord record = client.window(window).join();
    WindowSettlement settlement = record.getSettlement();
    long seenSerial =
        MeteredBill.zoneIn(settlement, client.identity().certificate().attributes().aggregator())
            .map(WindowSettlement.Zone::getSerial)
            .orElse(Long.MAX_VALUE);
    // A window is settled again at most once a day, and that is not waited for.
    return ZoneSums.isUnderAudit(record)
        || latest.getSettlement() < settlement.getNumber()
        || (statement.getReadings().getPartsList().stream()
                .anyMatch(part -> part.getSerial() > seenSerial)
            && client.progress().join().getCurrentWindow() >= settlement.getNextFromWindow());
  }

  private String whyNone(EveClient client, long window) {
    String none = "You have no bill for window " + window;
    Statement statement = Records.own(client, window);
    if (statement.getPruned() && Customers.isActive(statement.getCustomer(), window)) {
      return none + ": your aggregator posted none in time, and no longer can.";
    }
    return none
        + (archive.isGiven()
            ? " as far as the archive reaches."
            : wait ? "." : ". If it is still to come, --wait waits for it.");
  }

  private static String conclusion(Bill bill) {
    if (bill.isRight()) {
      return "The bill agrees with your bid, dispatch and readings.";
    }
    if (!bill.isWrong()) {
      return "Whether this bill is right cannot be told from your records.";
    }
    if (bill.overchargeMicros() > 0) {
      return "Claim the difference with: eve dispute --as YOUR_FOLDER --window " + bill.window();
    }
    return bill.unchecked().isEmpty()
        ? "The difference is not to your cost."
        : "What could be checked shows no overcharge.";
  }
}
