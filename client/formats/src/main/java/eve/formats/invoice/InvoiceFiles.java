package eve.formats.invoice;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.crypto.DurableFile;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.formats.community.Member;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceBody;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.UUID;

/**
 * Writes an invoice run into a folder. Previews and final invoices never share a name, and a final
 * one is never replaced.
 */
public final class InvoiceFiles {
  private static final int LONGEST_PART = 40;
  private static final int BATCH = 256;

  /** An invoice to be written. */
  public record Invoice(InvoiceBody body, Member member, InvoicePdf.Options options) {}

  private record Printed(Path path, boolean preview, byte[] bytes) {}

  private InvoiceFiles() {}

  /** Returns a name that is safe on any disk, and another for each member. */
  public static String name(InvoiceBody body) {
    String id = body.getMember();
    String plain =
        Normalizer.normalize(id, Normalizer.Form.NFD)
            .replaceAll("\\p{M}", "")
            .toLowerCase(Locale.ROOT)
            .replaceAll("[^a-z0-9-]+", "-");
    if (!plain.equals(id) || plain.length() > LONGEST_PART) {
      // No plain name has an underscore, so none can be mistaken for this one.
      plain =
          plain.substring(0, Math.min(plain.length(), LONGEST_PART))
              + "_"
              + UUID.nameUUIDFromBytes(id.getBytes(UTF_8))
                  .toString()
                  .replace("-", "")
                  .substring(0, 12);
    }
    return (body.getNumber() == 0 ? "preview-" : "invoice-") + stem(body) + "-" + plain + ".pdf";
  }

  private static String stem(InvoiceBody body) {
    return YearMonth.parse(body.getMonth())
        + (body.getNumber() == 0 ? "" : String.format(Locale.ROOT, "-%06d", body.getNumber()));
  }

  /**
   * Writes the PDFs and the bookkeeper's table of a run, which has an invoice at least.
   *
   * @return the table's path
   */
  public static Path write(
      Path folder, CommunityFile community, CommunityTerms terms, List<Invoice> invoices)
      throws IOException {
    prepare(folder);
    InvoicePdf printer = new InvoicePdf(community, terms);
    InvoiceTable table = new InvoiceTable(terms);
    for (int from = 0; from < invoices.size(); from += BATCH) {
      List<Printed> batch = new ArrayList<>();
      for (Invoice invoice : invoices.subList(from, Math.min(invoices.size(), from + BATCH))) {
        InvoiceBody body = invoice.body();
        batch.add(
            new Printed(
                folder.resolve(name(body)),
                body.getNumber() == 0,
                printer.render(body, invoice.member(), invoice.options())));
        table.add(body, invoice.member(), invoice.options().othersMissing());
      }
      DurableFile.inBulk(batch, InvoiceFiles::save);
    }
    InvoiceBody first = invoices.get(0).body();
    return save(
        new Printed(
            folder.resolve(tableName(first)),
            first.getNumber() == 0,
            table.text().getBytes(UTF_8)));
  }

  /** Returns the name of the bookkeeper's table of the run that begins with this invoice. */
  public static String tableName(InvoiceBody first) {
    return (first.getNumber() == 0 ? "previews-" : "invoices-") + stem(first) + ".csv";
  }

  /** Makes the folder, and refuses one that cannot take a run. */
  public static void prepare(Path folder) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new BadInputException(folder + ": is a file. Name a folder for the invoices.");
    }
    if (!Files.isWritable(DurableFile.createFolders(folder))) {
      throw new BadInputException(folder + ": cannot be written to. Name another folder.");
    }
  }

  /** Writes a final file unless one is there, and tells whether that then has these bytes. */
  public static boolean create(Path file, byte[] bytes) throws IOException {
    if (Files.exists(file)) {
      return Arrays.equals(TextFile.bytes(file), bytes);
    }
    DurableFile.create(file, out -> out.write(bytes));
    return true;
  }

  private static Path save(Printed file) throws IOException {
    if (file.preview()) {
      DurableFile.replace(file.path(), out -> out.write(file.bytes()));
    } else if (!create(file.path(), file.bytes())) {
      throw new BadInputException(
          file.path()
              + ": is there already with other content, and a final invoice is never replaced");
    }
    return file.path();
  }
}
