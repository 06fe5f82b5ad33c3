package eve.network;

import eve.contracts.Contracts;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.replica.archive.ArchiveFolder;
import eve.replica.chain.ChainAudit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The audit of a stopped network, of one replica, or of an archive. The longest chain is replayed
 * from genesis, and the other stores are checked against it.
 *
 * @param faults those that the contracts met in the replay
 */
public record NetworkAudit(
    List<Audited> stores, List<String> faults, ArchiveFolder.Contents archive) {

  /** Is told how many of a chain's blocks have been replayed. */
  public interface Progress {
    void reached(long height, long total);
  }

  /** One replica's folder, and what was found in it. */
  public record Audited(Path folder, boolean replayed, ChainAudit.Report report) {}

  /**
   * Audits a network's folder, a replica's or an archive. The archives that lie in the replicas'
   * folders, and any others that are named, come before the stores.
   */
  public static NetworkAudit of(Network network, Path dir, List<Path> archives, Progress progress)
      throws IOException {
    Set<String> faults = new LinkedHashSet<>();
    ChainAudit audit =
        new ChainAudit(network, new Contracts(network, fault -> faults.add(fault.describe())));
    List<Path> homes =
        Stream.concat(Stream.of(dir), new NetworkFolder(dir).replicas().stream()).toList();
    ArchiveFolder.Contents archive =
        ArchiveFolder.list(
            Stream.of(
                    Stream.of(dir),
                    homes.stream().map(home -> home.resolve(NetworkFolder.ARCHIVE)),
                    archives.stream())
                .flatMap(folders -> folders)
                .toList(),
            network.id());
    List<Path> replicas =
        homes.stream()
            .filter(home -> Files.isDirectory(home.resolve(NetworkFolder.DATA).resolve("chain")))
            .toList();
    if (replicas.isEmpty() && archive.files().isEmpty() && archive.spoilt().isEmpty()) {
      throw new BadInputException(
          dir
              + " holds no store and no archive. Name the folder of a network or a replica that has run.");
    }
    List<Audited> found =
        replicas.isEmpty()
            ? List.of(
                new Audited(
                    dir,
                    true,
                    audit
                        .replay(
                            archive, List.of(), height -> progress.reached(height, archive.last()))
                        .get(0)))
            : stores(audit, archive, dir, replicas, progress);
    long height = found.stream().mapToLong(store -> store.report().height()).max().orElse(0);
    long stored = 0;
    for (Path replica : present(audit, network, replicas)) {
      stored =
          Math.max(stored, audit.height(replica.resolve(NetworkFolder.DATA), height).orElse(0));
    }
    List<Audited> stores = new ArrayList<>();
    for (Audited store : found) {
      Optional<ChainAudit.Finding> finding = store.report().finding();
      for (Path home : replicas.isEmpty() ? homes : List.of(store.folder())) {
        if (finding.isEmpty() && Files.isDirectory(home.resolve(NetworkFolder.DATA))) {
          finding =
              audit.missingBlocks(
                  home.resolve(NetworkFolder.DATA), Math.max(height, stored), stored);
        }
      }
      ChainAudit.Report report = store.report();
      stores.add(
          new Audited(
              store.folder(),
              store.replayed(),
              new ChainAudit.Report(
                  report.height(), report.transactions(), report.head(), finding)));
    }
    return new NetworkAudit(stores, List.copyOf(faults), archive);
  }

  /** Leaves out the replicas that have been removed, whose stores cannot have the chain's end. */
  private static List<Path> present(ChainAudit audit, Network network, List<Path> replicas)
      throws IOException {
    Network newest = network;
    for (Path replica : replicas) {
      Network known = audit.knownTo(replica.resolve(NetworkFolder.DATA));
      newest = known.epoch().number() > newest.epoch().number() ? known : newest;
    }
    Set<String> removed =
        newest.everyId().stream().map(String::valueOf).collect(Collectors.toSet());
    newest.epoch().listed().forEach(node -> removed.remove(String.valueOf(node.id())));
    return replicas.stream()
        .filter(home -> !removed.contains(String.valueOf(home.getFileName())))
        .toList();
  }

  /** Replays the longest store, and if that is bad the next. */
  private static List<Audited> stores(
      ChainAudit audit,
      ArchiveFolder.Contents archive,
      Path dir,
      List<Path> replicas,
      Progress progress)
      throws IOException {
    Map<Path, Long> heights = new HashMap<>();
    for (Path folder : replicas) {
      heights.put(
          folder, audit.height(folder.resolve(NetworkFolder.DATA), archive.last()).orElse(-1));
    }
    List<Path> left = new ArrayList<>(replicas);
    left.sort(Comparator.comparing(heights::get, Comparator.reverseOrder()));
    List<Audited> done = new ArrayList<>();
    while (!left.isEmpty()) {
      long total = Math.max(archive.last(), heights.getOrDefault(left.get(0), 0L));
      List<ChainAudit.Report> reports =
          audit.replay(
              archive,
              left.stream().map(folder -> folder.resolve(NetworkFolder.DATA)).toList(),
              height -> progress.reached(height, total));
      if (reports.get(0).finding().filter(ChainAudit.Finding::inArchive).isPresent()) {
        return List.of(new Audited(dir, true, reports.get(0)));
      }
      for (int index = 0; index < reports.size(); index++) {
        done.add(new Audited(left.remove(0), index == 0, reports.get(index)));
      }
    }
    done.sort(Comparator.comparingInt(store -> replicas.indexOf(store.folder())));
    return done;
  }

  /** Tells whether every store is good, whatever faults the contracts met. */
  public boolean isSound() {
    return stores.stream().allMatch(store -> store.report().finding().isEmpty());
  }

  public boolean passed() {
    return isSound() && faults.isEmpty();
  }

  /**
   * Returns a line for each store that is wrong, naming its first bad block, and for each fault.
   */
  public List<String> problems() {
    return Stream.concat(
            stores.stream()
                .flatMap(
                    store ->
                        store
                            .report()
                            .finding()
                            .map(found -> store.folder() + ": " + describe(found))
                            .stream()),
            faults.stream().map(fault -> "a fault in the contracts: " + fault))
        .toList();
  }

  public static String describe(ChainAudit.Finding finding) {
    if (finding.inArchive()) {
      return "a file of the archive is bad, so nothing after it was checked. "
          + finding.problem()
          + ". "
          + ArchiveFolder.REMEDY;
    }
    return finding.block() > 0
        ? "block " + finding.block() + " is bad: " + finding.problem()
        : "the store is bad: " + finding.problem();
  }

  /** Returns the report on the longest chain that was found good. */
  public ChainAudit.Report longest() {
    return stores.stream()
        .filter(Audited::replayed)
        .map(Audited::report)
        .max(Comparator.comparingLong(ChainAudit.Report::height))
        .orElseThrow();
  }
}
