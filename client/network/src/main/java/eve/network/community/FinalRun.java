package eve.network.community;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.billing.Sealer;
import eve.billing.Tally;
import eve.crypto.DurableFile;
import eve.crypto.Hashes;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.formats.community.Language;
import eve.formats.invoice.InvoiceFiles;
import eve.formats.invoice.InvoicePdf;
import eve.formats.invoice.InvoiceTable;
import eve.sdk.EveClient;
import eve.wire.Customer;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceRecord;
import eve.wire.InvoiceRun;
import eve.wire.InvoicesPost;
import eve.wire.Operation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Numbers, writes and anchors a month's invoices, or finishes a run that has begun. All that goes
 * into a PDF is the same each time, while the members table is. It belongs to one thread.
 */
public final class FinalRun {
  /** An invoice with 31 days and 14 corrected months has under 5 kB. */
  private static final int CHUNK = 100;

  private static final String SALT = "eve invoice salt";

  private final EveClient client;
  private final InvoiceLedger ledger;
  private final InvoiceDraft draft;
  private final Path folder;
  private final Optional<Language> language;
  private final Addressees addressees;
  private final InvoicePdf printer;
  private final boolean lacksReadings;
  private final List<Path> lost = new ArrayList<>();

  /**
   * What a run came to.
   *
   * @param table absent if there is no invoice
   * @param anchored how many invoices this call put on the ledger
   * @param lost anchored invoices that are not in the folder, and no longer come out the same
   * @param tableKept the table that is there differs from what would be written now
   */
  public record Outcome(
      InvoiceRun run,
      List<InvoiceBody> invoices,
      Optional<Path> table,
      int anchored,
      List<Path> lost,
      boolean tableKept) {}

  private record Printed(InvoiceBody body, ByteString pdf) {}

  public FinalRun(
      EveClient aggregator,
      InvoiceDraft draft,
      CommunityFile community,
      Path folder,
      Optional<Language> language)
      throws IOException {
    client = aggregator;
    this.draft = draft;
    this.folder = folder;
    this.language = language;
    ledger = new InvoiceLedger(client);
    addressees = new Addressees(community);
    printer = new InvoicePdf(community, draft.terms());
    lacksReadings = draft.lacksReadings();
  }

  /** The draft must have nothing that blocks it. */
  public Outcome finish() throws IOException {
    InvoiceFiles.prepare(folder);
    if (!draft.begun()) {
      // The ledger gives the numbers and the date, which the PDFs show.
      post(draft.run(), List.of());
    }
    InvoiceRun run = ledger.file(draft.run().getMonth(), "").join().getRun();
    if (run.getInvoices() != draft.invoices().size()
        || run.getMeteredMwh()
            != draft.invoices().stream().mapToLong(InvoiceSums::meteredMwh).sum()) {
      throw new IllegalStateException(
          "The final run of "
              + draft.month()
              + " on the ledger does not follow from the month's bills. Another program has begun it.");
    }
    List<InvoiceBody> invoices =
        IntStream.range(0, run.getInvoices())
            .mapToObj(
                k ->
                    draft.invoices().get(k).toBuilder()
                        .setNumber(run.getFirstNumber() + k)
                        .setIssued(InvoiceLedger.issued(run, draft.zone()))
                        .build())
            .toList();
    for (InvoiceBody anchored : invoices.subList(0, run.getPosted())) {
      restore(anchored);
    }
    Map<String, Customer> customers = new HashMap<>();
    client
        .register(client.identity().id())
        .join()
        .forEach(customer -> customers.put(customer.getId(), customer));
    for (int from = run.getPosted(); from < invoices.size(); from += CHUNK) {
      anchor(run, invoices.subList(from, Math.min(invoices.size(), from + CHUNK)), customers);
    }
    Optional<Path> path =
        invoices.stream().findFirst().map(first -> folder.resolve(InvoiceFiles.tableName(first)));
    boolean kept = path.isPresent() && !writeTable(path.get(), invoices);
    return new Outcome(
        run, invoices, path, invoices.size() - run.getPosted(), List.copyOf(lost), kept);
  }

