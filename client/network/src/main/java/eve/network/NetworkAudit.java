package eve.network;

import eve.contracts.Contracts;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.replica.chain.ChainAudit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The audit of a stopped network, or of one replica. The longest chain is replayed from genesis,
 * and the other stores are checked against it.
 *
 * @param faults those that the contracts met in the replay
 */
public record NetworkAudit(List<Audited> stores, List<String> faults) {

  /** Is told how many of a chain's blocks have been replayed. */
  public interface Progress {
    void reached(long height, long total);
  }

  /** One replica's folder, and what was found in it. */
  public record Audited(Path folder, boolean replayed, ChainAudit.Report report) {}

  /** Audits a network's folder or a replica's. */
  public static NetworkAudit of(Network network, Path dir, Progress progress) throws IOException {
    Set<String> faults = new LinkedHashSet<>();
    ChainAudit audit =
        new ChainAudit(network, new Contracts(network, fault -> faults.add(fault.describe())));
    Map<Path, Long> heights = new LinkedHashMap<>();
    for (Path folder : replicaFolders(network, dir)) {
      heights.put(folder, audit.height(folder.resolve(NetworkFolder.DATA)).orElse(-1));
    }
    List<Path> longestFirst = new ArrayList<>(heights.keySet());
    longestFirst.sort(Comparator.comparing(heights::get, Comparator.reverseOrder()));

    Map<Path, Audited> done = new HashMap<>();
    Path sound = null;
    for (Path folder : longestFirst) {
      Path data = folder.resolve(NetworkFolder.DATA);
      ChainAudit.Report report =
          sound == null
              ? audit.replay(
                  data, height -> progress.reached(height, heights.getOrDefault(folder, 0L)))
              : audit.compare(data, sound);
      boolean replayed = sound == null;
      if (report.finding().isEmpty()) {
        sound = replayed ? data : sound;
        report =
            new ChainAudit.Report(
                report.height(),
                report.transactions(),
                report.head(),
                audit.missingBlocks(data, Collections.max(heights.values())));
      }
      done.put(folder, new Audited(folder, replayed, report));
    }
    return new NetworkAudit(heights.keySet().stream().map(done::get).toList(), List.copyOf(faults));
  }

  private static List<Path> replicaFolders(Network network, Path dir) {
    List<Path> folders =
        Stream.concat(
                Stream.of(dir),
                network.replicas().stream().map(node -> new NetworkFolder(dir).replica(node.id())))
            .filter(
                folder -> Files.isDirectory(folder.resolve(NetworkFolder.DATA).resolve("chain")))
            .toList();
    if (folders.isEmpty()) {
      throw new BadInputException(
          dir + " holds no store. Name the folder of a network or a replica that has run.");
    }
    return folders;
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
