package eve.cli.prosumer;

import eve.bids.BidKind;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.network.NetworkFolder;
import eve.sdk.EveClient;
import eve.web.bridge.Bridge;
import eve.wire.ClockKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The members that a bridge serves. Each has its own connections, so one whose certificate is
 * revoked takes no other with it.
 */
final class BridgeMembers implements AutoCloseable {
  /** Devices give up on an answer sooner than people do. */
  private static final Duration LEDGER_PATIENCE = Duration.ofSeconds(10);

  private final List<Bridge.Member> members = new ArrayList<>();
  private final Set<Path> seen = new HashSet<>();
  private final @Nullable Path genesis;

  BridgeMembers(List<Path> folders, @Nullable Path genesis, Output output) throws IOException {
    this.genesis = genesis;
    try {
      for (Path folder : folders) {
        List<Path> below = identitiesBelow(folder);
        if (below.isEmpty()) {
          add(folder);
          requireRoom();
        }
        for (Path member : below) {
          addOrSkip(member, output);
          requireRoom();
        }
      }
      if (members.isEmpty()) {
        throw new BadInputException("--as names no folder of a member that could be served.");
      }
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  List<Bridge.Member> all() {
    return members;
  }

  private static List<Path> identitiesBelow(Path folder) throws IOException {
    if (isIdentity(folder) || !Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.filter(BridgeMembers::isIdentity).sorted().toList();
    }
  }

  private static boolean isIdentity(Path folder) {
    return Files.exists(folder.resolve("keys.pem"));
  }

  /** In a folder of many, one that has left or is a sensor must not keep the rest from starting. */
  private void addOrSkip(Path folder, Output output) throws IOException {
    try {
      add(folder);
    } catch (BadInputException | IllegalStateException e) {
      output.progress("%s is not served: %s", folder, String.valueOf(e.getMessage()));
    }
  }

  private void requireRoom() {
    if (members.size() > Bridge.MAX_MEMBERS) {
      throw new BadInputException("One bridge serves at most " + Bridge.MAX_MEMBERS + " members.");
    }
  }

  private void add(Path folder) throws IOException {
    IdentityOptions as = IdentityOptions.of(folder, genesis);
    Attributes who = as.identity().certificate().attributes();
    if (!seen.add(folder.toRealPath())) {
      return;
    }
    if (who.asset().equals(BidKind.GRID.label())) {
      throw new BadInputException(folder + " is the supplier, which bids with 'eve bid'.");
    }
    if (as.network().genesis().getClock() != ClockKind.WALL) {
      throw new BadInputException(
          folder
              + " is of a demo's network, whose windows do not follow the clock. Use 'eve init'.");
    }
    Optional<Identity> meter =
        Optional.of(folder.resolve(NetworkFolder.METER))
            .filter(Files::isDirectory)
            .map(NetworkFolder::identity);
    EveClient client = as.connect(Role.PROSUMER).withTimeout(LEDGER_PATIENCE);
    members.add(new Bridge.Member(folder, client, meter));
  }

  @Override
  public void close() {
    members.forEach(member -> member.client().close());
  }
}
