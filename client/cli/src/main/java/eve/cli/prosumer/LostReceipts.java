package eve.cli.prosumer;

import static eve.formats.Labels.hex;
import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.network.receipts.Fate.Status;
import eve.network.receipts.OperationText;
import eve.network.receipts.ReceiptSurvey;
import eve.network.receipts.ReceiptSurvey.Finding;
import eve.wire.Code;
import java.nio.file.Path;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;

/** Prints which saved receipts the chain no longer holds. */
record LostReceipts(ReceiptSurvey.Result result, Output output) {
  private static final int SOME_UNKNOWN = 3;
  private static final int SOME_LOST = 4;

  /** Returns the exit status. A list that may be incomplete outweighs one that is long. */
  int report() {
    ObjectNode json = Output.object();
    List<Finding> lost = with(Status.LOST);
    List<Finding> open = with(Status.UNKNOWN);
    List<Finding> held = with(Status.HELD);
    int unknown = open.size() + result.unread().size();
    section("Lost, in the order of the old chain:", lost, json.putArray("lost"));
    section("Cannot tell; do not enter these again yet:", open, json.putArray("unknown"));
    section(
        "Held in another block; do not enter these again:",
        held.stream().filter(finding -> finding.text().isPresent()).toList(),
        json.putArray("moved"));
    ArrayNode unread = json.putArray("unread");
    if (!result.unread().isEmpty()) {
      output.line("Cannot tell, since these are no good receipts:");
    }
    for (ReceiptSurvey.Unread file : result.unread()) {
      output.line("  %s", file.problem());
      unread.addObject().put("file", file.file().toString()).put("reason", file.problem());
    }
    output.line(
        "Receipts: %d held, %d lost, %d cannot be told.", held.size(), lost.size(), unknown);
    output.json(json.put("held", held.size()));
    return unknown > 0 ? SOME_UNKNOWN : lost.isEmpty() ? 0 : SOME_LOST;
  }

  private List<Finding> with(Status status) {
    return result.findings().stream().filter(each -> each.fate().status() == status).toList();
  }

  private void section(String heading, List<Finding> findings, ArrayNode json) {
    if (!findings.isEmpty()) {
      output.line("%s", heading);
    }
    for (Finding finding : findings) {
      OperationText text = finding.text().orElseThrow();
      Optional<Path> repeat = Optional.ofNullable(result.repeats().get(finding.transaction()));
      output.line(
          "  %s  %s %s.",
          finding.time().truncatedTo(ChronoUnit.SECONDS),
          finding.member().orElse("The key " + hex(finding.signer())),
          text.what());
      output.line("      %s: %s", finding.file(), finding.fate().reason());
      if (finding.fate().status() == Status.LOST) {
        advice(finding, text, repeat).ifPresent(line -> output.line("      %s", line));
      }
      describe(finding, text, json.addObject())
          .put("repeated_in", repeat.map(Path::toString).orElse(null));
    }
  }

  private static Optional<String> advice(
      Finding finding, OperationText text, Optional<Path> repeat) {
    if (finding.code() != Code.OK) {
      return Optional.of("It was refused (" + finding.code() + "), so there is nothing to enter.");
    } else if (repeat.isPresent()) {
      return Optional.of(
          "It may have been entered again already: " + repeat.get() + " is the same.");
    }
    return Optional.of(text.command())
        .filter(command -> !command.isEmpty())
        .map(command -> "Enter it again with: " + command);
  }

  private static ObjectNode describe(Finding finding, OperationText text, ObjectNode json) {
    json.put("file", finding.file().toString())
        .put("transaction", hex(finding.transaction()))
        .put("operation", label(finding.operation()))
        .put("signer", hex(finding.signer()))
        .put("member", finding.member().orElse(null))
        .put("height", finding.height())
        .put("time", finding.time().toString())
        .put("code", finding.code().name())
        .put("what", text.what())
        .put("reason", finding.fate().reason());
    ArrayNode payments = json.putArray("payments");
    text.payments()
        .forEach(
            payment ->
                payments
                    .addObject()
                    .put(
                        "account",
                        payment.getAccount().isEmpty()
                            ? finding.member().orElse(null)
                            : payment.getAccount())
                    .put("amount_micros", payment.getAmountMicros()));
    return json;
  }
}
