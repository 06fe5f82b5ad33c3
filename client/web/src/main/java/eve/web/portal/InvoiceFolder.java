package eve.web.portal;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.formats.invoice.InvoiceCheck;
import eve.formats.invoice.InvoiceFiles;
import eve.network.community.MemberMonth;
import eve.wire.InvoiceBody;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Optional;

/**
 * The folder into which an aggregator's final runs write. A PDF is handed out only if the ledger
 * has its hash for that member.
 */
record InvoiceFolder(Path folder) {
  Optional<ByteString> pdf(String member, MemberMonth.Invoice invoice) throws IOException {
    Path file = file(member, invoice);
    if (!Files.isRegularFile(file) || Files.size(file) > InvoiceCheck.MAX_BYTES) {
      return Optional.empty();
    }
    return Optional.of(Files.readAllBytes(file))
        .filter(
            bytes ->
                MessageDigest.isEqual(
                    Hashes.sha256(bytes), invoice.anchor().getDigest().toByteArray()))
        .map(ByteString::copyFrom);
  }

  private Path file(String member, MemberMonth.Invoice invoice) {
    return folder.resolve(
        InvoiceFiles.name(
            InvoiceBody.newBuilder()
                .setMember(member)
                .setMonth(invoice.month().toString())
                .setNumber(invoice.anchor().getNumber())
                .build()));
  }
}
