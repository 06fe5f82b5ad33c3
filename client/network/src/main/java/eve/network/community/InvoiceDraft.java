package eve.network.community;

import com.google.protobuf.ByteString;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.formats.community.CommunityFile;
import eve.formats.community.Language;
import eve.formats.invoice.InvoiceFiles;
import eve.formats.invoice.InvoicePdf;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.wire.AggregatorStanding;
import eve.wire.CommunityTerms;
import eve.wire.Customer;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceRun;
import eve.wire.MonthShare;
import eve.wire.Name;
import eve.wire.Query;
import eve.wire.StatementsQuery;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.LongStream;

/**
 * A month's invoices as an aggregator's bills stand, or as they stood when its final run began.
 *
 * @param run as the ledger has it, or else as it would begin now
 * @param begun the ledger has the run
 * @param invoices in the order of their numbers, which they lack, as they do the date
 */
public record InvoiceDraft(
    CommunityTerms terms,
    InvoiceRun run,
    boolean begun,
    MonthShare share,
    List<InvoiceBody> invoices,
    List<Finding> findings) {
  /** A window's statements are megabytes, so only the next is fetched meanwhile. */
  private static final int WINDOWS_IN_MEMORY = 2;

  /** Hears of each window that has been read. */
  public interface Reading {
    void reached(long done, long total);
  }

  /** Reads the month as the aggregator whose identity the client has. */
  public static InvoiceDraft of(
      EveClient client, YearMonth month, CommunityFile community, Reading reading) {
    InvoiceLedger ledger = new InvoiceLedger(client);
    CommunityTerms terms = ledger.termsOf(month);
    ZoneId zone = ZoneId.of(terms.getTimeZone());
    TimeSpan span = TimeSpan.of(TimeSpan.calendarOf(client), month, zone);
    // Read first, so that every bill up to its serial is in the statements.
    AggregatorStanding standing =
        client
            .query(
                Query.newBuilder().setStanding(Name.newBuilder().setId(client.identity().id())),
                AggregatorStanding.parser())
            .join();
    InvoiceFile file = ledger.file(InvoiceLedger.number(month), "").join();
    List<Customer> customers = client.register(client.identity().id()).join();
    MonthSurvey survey = new MonthSurvey(client, span, zone);
    List<Finding> findings = new ArrayList<>();
    InvoiceRun.Builder run = file.getRun().toBuilder();
    if (!file.hasRun()) {
      survey.billing(standing.getBilledThrough(), file.hasShare());
      InvoiceRun latest = ledger.file(0, "").join().getRun();
      Optional<Finding> disorder =
          new MonthOrder(ledger, span.calendar(), zone)
              .check(month, latest, customers, standing.getBilledThrough());
      disorder.ifPresent(findings::add);
      // Corrections go on the invoice that is next, and on no other.
      run.setMonth(InvoiceLedger.number(month))
          .setSerial(standing.getSerial())
          .setPreviousSerial(disorder.isEmpty() ? latest.getSerial() : standing.getSerial())
          .setGainMicros(file.getShare().getGainMicros());
    }
    long last = Math.min(span.lastWindow(), standing.getBilledThrough());
    NavigableSet<Long> windows =
        new TreeSet<>(
            ledger.earlierWindows(
                run.build(),
                span,
                customers.stream()
                    .mapToLong(Customer::getFirstWindow)
                    .min()
                    .orElse(Long.MAX_VALUE)));
    LongStream.rangeClosed(span.firstWindow(), last).forEach(windows::add);
    if (!file.hasRun()) {
      ReadAhead.each(
          windows.stream(),
          ReadAhead.SMALL_ANSWERS,
          client::window,
          (window, record) -> survey.window(record));
    }
    InvoiceSums sums =
        new InvoiceSums(
            new Sealer(client.network(), client.identity()), span.calendar(), zone, run.build());
    List<InvoiceBody> bodies = fold(client, windows, sums, survey, reading);
    if (!file.hasRun()) {
      run.setInvoices(bodies.size())
          .setMeteredMwh(bodies.stream().mapToLong(InvoiceSums::meteredMwh).sum());
    }
    survey.members(bodies, terms);
    findings.addAll(survey.findings());
    findings.addAll(remarks(file, terms, bodies, community));
    findings.sort(Comparator.comparing(Finding::kind));
    InvoiceRun whole = run.build();
    return new InvoiceDraft(
        terms,
        whole,
        file.hasRun(),
        file.getShare(),
        bodies.stream().map(body -> InvoiceSums.withGain(body, whole).build()).toList(),
        List.copyOf(findings));
  }

  private static List<InvoiceBody> fold(
      EveClient client,
      NavigableSet<Long> windows,
      InvoiceSums sums,
      MonthSurvey survey,
      Reading reading) {
    long[] done = {0};
    ReadAhead.each(
        windows.stream(),
        WINDOWS_IN_MEMORY,
        window -> new Aggregator(client).statements(window, StatementsQuery.Part.METERING),
        (window, statements) -> {
          statements.forEach(statement -> sums.add(window, statement));
          if (statements.stream().anyMatch(sums::hasClosedBill)) {
            survey.unreadable(window);
          }
          reading.reached(++done[0], windows.size());
        });
    return sums.bodies();
  }

  private static List<Finding> remarks(
      InvoiceFile file, CommunityTerms terms, List<InvoiceBody> bodies, CommunityFile community) {
    List<Finding> findings = new ArrayList<>();
    if (file.hasRun() && InvoiceLedger.isComplete(file.getRun())) {
      findings.add(
          new Finding(
              Finding.Kind.ALREADY_FINAL,
              file.getRun().getInvoices(),
              "This month's invoices are final already. Whatever has changed since goes on a later month's."));
    } else {
      Addressees table = new Addressees(community);
      Finding.about(
              Finding.Kind.NO_ROW,
              "Members without a row in the table of members",
              bodies.stream().map(InvoiceBody::getMember).filter(id -> !table.has(id)).toList(),
              "An invoice needs a name, also that of one who has left.")
          .ifPresent(findings::add);
    }
    long lossMicros = file.getShare().getLossMicros();
    if (lossMicros > 0) {
      findings.add(
          new Finding(
              Finding.Kind.LOSS,
              1,
              "This aggregator has paid "
                  + Micros.text(lossMicros)
                  + " "
                  + terms.getCurrency()
                  + " of the month's loss. No invoice passes that on."));
    }
    return findings;
  }

  public YearMonth month() {
    return InvoiceLedger.month(run);
  }

  public ZoneId zone() {
    return ZoneId.of(terms.getTimeZone());
  }

  public boolean has(Finding.Weight weight) {
    return findings.stream().anyMatch(finding -> finding.kind().weight() == weight);
  }

  /** One missing reading moves everybody's share. This follows from the run's bills alone. */
  boolean lacksReadings() {
    return invoices.stream()
        .map(InvoiceBody::getSums)
        .anyMatch(sums -> sums.getMissingIntervals() + sums.getProvisionalIntervals() > 0);
  }

  /** Writes the previews, of which there must be one at least, and returns their table's path. */
  public Path preview(Path folder, CommunityFile community, Optional<Language> language)
      throws IOException {
    Addressees table = new Addressees(community);
    String today = LocalDate.now(zone()).toString();
    boolean lacking = lacksReadings();
    return InvoiceFiles.write(
        folder,
        community,
        terms,
        invoices.stream()
            .map(
                body ->
                    new InvoiceFiles.Invoice(
                        body.toBuilder().setIssued(today).build(),
                        table.of(body.getMember()),
                        new InvoicePdf.Options(
                            language.orElse(table.language(body.getMember())),
                            lacking,
                            ByteString.EMPTY)))
            .toList());
  }
}
