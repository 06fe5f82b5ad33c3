package eve.network.receipts;

import eve.crypto.Certificate;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.network.NetworkFolder;
import eve.sdk.EveClient;
import eve.sdk.internal.GenesisFile;
import eve.sdk.internal.ProtoJson;
import eve.wire.Header;
import eve.wire.SavedReceipt;
import java.io.IOException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Finds and reads saved receipts. */
public final class ReceiptFiles {

  private static final Duration PATIENCE = Duration.ofSeconds(5);
  private static final int MAX_FILES = 100_000;
  private static final int MAX_DEPTH = 16;

  private static final Pattern JSON = Pattern.compile("(?is).*\\.json");

  /** What else EVE keeps in a network's folder, and the side files that macOS adds to a copy. */
  private static final Pattern OTHER_JSON =
      Pattern.compile(
          "(genesis|epochs|backup|community|community-link|readings|.*\\.public|.*\\.compiler|\\._.*)\\.json");

  /** The folder of an identity, and its certificate. */
  record Owner(Path folder, Certificate certificate) {}

  private ReceiptFiles() {}

  /** Reads a file, and checks no more than its form. */
  public static SavedReceipt read(Path file) {
    if (Files.isDirectory(file)) {
      throw new BadInputException(
          file + " is a folder that cannot be read, or lies more than " + MAX_DEPTH + " deep.");
    }
    SavedReceipt saved =
        BadInputException.unlessRead(
            () -> {
              SavedReceipt.Builder read = SavedReceipt.newBuilder();
              ProtoJson.read(file, Receipts.MAX_SAVED_BYTES, read);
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
    return saved;
  }

  /**
   * Returns the files that were named, and every JSON file below the folders that were. What cannot
   * be looked into is among them, so that it fails when it is read and is not passed over.
   */
  public static List<Path> below(List<Path> named) throws IOException {
    List<Path> found = new ArrayList<>();
    for (Path path : named) {
      if (Files.isDirectory(path)) {
        Files.walkFileTree(
            path, Set.of(FileVisitOption.FOLLOW_LINKS), MAX_DEPTH, new Gatherer(found));
      } else {
        found.add(path);
      }
    }
    if (found.size() > MAX_FILES) {
      throw new BadInputException(
          "These are more than " + MAX_FILES + " receipts. Name fewer folders at a time.");
    }
    if (found.isEmpty()) {
      throw new BadInputException(
          "There is no receipt in "
              + String.join(", ", named.stream().map(Path::toString).toList())
              + ". Commands save them in the folder 'receipts' of the identity that they act as.");
    }
    return found.stream().sorted().toList();
  }

  /** Returns the identity, or its meter, in whose folder a receipt lies, if it passes a test. */
  static Optional<Owner> owner(Path file, Predicate<Certificate> test) {
    Path home = file.toAbsolutePath().resolveSibling("..").normalize();
    for (Path folder : List.of(home, home.resolve(NetworkFolder.METER))) {
      Optional<Certificate> certificate = NetworkFolder.certificate(folder).filter(test);
      if (certificate.isPresent()) {
        return Optional.of(new Owner(folder, certificate.get()));
      }
    }
    return Optional.empty();
  }

  /**
   * Asks the network for a receipt's block, as the member in whose folder it lies or else as any
   * beside the genesis. Returns whether the block is the network's; nothing if that cannot be told.
   */
  public static Optional<Boolean> confirm(Network network, Path genesis, Path file, Header block)
      throws IOException {
    Path home =
        owner(file, network::vouchesFor)
            .map(Owner::folder)
            .orElse(GenesisFile.find(genesis).toAbsolutePath().resolveSibling("."));
    try (EveClient client = new NetworkFolder(home).connect(network)) {
      return Optional.of(
          client.withTimeout(PATIENCE).header(block.getHeight()).join().getHeader().equals(block));
    } catch (BadInputException | CompletionException noKeysOrNoAnswer) {
      return Optional.empty();
    }
  }

  private static final class Gatherer extends SimpleFileVisitor<Path> {
    private final List<Path> found;

    Gatherer(List<Path> found) {
      this.found = found;
    }

    @Override
    public FileVisitResult visitFile(Path file, BasicFileAttributes kind) {
      String name = String.valueOf(file.getFileName());
      // A link is seen as one only if it leads nowhere.
      boolean wanted =
          kind.isDirectory()
              || (kind.isSymbolicLink() && name.equals(NetworkFolder.RECEIPTS))
              || (!kind.isOther()
                  && JSON.matcher(name).matches()
                  && !OTHER_JSON.matcher(name).matches());
      return wanted ? add(file) : FileVisitResult.CONTINUE;
    }

    @Override
    public FileVisitResult visitFileFailed(Path file, IOException problem) {
      return problem instanceof FileSystemLoopException ? FileVisitResult.CONTINUE : add(file);
    }

    private FileVisitResult add(Path file) {
      found.add(file);
      return found.size() > MAX_FILES ? FileVisitResult.TERMINATE : FileVisitResult.CONTINUE;
    }
  }
}
