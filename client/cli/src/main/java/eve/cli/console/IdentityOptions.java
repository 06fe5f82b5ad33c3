package eve.cli.console;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.crypto.Attributes;
import eve.crypto.DurableFile;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.ledger.Network;
import eve.network.FolderDirectory;
import eve.network.NetworkFolder;
import eve.sdk.Connection;
import eve.sdk.EveClient;
import eve.sdk.internal.GenesisFile;
import eve.sdk.internal.ProtoJson;
import eve.sdk.internal.Transport;
import eve.wire.Receipt;
import eve.wire.SavedReceipt;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/** The options of a command that acts as a member of a running network. */
public final class IdentityOptions {

  private static final Logger LOG = LoggerFactory.getLogger(IdentityOptions.class);

  @Option(
      names = "--as",
      required = true,
      paramLabel = "IDENTITY_DIR",
      description = "The folder with your certificate and keys.")
  private Path folder = Path.of("");

  @Option(
      names = "--genesis",
      paramLabel = "FILE",
      description = "The network's genesis.json, if it is not in or above that folder.")
  private @Nullable Path genesis;

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description = "How long to wait for the ledger's answer (default: ${DEFAULT-VALUE}).")
  private int timeoutSeconds = 30;

  private final AtomicReference<@Nullable Path> lastReceipt = new AtomicReference<>();

  /** Returns the options for one of the many members that a command acts as. */
  public static IdentityOptions of(Path folder, @Nullable Path genesis) {
    IdentityOptions options = new IdentityOptions();
    options.folder = folder;
    options.genesis = genesis;
    return options;
  }

  public Path folder() {
    return folder;
  }

  public Identity identity() {
    return NetworkFolder.identity(folder);
  }

  public Network network() {
    return BadInputException.unlessRead(() -> GenesisFile.load(genesisPath()));
  }

  /** Returns the folder that holds the genesis; none before an organisation has joined. */
  public Optional<Path> genesisFolder() {
    try {
      return Optional.ofNullable(
          GenesisFile.find(genesisPath()).toAbsolutePath().normalize().getParent());
    } catch (IOException none) {
      return Optional.empty();
    }
  }

  private Path genesisPath() {
    return genesis == null ? folder : genesis;
  }

  /** Connects, and keeps the receipt of each transaction in the identity's folder. */
  public EveClient connect(Role... roles) {
    return connect(identity(), roles);
  }

  /** Connects as an identity that belongs with this one, such as its meter. */
  public EveClient connect(Identity identity, Role... roles) {
    return connect(identity, live -> live, roles);
  }

  EveClient connect(Identity identity, UnaryOperator<Transport> way, Role... roles) {
    Ranges.within("--timeout", timeoutSeconds, 1, 1800);
    Network network = networkOf(identity, roles);
    if (!identity.certificate().validity().holdsAt(System.currentTimeMillis())) {
      throw new IllegalStateException(
          "The certificate of "
              + identity
              + " holds from "
              + identity.certificate().validity().from()
              + " until "
              + identity.certificate().validity().until()
              + ". Check this machine's clock, or ask its admin to run 'eve renew'.");
    }
    return EveClient.over(way.apply(new Connection(network, identity, genesisPath())), identity)
        .withTimeout(Duration.ofSeconds(timeoutSeconds))
        .withReceipts(this::keep);
  }

  /** Returns the network, once the identity is known to be of it and to have one of these roles. */
  public Network networkOf(Identity identity, Role... roles) {
    Attributes who = identity.certificate().attributes();
    if (roles.length > 0 && !List.of(roles).contains(who.role())) {
      throw new BadInputException(
          folder
              + " holds the identity of "
              + identity
              + ". This is for: "
              + Arrays.stream(roles).map(Role::label).collect(Collectors.joining(" or "))
              + ".");
    }
    Network network = network();
    if (!new FolderDirectory(genesisPath(), identity).belongsTo(network)) {
      throw new BadInputException(
          folder + " holds an identity of another network than this genesis describes.");
    }
    return network;
  }

  /** Says where the last receipt is, in the text and in the JSON, and prints the JSON. */
  public void report(Output output, ObjectNode json) {
    Path receipt = lastReceipt.get();
    if (receipt != null) {
      output.line("Receipt: %s", receipt);
      json.put("receipt", receipt.toString());
    }
    output.json(json);
  }

  private void keep(SavedReceipt saved) {
    Receipt receipt = saved.getReceipt();
    Path file =
        folder
            .resolve(NetworkFolder.RECEIPTS)
            .resolve(
                receipt.getBlock().getHeader().getHeight()
                    + "-"
                    + HexFormat.of()
                        .formatHex(receipt.getEntry().getTransactionId().toByteArray(), 0, 8)
                    + ".json");
    try {
      DurableFile.createFolders(folder.resolve(NetworkFolder.RECEIPTS));
      DurableFile.replace(file, DurableFile.text(ProtoJson.write(saved)));
      lastReceipt.set(file);
    } catch (IOException e) {
      // The transaction has taken effect all the same, and the command must say so.
      LOG.warn("The receipt could not be saved as {}: {}", file, e.toString());
    }
  }
}
