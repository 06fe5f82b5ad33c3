package eve.network.community;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import eve.billing.Customers;
import eve.billing.MeteredBill;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.billing.Tally;
import eve.crypto.CryptoException;
import eve.formats.BadInputException;
import eve.formats.invoice.InvoiceBuilder;
import eve.formats.invoice.InvoiceCheck;
import eve.sdk.EveClient;
import eve.wire.CommunityTerms;
import eve.wire.Customer;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceRecord;
import eve.wire.InvoiceRun;
import eve.wire.WindowSettlement;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A member's check of one of its final invoices. It belongs to one thread, and is used once. */
public final class OwnInvoice {
  /** How far back a PDF's hash is looked for. */
  private static final int MAX_MONTHS = 1200;

  private final EveClient client;
  private final InvoiceLedger ledger;
  private final Sealer sealer;
  private final OwnBills bills;
  private final List<String> problems = new ArrayList<>();
  private final List<String> unchecked = new ArrayList<>();
  private final ByteString aggregatorKey;
  private long revisedSince;
  private boolean allOpened = true;
  private boolean aggregatorLostKey;

  /** A file that claims to be an invoice. */
  public record Pdf(String name, ByteString bytes) {}

  /**
   * What a check found.
   *
   * @param figures those that are anchored, if they can be read
   * @param bills how many were checked
   * @param revisedSince how many of them were revised after the run
   */
  public record Result(
      CommunityTerms terms,
      Optional<YearMonth> month,
      Optional<InvoiceBody> figures,
      long bills,
      long revisedSince,
      List<String> problems,
      List<String> unchecked) {}

  public OwnInvoice(EveClient member) {
    client = member;
    ledger = new InvoiceLedger(member);
    sealer = new Sealer(member.network(), member.identity());
    bills = new OwnBills(member);
    aggregatorKey =
        member
            .member(member.identity().certificate().attributes().aggregator())
            .join()
            .getSealingKey();
  }

  /**
   * Without a month it checks that of the PDF, or else the latest.
   *
   * @param fromArchive whether the ledger may have later invoices than can be seen
   */
  public Result check(Optional<YearMonth> month, Optional<Pdf> pdf, boolean fromArchive)
      throws IOException {
    CommunityTerms present = CommunityLedger.terms(client);
    InvoiceFile file = file(month.map(InvoiceLedger::number).orElse(0));
    if (pdf.isPresent()) {
      ByteString digest = FinalRun.digest(pdf.get().bytes().toByteArray());
      Optional<InvoiceFile> found =
          month.isPresent()
              ? Optional.of(file).filter(asked -> asked.getInvoice().getDigest().equals(digest))
              : search(file, digest);
      if (found.isEmpty()) {
        String lack =
            "the ledger has no invoice of yours"
                + month.map(named -> " for " + named).orElse("")
                + " with the hash of "
                + pdf.get().name();
        if (fromArchive && (month.isEmpty() || isAwaited(file))) {
          unchecked.add(
              lack + " as far as the archive reaches. Give --month, or check it on the network");
        } else if (isAwaited(file)) {
          unchecked.add(lack + ", but your aggregator has not finished its run");
        } else {
          problems.add(lack + ". It was altered, or it is a preview or somebody else's");
        }
        return result(present, month, Optional.empty());
      }
      file = found.get();
    }
    if (!file.hasRun() || isAwaited(file)) {
      unchecked.add(
          "you have no final invoice" + month.map(named -> " for " + named).orElse("") + " yet");
      return result(present, month, Optional.empty());
    }
    YearMonth invoiced = InvoiceLedger.month(file.getRun());
    CommunityTerms terms = ledger.termsOf(invoiced);
    Optional<InvoiceBody> anchored = open(file);
    Optional<InvoiceBody> due = recompute(file, ZoneId.of(terms.getTimeZone()));
    if (allOpened) {
      compare(file, anchored, due);
    }
    Optional<InvoiceBody> figures = anchored.filter(OwnInvoice::isPrintable);
    if (pdf.isPresent() && figures.isPresent()) {
      read(pdf.get(), figures.get(), terms);
    } else if (anchored.isPresent() && figures.isEmpty()) {
      problems.add("its figures have a date that is none");
    }
    problems.addAll(bills.problems());
    unchecked.addAll(bills.gaps());
    return result(terms, Optional.of(invoiced), figures);
  }

