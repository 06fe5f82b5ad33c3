package eve.replica.chain;

import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.archive.ArchiveFile;
import eve.replica.archive.ArchiveFolder;
import eve.replica.store.Damage;
import eve.replica.store.Store;
import eve.wire.peer.Block;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * Copies a store's blocks into an archive, a file for each day of block time, and reads them back.
 */
public final class Archiving {
  private final Store store;
  private final Blocks blocks;
  private final ArchiveFolder archive;
  private final long dayMillis;
  private final BooleanSupplier keepGoing;

  /**
   * No other thread may drop blocks meanwhile.
   *
   * @param keepGoing is asked at each block; a no ends the work with an {@link IOException}
   */
  public Archiving(
      Network network, Store store, Path folder, long dayMillis, BooleanSupplier keepGoing) {
    this.store = store;
    this.dayMillis = dayMillis;
    this.keepGoing = keepGoing;
    blocks = Blocks.of(network, store);
    archive = new ArchiveFolder(folder, network.id());
  }

  public ArchiveFolder.Contents contents() throws IOException {
    return archive.list();
  }

  /** Returns the day of a stored header. */
  public long dayOf(long height) {
    return store.header(height).getHeader().getTimeMillis() / dayMillis;
  }

  /** Returns the first sealed block of a day or after it, or else the height above them. */
  public long firstOf(long day) {
    long low = store.oldest();
    long high = store.sealedHeight() + 1;
    while (low < high) {
      long middle = low + (high - low) / 2;
      if (dayOf(middle) < day) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Writes the blocks below a height that the archive lacks, and returns the new files. */
  public List<ArchiveFile> writeBelow(long end) throws IOException {
    ArchiveFolder.Contents held = archive.list();
    List<ArchiveFile> written = new ArrayList<>();
    for (long first = store.oldest(); first < end; ) {
      Optional<ArchiveFile> there = held.holding(first);
      if (there.isEmpty()) {
        long last = Math.min(Math.min(end, held.firstAbove(first)), firstOf(dayOf(first) + 1)) - 1;
        Instant begun = Instant.ofEpochMilli(store.header(first).getHeader().getTimeMillis());
        written.add(
            archive.add(LocalDate.ofInstant(begun, ZoneOffset.UTC), first, last, this::stored));
      }
      first = there.orElseGet(() -> written.get(written.size() - 1)).last() + 1;
    }
    return written;
  }

  private Block stored(long height) throws IOException {
    requireGoing();
    Block block =
        Block.newBuilder()
            .setHeader(store.header(height))
            .setDecision(store.decision(height))
            .build();
    try {
      blocks.checkArchived(block, height);
    } catch (InvalidMessageException e) {
      throw new Damage("block " + height + ": " + e.getMessage(), e);
    }
    return block;
  }

  /** Reads a whole file, and throws {@link ArchiveFile.Spoilt} unless each block proves itself. */
  public void readBack(ArchiveFile file) throws IOException {
    file.read(
        (block, height) -> {
          requireGoing();
          try {
            blocks.checkArchived(block, height);
            Blocks.require(
                height < store.oldest()
                    || height > store.height()
                    || block.getHeader().getHeader().equals(store.header(height).getHeader()),
                "it is not the store's");
          } catch (InvalidMessageException e) {
            throw new ArchiveFile.Spoilt(
                file.path(), "block " + height + " is bad: " + e.getMessage());
          }
        });
  }

  private void requireGoing() throws InterruptedIOException {
    if (!keepGoing.getAsBoolean()) {
      throw new InterruptedIOException("the replica is stopping");
    }
  }
}
