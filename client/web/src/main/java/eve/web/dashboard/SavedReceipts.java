package eve.web.dashboard;

import static eve.formats.Labels.hex;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.google.protobuf.ByteString;
import eve.formats.BadInputException;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.network.receipts.OperationText;
import eve.network.receipts.ReceiptFiles;
import eve.sdk.internal.ProtoJson;
import eve.wire.SavedReceipt;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The ids of a member's latest transactions, from the receipts that its commands have saved. The
 * page offers them for looking up. Used by one thread at a time.
 */
final class SavedReceipts {
  private static final Logger LOG = LoggerFactory.getLogger(SavedReceipts.class);
  private static final int OFFERED = 4;

  /** So much of a transaction's id is in its receipt's name. */
  private static final int NAME_BYTES = 8;

  private final Path folder;
  private @Nullable FileTime readAt;
  private ArrayNode latest = Json.array();

  SavedReceipts(Path folder) {
    this.folder = folder;
  }

  ArrayNode latest() {
    try {
      FileTime changedAt = Files.getLastModifiedTime(folder);
      if (!changedAt.equals(readAt)) {
        latest = Json.array();
        // A file that is still being written fails here, and is read again next time.
        for (Path file : newest()) {
          SavedReceipt.Builder saved = SavedReceipt.newBuilder();
          ProtoJson.read(file, Receipts.MAX_SAVED_BYTES, saved);
          latest
              .addObject()
              .put("id", hex(saved.getReceipt().getEntry().getTransactionId()))
              .put("label", file.getFileName().toString());
        }
        readAt = changedAt;
      }
    } catch (IOException | UncheckedIOException e) {
      LOG.debug("No further receipts to offer from {}", folder, e);
    }
    return latest;
  }

  /** Says what a transaction did, if its receipt is saved here. Any thread may ask. */
  Optional<String> describe(Network network, ByteString id) {
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(folder, "*-" + hex(id.substring(0, NAME_BYTES)) + ".json")) {
      for (Path file : files) {
        SavedReceipt saved = ReceiptFiles.read(file);
        if (saved.getReceipt().getEntry().getTransactionId().equals(id)) {
          return Optional.of(OperationText.of(network, saved).what());
        }
      }
    } catch (IOException | BadInputException | InvalidMessageException e) {
      LOG.debug("No saved receipt in {} says what {} was", folder, hex(id), e);
    }
    return Optional.empty();
  }

  /** A name is a height and a fixed number of characters, so a longer name is a later one. */
  private List<Path> newest() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> file.getFileName().toString().matches("\\d+-\\p{XDigit}+\\.json"))
          .sorted(
              Comparator.comparingInt((Path file) -> file.toString().length())
                  .thenComparing(Comparator.naturalOrder())
                  .reversed())
          .limit(OFFERED)
          .toList();
    }
  }
}