  private Result result(
      CommunityTerms terms, Optional<YearMonth> month, Optional<InvoiceBody> figures) {
    return new Result(
        terms,
        month,
        figures,
        bills.right() + bills.wrong() + bills.unchecked(),
        revisedSince,
        List.copyOf(problems),
        List.copyOf(unchecked));
  }

  private InvoiceFile file(int month) {
    return ledger.file(month, client.identity().id()).join();
  }

  private static boolean isAwaited(InvoiceFile file) {
    return !file.hasInvoice() && !InvoiceLedger.isComplete(file.getRun());
  }

  private Optional<InvoiceFile> search(InvoiceFile latest, ByteString digest) {
    return Stream.iterate(latest, InvoiceFile::hasRun, later -> file(later.getRun().getMonth() - 1))
        .limit(MAX_MONTHS)
        .filter(file -> file.getInvoice().getDigest().equals(digest))
        .findFirst();
  }

  private Optional<InvoiceBody> open(InvoiceFile file) {
    if (!file.hasInvoice()) {
      return Optional.empty();
    }
    Sealer opener = sealer.reading(file);
    if (opener.isForFormerKey(file.getInvoice().getSealed())) {
      unchecked.add("its figures are sealed for your former keys, and have not been sealed again");
      return Optional.empty();
    }
    try {
      InvoiceBody body = opener.openInvoice(file.getInvoice());
      if (body.getVersion() <= InvoiceBuilder.VERSION) {
        return Optional.of(body);
      }
      unchecked.add("its figures were written by a newer release of EVE");
    } catch (CryptoException e) {
      problems.add("its figures on the ledger cannot be read: " + e.getMessage());
    }
    return Optional.empty();
  }

  /** Returns the invoice that the member's bills call for, if they call for one. */
  private Optional<InvoiceBody> recompute(InvoiceFile file, ZoneId zone) {
    InvoiceRun run = file.getRun();
    TimeSpan span = TimeSpan.of(TimeSpan.calendarOf(client), InvoiceLedger.month(run), zone);
    Customer customer = OwnBills.statement(client, span.firstWindow()).join().getCustomer();
    NavigableSet<Long> windows =
        new TreeSet<>(ledger.earlierWindows(run, span, customer.getFirstWindow()));
    LongStream.rangeClosed(Math.max(span.firstWindow(), ledger.firstMetered()), span.lastWindow())
        .forEach(windows::add);
    InvoiceSums sums = new InvoiceSums(sealer, span.calendar(), zone, run);
    List<Long> billedLater = new ArrayList<>();
    bills.read(
        windows.stream().filter(window -> Customers.isActive(customer, window)),
        checked -> {
          bills.count(checked);
          add(sums, checked);
          if (checked.statement().getBillsList().stream()
              .anyMatch(bill -> bill.getSerial() > run.getSerial())) {
            revisedSince++;
            if (InvoiceSums.billAt(checked.statement(), run.getSerial()).isEmpty()) {
              billedLater.add(checked.window());
            }
          }
        });
    NavigableSet<Long> toCome = ledger.revised(run.getSerial(), Long.MAX_VALUE);
    billedLater.stream()
        .filter(window -> !toCome.contains(window))
        .findFirst()
        .ifPresent(
            window ->
                problems.add(
                    "it was made before window "
                        + window
                        + " was billed, which no later invoice takes up"));
    Optional<InvoiceBody> due = sums.bodies().stream().findFirst();
    due.ifPresent(
        body ->
            checkGain(
                run,
                span,
                body,
                !toCome.subSet(span.firstWindow(), true, span.lastWindow(), true).isEmpty()));
    return due.map(
        body ->
            InvoiceSums.withGain(body, run)
                .setNumber(file.getInvoice().getNumber())
                .setIssued(InvoiceLedger.issued(run, zone))
                .build());
  }

  private void add(InvoiceSums sums, OwnBills.Checked checked) {
    boolean opened = !sums.hasClosedBill(checked.statement());
    try {
      sums.add(checked.window(), checked.statement());
    } catch (CryptoException e) {
      opened = false;
    }
    if (allOpened && !opened) {
      unchecked.add(
          "a bill of window "
              + checked.window()
              + " cannot be opened, so the sums cannot be worked out");
    }
    allOpened &= opened;
    aggregatorLostKey |=
        checked.statement().getBillsList().stream()
            .anyMatch(bill -> !Sealer.names(bill.getSealed(), aggregatorKey));
  }

