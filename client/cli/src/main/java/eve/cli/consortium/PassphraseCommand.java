package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.crypto.Keyring;
import eve.crypto.Passphrase;
import eve.crypto.StoredKeys;
import eve.formats.BadInputException;
import eve.network.NetworkFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve passphrase}. */
@Command(
    name = "passphrase",
    description = {
      "Add, change or remove the passphrase of keys. The keys stay the same.",
      "Without a terminal, every command takes the present one from the file that EVE_PASSPHRASE_FILE names, or from the systemd credential eve-passphrase."
    },
    footer =
        "%nExamples:%n  eve passphrase north/admin north/authority%n  eve passphrase /var/lib/eve/replica --new-file /etc/eve/replica.passphrase",
    sortOptions = false)
final class PassphraseCommand implements Callable<Integer> {
  @Parameters(
      arity = "1..*",
      paramLabel = "DIR",
      description = "The folder of an identity, with any meter's, or of an authority.")
  private List<Path> folders = List.of();

  @Option(
      names = "--new-file",
      paramLabel = "FILE",
      description = "Take the new passphrase from this file, and do not ask for it.")
  private @Nullable Path newFile;

  @Option(names = "--remove", description = "Store the keys without a passphrase.")
  private boolean remove;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    Keyring keyring = Keyring.current();
    Optional<Passphrase> given = given(keyring);
    // So the same command finishes a change that was cut short between two folders.
    given.ifPresent(keyring::remember);
    List<StoredKeys> opened =
        folders.stream()
            .flatMap(PassphraseCommand::withMeter)
            .distinct()
            .map(folder -> BadInputException.unlessRead(() -> new StoredKeys(folder)))
            .toList();
    String where =
        opened.stream().map(keys -> keys.folder().toString()).collect(Collectors.joining(", "));
    Passphrase passphrase =
        given.orElseGet(
            () -> BadInputException.unlessRead(() -> keyring.askNew("the keys in " + where)));
    ObjectNode json = Output.object().put("passphrase", !passphrase.isNone());
    ArrayNode done = json.putArray("folders");
    for (StoredKeys keys : opened) {
      keys.store(passphrase);
      output.line(
          "The keys in %s now have %s passphrase.",
          keys.folder(), passphrase.isNone() ? "no" : "the new");
      done.add(keys.folder().toString());
    }
    if (!passphrase.isNone()) {
      output.line("Earlier copies of them are as they were. A service needs it at its next start.");
    }
    output.json(json);
    return 0;
  }

  /** Gives nothing if a person is to be asked. */
  private Optional<Passphrase> given(Keyring keyring) {
    Path file = newFile;
    if (file != null && remove) {
      throw new BadInputException("Give --new-file or --remove, not both.");
    } else if (file != null) {
      return Optional.of(BadInputException.unlessRead(() -> Passphrase.in(file)));
    } else if (!remove && !keyring.canAsk()) {
      throw new BadInputException(
          "There is no terminal to ask at. Name a file with the new passphrase in --new-file, or say --remove.");
    }
    return remove ? Optional.of(Passphrase.NONE) : Optional.empty();
  }

  private static Stream<Path> withMeter(Path folder) {
    if (!Files.exists(folder.resolve("keys.pem"))) {
      throw new BadInputException(
          folder + " holds no keys.pem. Name the folder of an identity or of an authority.");
    }
    Path meter = folder.resolve(NetworkFolder.METER);
    return Files.exists(meter.resolve("keys.pem")) ? Stream.of(folder, meter) : Stream.of(folder);
  }
}