  private void anchor(InvoiceRun run, List<InvoiceBody> chunk, Map<String, Customer> customers)
      throws IOException {
    List<Printed> printed = new ArrayList<>();
    for (InvoiceBody body : chunk) {
      printed.add(
          new Printed(
              body,
              ByteString.copyFrom(
                  render(body, language.orElse(addressees.language(body.getMember()))))));
    }
    // Otherwise a crash could leave a hash on the ledger whose file never existed.
    DurableFile.inBulk(printed, this::write);
    Sealer sealer = new Sealer(client.network(), client.identity());
    post(
        run,
        printed.stream()
            .map(
                invoice ->
                    InvoiceRecord.newBuilder()
                        .setProsumer(invoice.body().getMember())
                        .setNumber(invoice.body().getNumber())
                        .setDigest(digest(invoice.pdf().toByteArray()))
                        .setSealed(
                            sealer.sealInvoice(
                                requireNonNull(customers.get(invoice.body().getMember())),
                                invoice.body()))
                        .setTotalMicros(Tally.dueMicros(invoice.body()))
                        .setGainMicros(invoice.body().getGainMicros())
                        .build())
            .toList());
  }

  private Path write(Printed invoice) throws IOException {
    Path path = folder.resolve(InvoiceFiles.name(invoice.body()));
    if (!InvoiceFiles.create(path, invoice.pdf().toByteArray())) {
      throw new BadInputException(
          path
              + ": is there already with other content, which this run has not anchored. Move it away, and run this again.");
    }
    return path;
  }

  /** Makes sure that the folder has an invoice that is anchored already. */
  private void restore(InvoiceBody body) throws IOException {
    ByteString anchored =
        ledger.file(draft.run().getMonth(), body.getMember()).join().getInvoice().getDigest();
    Path path = folder.resolve(InvoiceFiles.name(body));
    if (Files.exists(path)) {
      if (!digest(TextFile.bytes(path)).equals(anchored)) {
        throw new BadInputException(
            path
                + ": is not the invoice that is anchored under this number, and is never replaced. Move it away, and run this again.");
      }
      return;
    }
    for (Language tried : Language.values()) {
      byte[] pdf = render(body, tried);
      if (digest(pdf).equals(anchored)) {
        write(new Printed(body, ByteString.copyFrom(pdf)));
        return;
      }
    }
    lost.add(path);
  }

  private boolean writeTable(Path path, List<InvoiceBody> invoices) throws IOException {
    InvoiceTable table = new InvoiceTable(draft.terms());
    invoices.forEach(body -> table.add(body, addressees.of(body.getMember()), lacksReadings));
    return InvoiceFiles.create(path, table.text().getBytes(UTF_8));
  }

  /** An Ed25519 signature is the same each time, and nobody can make it without the key. */
  private byte[] render(InvoiceBody body, Language chosen) throws IOException {
    byte[] salt =
        client
            .identity()
            .signingKey()
            .sign(
                SALT,
                client
                    .network()
                    .id()
                    .concat(ByteString.copyFromUtf8(Long.toString(body.getNumber())))
                    .toByteArray());
    return printer.render(
        body,
        addressees.of(body.getMember()),
        new InvoicePdf.Options(chosen, lacksReadings, ByteString.copyFrom(salt)));
  }

  private void post(InvoiceRun run, List<InvoiceRecord> invoices) {
    client
        .submit(
            Operation.newBuilder()
                .setPostInvoices(InvoicesPost.newBuilder().setRun(run).addAllInvoices(invoices))
                .build())
        .join();
  }

  static ByteString digest(byte[] pdf) {
    return ByteString.copyFrom(Hashes.sha256(pdf));
  }
}
