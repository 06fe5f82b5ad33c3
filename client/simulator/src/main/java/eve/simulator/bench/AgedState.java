package eve.simulator.bench;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import eve.contracts.Contracts;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.ledger.Execution;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.ledger.StateView;
import eve.network.NetworkFolder;
import eve.replica.store.IncomingStore;
import eve.wire.Bills;
import eve.wire.Charge;
import eve.wire.Header;
import eve.wire.SignedHeader;
import eve.wire.peer.StateItem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Founds a benchmark's stores on a state with many keys: that of genesis, and bills that stay open.
 * Sending so many as transactions would take longer than all the rest.
 */
final class AgedState {
  private static final int PROSUMERS = 1000;
  private static final int SEALED_BYTES = 320;

  private final SplittableRandom random = new SplittableRandom(1);
  private final State layout = new State(StateView.EMPTY);
  private final NavigableMap<ByteString, ByteString> waiting =
      new TreeMap<>(ByteString.unsignedLexicographicalComparator());

  private AgedState() {}

  static void found(NetworkFolder folder, Network network, Charter charter, long keys)
      throws IOException, InterruptedException {
    Path first = folder.replica(0).resolve(NetworkFolder.DATA).resolve("chain");
    new AgedState().fill(first, network, charter.zones(), keys);
    for (int id = 1; id < network.size(); id++) {
      Path other =
          Files.createDirectories(folder.replica(id).resolve(NetworkFolder.DATA).resolve("chain"));
      try (Stream<Path> files = Files.list(first)) {
        for (Path file : files.toList()) {
          Files.copy(file, other.resolve(file.getFileName()));
        }
      }
    }
  }

  private void fill(Path chain, Network network, int zones, long keys)
      throws IOException, InterruptedException {
    Execution genesis = new Contracts(network).genesis();
    genesis.applyTo(waiting, new HashMap<>());
    long windows = (keys - waiting.size() - 1) / ((long) zones * PROSUMERS) + 1;
    try (IncomingStore store =
        new IncomingStore(chain, network.id(), new Protocol(genesis.protocolVersion()))) {
      for (String aggregator :
          IntStream.rangeClosed(1, zones).mapToObj(Charter::nameOf).sorted().toList()) {
        for (long window = 1; window <= windows; window++) {
          ByteString last = ByteString.EMPTY;
          for (int number = PROSUMERS; number < 2 * PROSUMERS; number++) {
            last = ByteString.copyFrom(layout.bills(window, aggregator, "old" + number).key());
            waiting.put(last, bill());
          }
          store.add(take(waiting.headMap(last, true)));
        }
      }
      store.add(take(waiting));
      store.finish(
          SignedHeader.newBuilder()
              .setHeader(
                  Header.newBuilder()
                      .setProtocolVersion(genesis.protocolVersion())
                      .setNetwork(network.id())
                      .setStateRoot(store.summedRoot()))
              .build());
      // A state that grew over a year has no such backlog.
      while (store.isSettling()) {
        Thread.sleep(100);
      }
    }
  }

  private ByteString bill() {
    byte[] sealed = new byte[SEALED_BYTES];
    random.nextBytes(sealed);
    return Bills.newBuilder()
        .addRevisions(
            Charge.newBuilder()
                .setAmountMicros(random.nextInt())
                .setSealed(UnsafeByteOperations.unsafeWrap(sealed)))
        .build()
        .toByteString();
  }

  private static List<StateItem> take(Map<ByteString, ByteString> entries) {
    List<StateItem> items = new ArrayList<>();
    entries.forEach(
        (key, value) -> items.add(StateItem.newBuilder().setKey(key).setValue(value).build()));
    entries.clear();
    return items;
  }
}