  /** A run that overstates all members' energy would make each honest share too small. */
  private void checkGain(InvoiceRun run, TimeSpan span, InvoiceBody own, boolean revised) {
    if (run.getGainMicros() == 0) {
      return;
    }
    String aggregator = client.identity().certificate().attributes().aggregator();
    List<WindowSettlement.Zone> entries = new ArrayList<>();
    ReadAhead.each(
        LongStream.rangeClosed(span.firstWindow(), span.lastWindow()).boxed(),
        ReadAhead.SMALL_ANSWERS,
        client::window,
        (window, record) ->
            MeteredBill.zoneIn(record.getSettlement(), aggregator).ifPresent(entries::add));
    if (run.getMeteredMwh() < InvoiceSums.meteredMwh(own)) {
      (aggregatorLostKey ? unchecked : problems)
          .add("the gain is shared by less energy than your own");
    } else if (run.getMeteredMwh()
        > entries.stream().mapToLong(WindowSettlement.Zone::getMeteredMwh).sum()) {
      if (revised || entries.stream().anyMatch(entry -> entry.getSerial() > run.getSerial())) {
        unchecked.add("the energy by which the gain was shared has been corrected since");
      } else {
        problems.add("the gain is shared by more energy than the zone's totals have");
      }
    }
  }

  private void compare(
      InvoiceFile file, Optional<InvoiceBody> anchored, Optional<InvoiceBody> due) {
    InvoiceRecord record = file.getInvoice();
    if (file.hasInvoice() != due.isPresent()) {
      problems.add(
          due.isPresent()
              ? "the run has no invoice for you, though you have bills for it"
              : "none of your bills calls for this invoice");
    }
    if (!file.hasInvoice() || due.isEmpty()) {
      return;
    }
    InvoiceBody right = due.get();
    if (aggregatorLostKey
        && !anchored.equals(due)
        && record.getTotalMicros() + record.getGainMicros()
            == Tally.dueMicros(right) + right.getGainMicros()) {
      unchecked.add(
          "its sum follows from your bills, but your aggregator could no longer read the energy in them");
      return;
    }
    compareAmount("the ledger has its sum as", record.getTotalMicros(), Tally.dueMicros(right));
    compareAmount(
        "the ledger has your share of the gain as", record.getGainMicros(), right.getGainMicros());
    anchored
        .filter(body -> !body.equals(right))
        .ifPresent(
            body ->
                problems.add(
                    "these of its figures do not follow from your bills: "
                        + differences(body, right)));
  }

  private static String differences(InvoiceBody given, InvoiceBody right) {
    String named =
        Stream.concat(
                differing(given.getSums(), right.getSums()),
                differing(given, right).filter(name -> !name.equals("sums")))
            .collect(Collectors.joining(", "));
    return named.isEmpty() ? "some that this release does not know" : named;
  }

  private static Stream<String> differing(Message given, Message right) {
    return given.getDescriptorForType().getFields().stream()
        .filter(field -> !given.getField(field).equals(right.getField(field)))
        .map(
            field ->
                field
                    .getName()
                    .replace("_micros", "")
                    .replace("_mwh", " energy")
                    .replace('_', ' '));
  }

  private void compareAmount(String how, long givenMicros, long dueMicros) {
    if (givenMicros != dueMicros) {
      problems.add(
          how
              + " "
              + Micros.text(givenMicros)
              + ", where your bills give "
              + Micros.text(dueMicros));
    }
  }

  private static boolean isPrintable(InvoiceBody body) {
    try {
      Stream.concat(
              Stream.concat(
                  Stream.of(body.getIssued()),
                  body.getDaysList().stream().map(InvoiceBody.Day::getDate)),
              Stream.concat(
                      Stream.of(body.getMonth()),
                      body.getRevisedList().stream().map(InvoiceBody.Revised::getMonth))
                  .map(month -> month + "-01"))
          .map(LocalDate::parse)
          .forEach(Objects::requireNonNull);
      return true;
    } catch (DateTimeException e) {
      return false;
    }
  }

  private void read(Pdf pdf, InvoiceBody body, CommunityTerms terms) throws IOException {
    try {
      InvoiceCheck.problems(pdf.name(), pdf.bytes().toByteArray(), body, terms)
          .forEach(
              problem ->
                  problems.add(
                      "the PDF differs from the anchored figures. "
                          + problem.replaceAll("\\.$", "")));
    } catch (BadInputException anchoredButNoInvoice) {
      problems.add(String.valueOf(anchoredButNoInvoice.getMessage()));
    }
  }
}
