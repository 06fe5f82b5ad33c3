package eve.cli.prosumer;

import static eve.formats.Labels.hex;
import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.ledger.Decoder;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.ledger.Transaction;
import eve.network.NetworkFolder;
import eve.sdk.internal.ProtoJson;
import eve.wire.Code;
import eve.wire.Header;
import eve.wire.Operation;
import eve.wire.Receipt;
import eve.wire.Result;
import eve.wire.SavedReceipt;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve receipt}. */
@Command(
    name = "receipt",
    description =
        "Check a saved receipt against the genesis alone. Exits with 1 if it proves nothing.",
    footer =
        "%nExample:%n  eve receipt home/receipts/52-9c1e0b7d44a2f310.json --genesis genesis.json")
public final class ReceiptCommand implements Callable<Integer> {
  private static final int MAX_BYTES = 4 * Limits.MAX_TRANSACTION_BYTES;

  @Parameters(paramLabel = "FILE", description = "From the folder 'receipts' of an identity.")
  private Path file = Path.of("");

  @Option(
      names = "--genesis",
      paramLabel = "FILE",
      description = "The network's genesis (default: the one in a folder above the receipt).")
  private @Nullable Path genesis;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    SavedReceipt saved =
        BadInputException.unlessRead(
            () -> {
              SavedReceipt.Builder read = SavedReceipt.newBuilder();
              ProtoJson.read(file, MAX_BYTES, read);
              return read.build();
            });
    if (saved.getFormatVersion() < 1 || saved.getFormatVersion() > Receipts.SAVED_FORMAT) {
      throw new BadInputException(
          file
              + " has format "
              + saved.getFormatVersion()
              + ", and this EVE reads receipts up to format "
              + Receipts.SAVED_FORMAT
              + ".");
    }
    Network network =
        NetworkFolder.network(
            genesis == null ? file.toAbsolutePath().resolveSibling(".") : genesis);
    ObjectNode json = Output.object();
    try {
      describe(saved.getReceipt(), Receipts.check(network, saved), json.put("valid", true));
    } catch (InvalidMessageException | InvalidProtocolBufferException e) {
      output.line("This receipt proves nothing: %s.", String.valueOf(e.getMessage()));
      json.put("valid", false).put("problem", e.getMessage());
    }
    output.json(json);
    return json.get("valid").asBoolean() ? 0 : 1;
  }

  private void describe(Receipt receipt, Transaction transaction, ObjectNode json)
      throws InvalidProtocolBufferException {
    Header header = receipt.getBlock().getHeader();
    Result result = receipt.getEntry().getResult();
    String operation =
        label(
            Decoder.known(Operation.parser(), transaction.operation(), Limits.MAX_OPERATION_WEIGHT)
                .getKindCase());
    String id = hex(transaction.id());
    String signer = hex(transaction.signer());
    Instant time = Instant.ofEpochMilli(header.getTimeMillis());
    output.line(
        "The receipt is good: %d replicas signed block %d of %s.",
        receipt.getBlock().getSignaturesCount(), header.getHeight(), time);
    output.line(
        "Transaction %s (%s) by the key %s %s.",
        id,
        operation,
        signer,
        result.getCode() == Code.OK
            ? "took effect"
            : "was refused ("
                + result.getCode()
                + ")"
                + (result.getMessage().isEmpty() ? "" : ": " + result.getMessage()));
    if (Receipts.hasUnprovenReason(receipt)) {
      output.line("The receipt proves the refusal and its code, but not those words.");
    }
    json.put("transaction", id)
        .put("operation", operation)
        .put("signer", signer)
        .put("height", header.getHeight())
        .put("time", time.toString())
        .put("code", result.getCode().name())
        .put("message", result.getMessage())
        .put("message_proven", !Receipts.hasUnprovenReason(receipt));
  }
}
