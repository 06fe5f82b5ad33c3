package eve.network;

import eve.contracts.Contracts;
import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.DurableFile;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.StoredKeys;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.ledger.Epoch;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.sdk.Connection;
import eve.sdk.EveClient;
import eve.sdk.internal.GenesisFile;
import eve.wire.VotedAuthority;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Where things lie in the folder of a whole network, or of one member's part of it. A community's
 * has the identities of its daily work at the top.
 */
public record NetworkFolder(Path root) {
  /** The folder, below a replica's or a backup's, that holds its store. */
  public static final String DATA = "data";

  /** The folder, below a replica's, that holds its archive unless another is named. */
  public static final String ARCHIVE = "archive";

  /** The folder, below a prosumer's, that holds its meter's identity. */
  public static final String METER = "meter";

  /** The folder, below an identity's, that holds the proofs of its transactions. */
  public static final String RECEIPTS = "receipts";

  private static final String NEW = "new-";
  private static final String FIRST_ZONE = Charter.nameOf(1);

  public NetworkFolder {
    root = root.toAbsolutePath().normalize();
  }

  public Path replica(int replica) {
    return root.resolve("replicas").resolve(Integer.toString(replica));
  }

  /** Where a replica's identity lies until the network gives it a number. */
  public Path newReplica(int index) {
    return root.resolve("replicas").resolve(NEW + (index + 1));
  }

  /**
   * Renames the folders of those new replicas that the network lists by now, which it asks. Returns
   * the network as it then knows it.
   */
  public Network numberReplicas(Network given) throws IOException {
    Network network = given;
    for (Path home : replicas()) {
      if (isUnnumbered(home)) {
        Identity identity = identity(home);
        if (network.replicaOf(identity.certificate()).isEmpty()) {
          network = new FolderDirectory(root, identity).lookUp(network);
        }
        OptionalInt id = network.replicaOf(identity.certificate());
        if (id.isPresent()) {
          Files.move(home, replica(id.getAsInt()));
        }
      }
    }
    return network;
  }

  /** One with a store is in use under its first name, and keeps that. */
  public static boolean isUnnumbered(Path home) {
    return String.valueOf(home.getFileName()).startsWith(NEW) && !Files.exists(home.resolve(DATA));
  }

