package eve.formats.invoice;

import eve.formats.Labels;
import eve.formats.community.Member;
import eve.formats.invoice.InvoiceAmounts.Item;
import eve.formats.table.CsvWriter;
import eve.wire.BillSums;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceBody;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The bookkeeper's table: a row for each invoice, with its amounts as they are printed. Belongs to
 * one thread.
 */
public final class InvoiceTable {
  private final CommunityTerms terms;
  private final CsvWriter table;

  public InvoiceTable(CommunityTerms terms) {
    this.terms = terms;
    List<String> header =
        new ArrayList<>(
            List.of(
                "number",
                "issued",
                "month",
                "from",
                "until",
                "member",
                "name",
                "address",
                "iban",
                "metering_point",
                "import_kwh",
                "local_import_kwh",
                "export_kwh",
                "local_export_kwh",
                "currency"));
    Stream.of(Item.values()).map(Labels::label).forEach(header::add);
    header.addAll(
        List.of(
            "due",
            "vat_rate",
            "vat_base",
            "revised_vat",
            "revised_vat_base",
            "saved",
            "missing_intervals",
            "provisional",
            "file"));
    table = new CsvWriter(header.toArray(String[]::new));
  }

  /** Adds an invoice. A preview's number is left empty. */
  public void add(InvoiceBody body, Member member, boolean othersMissing) {
    BillSums sums = body.getSums();
    InvoiceAmounts amounts = new InvoiceAmounts(body, terms.getCurrency());
    List<Object> row =
        new ArrayList<>(
            List.of(
                body.getNumber() == 0 ? "" : body.getNumber(),
                body.getIssued(),
                body.getMonth(),
                InvoiceText.firstDay(body),
                InvoiceText.lastDay(body),
                body.getMember(),
                member.name(),
                member.address(),
                member.iban(),
                body.getMeteringPoint()));
    Stream.of(
            sums.getImportMwh(),
            sums.getLocalImportMwh(),
            sums.getExportMwh(),
            sums.getLocalExportMwh())
        .map(InvoiceText::kwh)
        .forEach(row::add);
    row.add(terms.getCurrency());
    Stream.of(Item.values()).map(amounts::of).forEach(row::add);
    boolean provisional =
        othersMissing || sums.getMissingIntervals() > 0 || sums.getProvisionalIntervals() > 0;
    row.addAll(
        List.of(
            amounts.due(),
            terms.getFees().getVatRate(),
            amounts.round(sums.getTaxedMicros()),
            amounts.revised(BillSums::getVatMicros),
            amounts.revised(BillSums::getTaxedMicros),
            amounts.saved(),
            sums.getMissingIntervals(),
            provisional ? "yes" : "no",
            InvoiceFiles.name(body)));
    table.row(row.toArray());
  }

  public String text() {
    return table.text();
  }
}
