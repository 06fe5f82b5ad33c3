package eve.cli.prosumer;

import static eve.formats.Labels.hex;
import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.cli.console.Amounts;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Identity;
import eve.formats.BadInputException;
import eve.ledger.Decoder;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.ledger.Transaction;
import eve.network.NetworkFolder;
import eve.network.receipts.ReceiptFiles;
import eve.network.receipts.ReceiptSurvey;
import eve.wire.Code;
import eve.wire.Header;
import eve.wire.Operation;
import eve.wire.Receipt;
import eve.wire.Result;
import eve.wire.SavedReceipt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve receipt}. */
@Command(
    name = "receipt",
    description = {
      "Check a saved receipt against the genesis alone. Exits with 1 if it proves nothing.",
      "With --as, list the receipts that the running network no longer holds, as after all replicas were restored. Exits with 0 if it holds all, 4 if some are lost, and 3 if that cannot be told of some."
    },
    footer =
        "%nExamples:%n  eve receipt home/receipts/52-9c1e0b7d44a2f310.json --genesis genesis.json%n  eve receipt --as north/admin north")
public final class ReceiptCommand implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "FILE",
      description =
          "From the folder 'receipts' of an identity. With --as, also a folder, for all receipts below it.")
  private Path file = Path.of("");

  @Parameters(index = "1..*", paramLabel = "MORE", description = "With --as: more of either.")
  private List<Path> more = List.of();

  @Option(
      names = "--as",
      paramLabel = "IDENTITY_DIR",
      description = "Ask the running network, as this member.")
  private @Nullable Path asker;

  @Option(
      names = "--genesis",
      paramLabel = "FILE",
      description =
          "The network's genesis (default: the one in a folder above the receipt, or that of --as).")
  private @Nullable Path genesis;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    if (asker != null) {
      return survey(IdentityOptions.of(asker, genesis));
    }
    if (!more.isEmpty() || Files.isDirectory(file)) {
      throw new BadInputException(
          "Name one receipt's file. For many, or a folder, add --as IDENTITY_DIR: the network is then asked which it holds.");
    }
    SavedReceipt saved = ReceiptFiles.read(file);
    Path where = genesis == null ? file.toAbsolutePath().resolveSibling(".") : genesis;
    Network network = NetworkFolder.network(where);
    ObjectNode json = Output.object();
    try {
      Transaction transaction = Receipts.check(network, saved);
      Header block = saved.getReceipt().getBlock().getHeader();
      Optional<Boolean> confirmed =
          Receipts.isVouchedFor(network, saved)
              ? Optional.of(true)
              : ReceiptFiles.confirm(network, where, file, block);
      if (!confirmed.orElse(true)) {
        throw new InvalidMessageException(
            "the replicas that signed it have been removed, and the present ones have another block "
                + block.getHeight());
      }
      describe(
          saved.getReceipt(),
          transaction,
          json.put("valid", true).put("confirmed", confirmed.isPresent()));
      if (confirmed.isEmpty()) {
        output.line(
            "Warning: the replicas that signed it have been removed, and the present ones could not be asked. Whoever has the old keys could have made it up: check it with --as before you act on it.");
      }
    } catch (InvalidMessageException | InvalidProtocolBufferException e) {
      output.line("This receipt proves nothing: %s.", String.valueOf(e.getMessage()));
      json.put("valid", false).put("problem", e.getMessage());
    }
    output.json(json);
    return json.get("valid").asBoolean() ? 0 : 1;
  }

  private int survey(IdentityOptions as) throws IOException {
    // Listed first, so that no receipt is newer than the chain with which it is compared.
    List<Path> files = ReceiptFiles.below(Stream.concat(Stream.of(file), more.stream()).toList());
    Identity identity = as.identity();
    try (ReceiptSurvey survey = new ReceiptSurvey(as.networkOf(identity), identity)) {
      return new LostReceipts(survey.of(files, new Amounts(survey.currency())::text), output)
          .report();
    }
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
