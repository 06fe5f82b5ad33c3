package eve.cli.community;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Sharing;
import eve.billing.Tally;
import eve.cli.console.Output;
import eve.formats.invoice.InvoiceAmounts;
import eve.formats.invoice.InvoiceCheck;
import eve.formats.invoice.InvoiceFiles;
import eve.network.community.FinalRun;
import eve.network.community.Finding;
import eve.network.community.InvoiceDraft;
import eve.network.community.OwnInvoice;
import eve.wire.BillSums;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceRun;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** What {@code eve invoice} prints, and the same as a document. */
record InvoiceReport(Output output, CommunityTerms terms) {
  ObjectNode findings(InvoiceDraft draft) {
    ObjectNode json =
        Output.object()
            .put("month", draft.month().toString())
            .put("currency", terms.getCurrency())
            .put("final", false)
            .put("gain_micros", draft.share().getGainMicros())
            .put("loss_micros", draft.share().getLossMicros());
    ArrayNode list = json.putArray("findings");
    for (Finding finding : draft.findings()) {
      output.line(
          "[%s] %s",
          switch (finding.kind().weight()) {
            case BLOCKS -> "stops a final run";
            case PROVISIONAL -> "provisional";
            case NOTE -> "note";
          },
          finding.text());
      list.addObject()
          .put("kind", label(finding.kind()))
          .put("weight", label(finding.kind().weight()))
          .put("count", finding.count())
          .put("text", finding.text());
    }
    if (!draft.begun()
        && !draft.has(Finding.Weight.BLOCKS)
        && !draft.has(Finding.Weight.PROVISIONAL)) {
      output.line("Nothing is missing or provisional in %s.", draft.month());
    }
    return json;
  }

  void preview(InvoiceDraft draft, Optional<Path> table, ObjectNode json) {
    invoices(draft.invoices(), table, json);
    output.line(
        "%s",
        table
            .map(path -> "Wrote " + draft.invoices().size() + " previews beside " + path + ".")
            .orElse("Nobody has a bill for " + draft.month() + ", so nothing was written."));
  }

  void made(FinalRun.Outcome outcome, ObjectNode json) {
    InvoiceRun run = outcome.run();
    invoices(outcome.invoices(), outcome.table(), json);
    json.put("final", true)
        .put("anchored", outcome.anchored())
        .put("table_kept", outcome.tableKept())
        .putPOJO("lost", outcome.lost().stream().map(Path::toString).toList());
    outcome
        .table()
        .ifPresentOrElse(
            table ->
                output.line(
                    "Invoices %d to %d are final; %d of them were anchored now. They are beside %s.",
                    run.getFirstNumber(),
                    run.getFirstNumber() + run.getInvoices() - 1,
                    outcome.anchored(),
                    table),
            () -> output.line("The month is final. Nobody has an invoice for it."));
    if (outcome.tableKept()) {
      output.line(
          "That table was there already, and is kept, though it would now come out otherwise.");
    }
    outcome
        .lost()
        .forEach(
            path ->
                output.line(
                    "%s cannot be made again: a name, an address or the aggregator's keys have changed since. Take it from your copies.",
                    path));
  }

  private void invoices(List<InvoiceBody> invoices, Optional<Path> table, ObjectNode json) {
    ArrayNode list = json.putArray("invoices");
    table.ifPresent(
        path -> {
          json.put("table", path.toString());
          output.line(
              "%8s  %-24s %12s %12s %12s",
              "number", "member", "corrections", "due " + terms.getCurrency(), "saved");
          for (InvoiceBody body : invoices) {
            InvoiceAmounts amounts = new InvoiceAmounts(body, terms.getCurrency());
            output.line(
                "%8s  %-24s %12s %12s %12s",
                body.getNumber() == 0 ? "-" : body.getNumber(),
                body.getMember(),
                amounts.of(InvoiceAmounts.Item.REVISED),
                amounts.due(),
                amounts.saved());
            list.add(
                figures(body).put("file", path.resolveSibling(InvoiceFiles.name(body)).toString()));
          }
        });
  }

  ObjectNode check(OwnInvoice.Result result, boolean withPdf) {
    boolean right = result.problems().isEmpty() && result.unchecked().isEmpty();
    ObjectNode json = Output.object().put("currency", terms.getCurrency());
    result.month().ifPresent(month -> json.put("month", month.toString()));
    result
        .figures()
        .ifPresent(
            body -> {
              InvoiceCheck.figures(body, terms).forEach(line -> output.line("%s", line));
              json.set("invoice", figures(body));
            });
    result.problems().forEach(problem -> output.line("Wrong: %s.", problem));
    result.unchecked().forEach(gap -> output.line("Not checked: %s.", gap));
    if (result.revisedSince() > 0) {
      output.line(
          "Bills that were revised after this invoice: %d. They were checked as they are now, and the difference is on a later invoice.",
          result.revisedSince());
    }
    if (!right) {
      output.line(
          "%s",
          result.problems().isEmpty()
              ? "Whether this invoice is right cannot be told."
              : "Do not pay this invoice as it is. Ask your aggregator.");
    } else if (result.figures().isEmpty()) {
      output.line("You have no invoice for %s, and none is due.", result.month().orElseThrow());
    } else {
      output.line(
          withPdf
              ? "This PDF is the one on the ledger, and its figures follow from your own bills (%d checked)."
              : "These figures follow from your own bills (%d checked). To check the PDF too, name it.",
          result.bills());
    }
    return json.put("pdf_given", withPdf)
        .put("bills", result.bills())
        .put("revised_since", result.revisedSince())
        .put("right", right)
        .putPOJO("problems", result.problems())
        .putPOJO("unchecked", result.unchecked());
  }

  private static ObjectNode figures(InvoiceBody body) {
    BillSums sums = body.getSums();
    ObjectNode json =
        Output.object()
            .put("member", body.getMember())
            .put("number", body.getNumber())
            .put("days", body.getDaysCount())
            .put("import_kwh", Sharing.kwh(sums.getImportMwh()))
            .put("export_kwh", Sharing.kwh(sums.getExportMwh()))
            .put("month_micros", Tally.totalMicros(sums))
            .put("vat_micros", sums.getVatMicros())
            .put("alone_micros", sums.getAloneMicros())
            .put("gain_micros", body.getGainMicros())
            .put("due_micros", Tally.dueMicros(body));
    ArrayNode corrections = json.putArray("corrections");
    body.getRevisedList()
        .forEach(
            revised ->
                corrections
                    .addObject()
                    .put("month", revised.getMonth())
                    .put("total_micros", Tally.totalMicros(revised.getDifference())));
    return json;
  }
}