  /** Returns the folders of the replicas that are here, in the order of their names' numbers. */
  public List<Path> replicas() {
    Path all = root.resolve("replicas");
    if (!Files.isDirectory(all)) {
      return List.of();
    }
    try (Stream<Path> folders = Files.list(all)) {
      return folders
          .filter(Files::isDirectory)
          .sorted(
              Comparator.comparingInt((Path each) -> each.toString().length())
                  .thenComparing(Comparator.naturalOrder()))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Path aggregator(String name) {
    return isCommunity()
        ? organisation(name).resolve("aggregator")
        : root.resolve("aggregators").resolve(name);
  }

  /** Returns the aggregators whose identities are here, in the order of their zones. */
  public List<String> aggregators() {
    return IntStream.rangeClosed(0, Limits.MAX_ZONES)
        .mapToObj(Charter::nameOf)
        .filter(name -> Files.isDirectory(aggregator(name)))
        .toList();
  }

  /** Makes the folder, and refuses one that holds anything. */
  public void requireEmpty() throws IOException {
    if (Files.exists(root) && !Files.isDirectory(root)) {
      throw new BadInputException(root + " is a file. Name a new or an empty folder.");
    }
    try (Stream<Path> entries = Files.list(DurableFile.createFolders(root))) {
      if (entries.findAny().isPresent()) {
        throw new BadInputException(
            root + " is not empty, and nothing in it was changed. Name a new or an empty folder.");
      }
    }
  }

  public Path authority(String organisation) {
    return organisation(organisation).resolve("authority");
  }

  public Path admin(String organisation) {
    return organisation(organisation).resolve("admin");
  }

  /** The identity of a prosumer or a sensor that the program itself named. */
  public Path member(String organisation, String id) {
    if (isCommunity()
        && organisation.equals(Charter.UTILITY)
        && List.of(Consortium.GRID, Consortium.METER_OPERATOR).contains(id)) {
      return root.resolve(id.equals(Consortium.GRID) ? "supplier" : id);
    }
    return members(organisation).resolve(id);
  }

  public Path members(String organisation) {
    return organisation(organisation).resolve("members");
  }

  public Path log(String service) {
    return root.resolve("logs").resolve(service + ".log");
  }

  Path run() {
    return root.resolve("run");
  }

  Path processRecord(String service) {
    return run().resolve(service + ".pid");
  }

  /** Reads the genesis in or above a folder that a user named. */
  public static Network network(Path folder) {
    try {
      Network network = GenesisFile.load(folder);
      try {
        new Contracts(network).genesis();
      } catch (IllegalArgumentException e) {
        throw new IOException(GenesisFile.find(folder) + ": " + e.getMessage(), e);
      }
      return network;
    } catch (IOException e) {
      throw new BadInputException(String.valueOf(e.getMessage()), e);
    }
  }

  /** Reads the identity in a folder that a user named. */
  public static Identity identity(Path folder) {
    return BadInputException.unlessRead(() -> Identity.load(folder));
  }

  /**
   * Returns an identity in or below this folder; one that is not void and has no passphrase, if
   * there is one.
   */
  public Identity anyIdentity(Network network) {
    Stream<Path> members =
        aggregators().stream().flatMap(name -> Stream.of(admin(name), aggregator(name)));
    Stream<Path> replicas =
        network.everyId().stream().sorted(Comparator.reverseOrder()).map(this::replica);
    return identity(
        Stream.of(Stream.of(root, root.resolve("admin")), members, replicas)
            .flatMap(folders -> folders)
            .filter(folder -> Files.isReadable(folder.resolve("keys.pem")))
            .min(
                Comparator.comparing((Path folder) -> isSuperseded(network, folder))
                    .thenComparing(StoredKeys::havePassphrase))
            .orElse(root));
  }

  /**
   * Tells whether a folder holds an admin's or an aggregator's keys that a new authority has made
   * void.
   */
  public static boolean isSuperseded(Network network, Path folder) {
    List<VotedAuthority> voted = network.epoch().roster().getAuthoritiesList();
    return !voted.isEmpty()
        && certificate(folder).filter(own -> isSuperseded(voted, own)).isPresent();
  }

  private static boolean isSuperseded(List<VotedAuthority> voted, Certificate certificate) {
    Attributes who = certificate.attributes();
    return (who.role() == Role.ADMIN || who.role() == Role.AGGREGATOR)
        && voted.stream()
            .anyMatch(
                authority ->
                    authority.getOrganisation().equals(who.aggregator())
                        && !Epoch.hasIssued(authority, certificate));
  }

  /** Returns the certificate in a folder, if one can be read. It opens no keys. */
  public static Optional<Certificate> certificate(Path folder) {
    try {
      return Optional.of(CertificateFiles.certificatesIn(folder.resolve("certificate.pem")).get(0));
    } catch (IOException noIdentity) {
      return Optional.empty();
    }
  }

  /** Connects as {@link #anyIdentity}, and keeps the epochs that it sees. */
  public EveClient connect(Network network) {
    Identity identity = anyIdentity(network);
    return EveClient.over(new Connection(network, identity, root), identity);
  }

  private Path organisation(String name) {
    if (!isCommunity()) {
      return root.resolve("organisations").resolve(name);
    }
    return name.equals(FIRST_ZONE)
        ? root
        : name.equals(Charter.UTILITY)
            ? root.resolve("utility")
            : root.resolve("partners").resolve(name);
  }

  private boolean isCommunity() {
    return Files.isRegularFile(root.resolve(CommunityLink.NAME));
  }
}
