package eve.faults;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import eve.crypto.Hashes;
import eve.sdk.Observed;
import eve.wire.Account;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Header;
import eve.wire.Notice;
import eve.wire.Receipt;
import eve.wire.SignedHeader;
import eve.wire.peer.Block;
import eve.wire.peer.BlockResults;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;

/**
 * Judges a quiet cluster by its disks and by what its clients were told. It reads the stores with
 * RocksDB alone, and shares no code with the replica. Only blocks that all have dropped come from a
 * replay of the archives.
 */
final class Checker {
  private Checker() {}

  /** One replica's chain from its oldest block on, and the balances at its end. */
  record Disk(
      long oldest,
      List<Header> headers,
      List<BlockResults> entries,
      List<BlockResults> events,
      long outsideMicros,
      long sumMicros) {
    /** Reads a store that may be in use; that fails now and then, if a file is being replaced. */
    static Disk read(Path data) throws RocksDBException, InvalidProtocolBufferException {
      try (Options options = new Options();
          RocksDB rocks = RocksDB.openReadOnly(options, data.resolve("chain").toString())) {
        long oldest = ByteBuffer.wrap(rocks.get(new byte[] {'m', 'o'})).getLong();
        List<Header> headers = new ArrayList<>();
        for (SignedHeader signed : table(rocks, 'h', oldest, SignedHeader.parser())) {
          headers.add(signed.getHeader());
        }
        long outside = 0;
        long sum = 0;
        try (RocksIterator cursor = rocks.newIterator()) {
          for (cursor.seek(new byte[] {'s'});
              cursor.isValid() && cursor.key()[0] == 's';
              cursor.next()) {
            String key = new String(cursor.key(), StandardCharsets.ISO_8859_1);
            if (key.contains("\0account\0")) {
              long balance = Account.parseFrom(cursor.value()).getBalanceMicros();
              sum += balance;
              outside += key.endsWith("pool:outside\0") ? balance : 0;
            }
          }
          cursor.status();
        }
        return new Disk(
            oldest,
            headers,
            table(rocks, 'r', oldest, BlockResults.parser()),
            table(rocks, 'e', oldest, BlockResults.parser()),
            outside,
            sum);
      }
    }

    long height() {
      return oldest - 1 + headers.size();
    }

    /** Returns the whole chain, given the blocks below its oldest. */
    Disk after(List<Block> earlier) {
      return new Disk(
          1,
          Stream.concat(
                  earlier.stream().map(block -> block.getHeader().getHeader()), headers.stream())
              .toList(),
          Stream.concat(
                  earlier.stream()
                      .map(block -> block.getResults().toBuilder().clearEvents().build()),
                  entries.stream())
              .toList(),
          Stream.concat(
                  earlier.stream()
                      .map(block -> block.getResults().toBuilder().clearEntries().build()),
                  events.stream())
              .toList(),
          outsideMicros,
          sumMicros);
    }

    Disk from(long height) {
      int first = (int) (height - oldest);
      return new Disk(
          height,
          headers.subList(first, headers.size()),
          entries.subList(first, entries.size()),
          events.subList(first, events.size()),
          outsideMicros,
          sumMicros);
    }

    /** Returns the records of one kind from a height on. */
    private static <T> List<T> table(RocksDB rocks, char kind, long oldest, Parser<T> parser)
        throws RocksDBException, InvalidProtocolBufferException {
      List<T> records = new ArrayList<>();
      try (RocksIterator cursor = rocks.newIterator()) {
        cursor.seek(ByteBuffer.allocate(9).put((byte) kind).putLong(oldest).array());
        for (; cursor.isValid() && cursor.key()[0] == kind; cursor.next()) {
          records.add(parser.parseFrom(cursor.value()));
        }
        cursor.status();
      }
      return records;
    }
  }

  static void require(boolean holds, String violation) {
    if (!holds) {
      throw new AssertionError(violation);
    }
  }

  static void check(Disk disk, List<Disk> disks, Workload workload, Set<ByteString> ofReplicas) {
    require(
        disks.stream().allMatch(each -> each.equals(disk.from(each.oldest()))),
        "the replicas hold different chains or balances");
    checkLinks(disk.headers());

    Map<ByteString, Entry> entries = new HashMap<>();
    Map<ByteString, Integer> heights = new HashMap<>();
    long[] paidBy = new long[disk.headers().size() + 1];
    for (int height = 1; height < paidBy.length; height++) {
      paidBy[height] = paidBy[height - 1];
      for (Entry entry : disk.entries().get(height - 1).getEntriesList()) {
        require(
            entries.put(entry.getTransactionId(), entry) == null,
            "a transaction is in the chain twice");
        heights.put(entry.getTransactionId(), height);
        paidBy[height] += workload.payments.contains(entry.getTransactionId()) ? 1 : 0;
      }
    }
    for (Receipt receipt : workload.receipts) {
      ByteString id = receipt.getEntry().getTransactionId();
      Header header = receipt.getBlock().getHeader();
      require(
          receipt.getEntry().equals(entries.get(id))
              && disk.headers().get(heights.get(id) - 1).equals(header),
          "a receipt of block " + header.getHeight() + " is lost or contradicted");
    }
    require(
        entries.keySet().stream().filter(id -> !ofReplicas.contains(id)).count()
            == workload.receipts.size(),
        "the chain holds a transaction that no client sent");

    long paid = paidBy[paidBy.length - 1];
    require(
        paid == workload.payments.size() && disk.outsideMicros() == -paid && disk.sumMicros() == 0,
        "money is not conserved");
    for (Workload.Reading reading : workload.readings) {
      require(
          reading.issuedMicros() >= paidBy[(int) reading.receiptHeight()]
              && reading.issuedMicros() <= paid,
          "a read is false, or older than its reader's last receipt: " + reading);
    }
  }

  private static void checkLinks(List<Header> headers) {
    ByteString previous = headers.get(0).getNetwork();
    long timeMillis = 0;
    for (Header header : headers) {
      require(
          header.getPrevious().equals(previous), "block " + header.getHeight() + " is not linked");
      require(
          header.getTimeMillis() > timeMillis
              && header.getTimeMillis() < System.currentTimeMillis() + 15_000,
          "block " + header.getHeight() + " has a false time");
      previous = ByteString.copyFrom(Hashes.tagged("eve header", header.toByteArray()));
      timeMillis = header.getTimeMillis();
    }
  }

  /** Returns what a subscriber to progress and windows must have been told. */
  static List<Observed<Notice>> notices(Disk disk) throws InvalidProtocolBufferException {
    Set<Observed<Notice>> expected = new LinkedHashSet<>();
    for (int height = 1; height <= disk.events().size(); height++) {
      for (Event event : disk.events().get(height - 1).getEventsList()) {
        Notice notice =
            Notice.parseFrom(event.getAudience().isEmpty() ? event.getNotice() : ByteString.EMPTY);
        if (notice.hasProgress() || notice.hasWindow()) {
          expected.add(new Observed<>(height, notice));
        }
      }
    }
    return List.copyOf(expected);
  }
}
