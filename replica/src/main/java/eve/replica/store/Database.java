package eve.replica.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import eve.ledger.StorageFault;
import eve.wire.peer.StoreLabel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Checkpoint;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.FlushOptions;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Snapshot;
import org.rocksdb.SstFileReader;
import org.rocksdb.SstPartitionerFactory;
import org.rocksdb.SstPartitionerFixedPrefixFactory;
import org.rocksdb.Status;
import org.rocksdb.WALRecoveryMode;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One RocksDB with a label of its format and network. It must outlive every thread that uses it.
 */
final class Database implements AutoCloseable {
  static final int FIRST_FORMAT = 1;

  /** A chain's store takes it with its first block of protocol 2. A vote log never does. */
  static final int SUMMED_FORMAT = 2;

  private static final Logger LOG = LoggerFactory.getLogger(Database.class);
  private static final byte[] LABEL = {0};
  private static final long CACHE_BYTES = 32 << 20;
  private static final int PARTITION_BYTES = 1;
  private static final int CACHE_SHARD_BITS = 1;
  private static final double CACHE_SHARE_OF_INDEXES = 0.7;
  private static final long MEMTABLE_BYTES = 16 << 20;
  private static boolean loaded;

  /** Changes to be made at one stroke. */
  interface Changes {
    void addTo(WriteBatch batch) throws RocksDBException;
  }

  private final Path folder;
  private final boolean readOnly;
  private final SstPartitionerFactory partitioner;
  private final BloomFilter filter;
  private final LRUCache cache;
  private final Options options;
  private final CompactRangeOptions compaction;
  private final RocksDB rocks;
  private final SyncMarks marks;
  private final AtomicLong syncedSequence = new AtomicLong();

  private Database(Path folder, boolean readOnly) throws IOException {
    loadLibrary();
    this.folder = folder;
    this.readOnly = readOnly;
    compaction = new CompactRangeOptions().setExclusiveManualCompaction(false);
    compaction.setCanceled(false);
    partitioner = new SstPartitionerFixedPrefixFactory(PARTITION_BYTES);
    filter = new BloomFilter(10);
    cache = new LRUCache(CACHE_BYTES, CACHE_SHARD_BITS, false, CACHE_SHARE_OF_INDEXES);
    options =
        new Options()
            .setCreateIfMissing(true)
            // Up to the first bad record. Recovery has made sure that this loses nothing.
            .setWalRecoveryMode(WALRecoveryMode.PointInTimeRecovery)
            .setTableFormatConfig(
                new BlockBasedTableConfig()
                    .setFilterPolicy(filter)
                    .setBlockCache(cache)
                    .setCacheIndexAndFilterBlocks(true)
                    // A large file's whole filter or index would fall out of the cache, and be read
                    // again for every key.
                    .setIndexType(IndexType.kTwoLevelIndexSearch)
                    .setPartitionFilters(true)
                    .setCacheIndexAndFilterBlocksWithHighPriority(true)
                    .setPinTopLevelIndexAndFilter(true)
                    .setPinL0FilterAndIndexBlocksInCache(true))
            .setCompressionType(CompressionType.LZ4_COMPRESSION)
            .setWriteBufferSize(MEMTABLE_BYTES)
            // Every four flushes are merged with the whole of the first level, so it is no larger.
            .setMaxBytesForLevelBase(4 * MEMTABLE_BYTES)
            .setTargetFileSizeBase(2 * MEMTABLE_BYTES)
            // Most reads ask for a key that is not there yet.
            .setMemtablePrefixBloomSizeRatio(0.02)
            .setMemtableWholeKeyFiltering(true)
            // Otherwise a file that spans two busy kinds is merged with all that lies between them.
            .setSstPartitionerFactory(partitioner)
            .setAllowFAllocate(false)
            .setMaxOpenFiles(512)
            .setMaxManifestFileSize(MEMTABLE_BYTES)
            .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
            .setKeepLogFileNum(3);
    try {
      String path = folder.toString();
      rocks = readOnly ? RocksDB.openReadOnly(options, path) : RocksDB.open(options, path);
    } catch (RocksDBException e) {
      closeOptions();
      if (isDamage(e)) {
        throw new Damage(folder + ": " + e.getMessage(), e);
      }
      throw new IOException(folder + ": " + e.getMessage(), e);
    }
    try {
      marks = new SyncMarks(folder);
    } catch (IOException e) {
      rocks.close();
      closeOptions();
      throw e;
    }
  }

  /** Opens a database, and makes it if there is none and it is to be written. */
  static Database open(Path folder, ByteString network, boolean readOnly) throws IOException {
    if (!readOnly) {
      Files.createDirectories(folder);
    }
    Recovery.prepare(folder, readOnly);
    Database database = new Database(folder, readOnly);
    try {
      database.checkLabel(network);
      return database;
    } catch (IOException | RuntimeException | Error e) {
      database.close();
      throw e;
    }
  }

  private void checkLabel(ByteString network) throws IOException {
    StoreLabel label = find(LABEL, StoreLabel.parser());
    if (label == null) {
      scan(
          null,
          new byte[0],
          new byte[0],
          (key, value) -> {
            throw new Damage(folder + ": its label is missing");
          });
      if (!readOnly) {
        write(true, batch -> label(FIRST_FORMAT, network, batch));
      }
    } else if (label.getFormatVersion() < FIRST_FORMAT
        || label.getFormatVersion() > SUMMED_FORMAT) {
      throw new IOException(
          "%s has format %d, and this EVE reads formats %d and %d. Use the release that wrote it."
              .formatted(folder, label.getFormatVersion(), FIRST_FORMAT, SUMMED_FORMAT));
    } else if (!label.getNetwork().equals(network)) {
      throw new IOException(
          ("%s belongs to network %s, but genesis.json describes network %s."
                  + " Use the genesis that it was made with, or move the store away.")
              .formatted(folder, brief(label.getNetwork()), brief(network)));
    }
  }

  static void label(int format, ByteString network, WriteBatch batch) throws RocksDBException {
    batch.put(
        LABEL,
        StoreLabel.newBuilder().setFormatVersion(format).setNetwork(network).build().toByteArray());
  }

  private static String brief(ByteString id) {
    return HexFormat.of().formatHex(id.toByteArray(), 0, Math.min(8, id.size()));
  }

  /** RocksDB's own way leaves a large file in the temporary folder whenever a process is killed. */
  private static synchronized void loadLibrary() throws IOException {
    if (!loaded) {
      Path unpacked = Files.createTempDirectory("eve-rocksdb");
      NativeLibraryLoader.getInstance().loadLibrary(unpacked.toString());
      RocksDB.loadLibrary();
      loaded = true;
      try {
        DataFolder.deleteTree(unpacked);
      } catch (IOException e) {
        LOG.debug("{} stays until this process ends", unpacked, e);
      }
    }
  }

  byte @Nullable [] get(@Nullable ReadOptions view, byte[] key) {
    try {
      return view == null ? rocks.get(key) : rocks.get(view, key);
    } catch (RocksDBException e) {
      throw fault(e);
    }
  }

  <T> @Nullable T find(byte[] key, Parser<T> parser) {
    byte[] value = get(null, key);
    try {
      return value == null ? null : parser.parseFrom(value);
    } catch (InvalidProtocolBufferException e) {
      throw new Damage(folder + ": a record cannot be read", e);
    }
  }

  /** Visits the keys with a prefix in order, from {@code from} on, while the visitor agrees. */
  void scan(
      @Nullable Snapshot snapshot,
      byte[] prefix,
      byte[] from,
      BiPredicate<byte[], byte[]> visitor) {
    // Without the bound, the step past the last key would wade through any deleted ones after it.
    try (Slice end = new Slice(Keys.after(prefix));
        ReadOptions view = new ReadOptions().setSnapshot(snapshot).setIterateUpperBound(end);
        RocksIterator cursor = rocks.newIterator(view)) {
      cursor.seek(Arrays.compareUnsigned(from, prefix) > 0 ? from : prefix);
      while (cursor.isValid() && visitor.test(cursor.key(), cursor.value())) {
        cursor.next();
      }
      cursor.status();
    } catch (RocksDBException e) {
      throw fault(e);
    }
  }

  /**
   * Visits the keys with each prefix. Ascending prefixes of one kind share a cursor, which is
   * cheaper.
   */
  void scanEach(byte kind, List<byte[]> prefixes, BiConsumer<byte[], byte[]> visitor) {
    if (prefixes.isEmpty()) {
      return;
    }
    try (Slice end = new Slice(Keys.after(new byte[] {kind}));
        ReadOptions view = new ReadOptions().setIterateUpperBound(end);
        RocksIterator cursor = rocks.newIterator(view)) {
      for (byte[] prefix : prefixes) {
        for (cursor.seek(prefix); cursor.isValid(); cursor.next()) {
          byte[] key = cursor.key();
          if (key.length < prefix.length
              || !Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length)) {
            break;
          }
          visitor.accept(key, cursor.value());
        }
        cursor.status();
      }
    } catch (RocksDBException e) {
      throw fault(e);
    }
  }

  void write(boolean sync, Changes changes) {
    try (WriteBatch batch = new WriteBatch();
        WriteOptions how = new WriteOptions().setSync(sync)) {
      changes.addTo(batch);
      batch.putLogData(marks.mark(syncedSequence.get()));
      // Read after the write, it could include another thread's that is not synced.
      long sequence = rocks.getLatestSequenceNumber() + 1;
      rocks.write(how, batch);
      if (sync) {
        syncedSequence.accumulateAndGet(sequence, Math::max);
      }
    } catch (RocksDBException e) {
      throw fault(e);
    }
  }

  /** Makes a folder that holds the database as it is now, mostly as links to its files. */
  void checkpoint(Path target) throws IOException {
    try (Checkpoint checkpoint = Checkpoint.create(rocks)) {
      checkpoint.createCheckpoint(target.toString());
    } catch (RocksDBException e) {
      throw new IOException(target + ": " + e.getMessage(), e);
    }
  }

  List<Path> tableFiles() {
    return rocks.getLiveFilesMetaData().stream()
        .map(file -> folder.resolve(Path.of(file.fileName()).getFileName()))
        .toList();
  }

  /** Reads one of those files against its checksums, unless it has been replaced since. */
  void verify(Path file) {
    try (SstFileReader reader = new SstFileReader(options)) {
      reader.open(file.toString());
      reader.verifyChecksum();
    } catch (RocksDBException e) {
      if (tableFiles().contains(file)) {
        throw fault(e);
      }
    }
  }

  /** Rewrites the files without what has been deleted, beside other work. */
  void compact() {
    try {
      rocks.compactRange(null, null, null, compaction);
    } catch (RocksDBException e) {
      if (!compaction.canceled()) {
        throw fault(e);
      }
    }
  }

  /** Tells whether files are being merged, or wait for that. */
  boolean isCompacting() {
    try {
      return rocks.getLongProperty("rocksdb.compaction-pending")
              + rocks.getLongProperty("rocksdb.num-running-compactions")
          > 0;
    } catch (RocksDBException e) {
      throw fault(e);
    }
  }

  /** A no ends a running {@link #compact}, and all until the next yes. For any thread. */
  void allowCompacting(boolean allowed) {
    compaction.setCanceled(!allowed);
  }

  Snapshot snapshot() {
    return rocks.getSnapshot();
  }

  void release(Snapshot snapshot) {
    rocks.releaseSnapshot(snapshot);
  }

  private Error fault(RocksDBException e) {
    String message = folder + ": " + e.getMessage();
    return isDamage(e) ? new Damage(message, e) : new StorageFault(message, e);
  }

  private static boolean isDamage(RocksDBException e) {
    Status status = e.getStatus();
    return (status != null && status.getCode() == Status.Code.Corruption)
        || String.valueOf(e.getMessage()).contains("No such file");
  }

  private void closeOptions() {
    compaction.close();
    options.close();
    cache.close();
    filter.close();
    partitioner.close();
  }

  @Override
  public void close() {
    if (!readOnly) {
      // Otherwise the next start, and each reader of an audit, must replay the whole log.
      try (FlushOptions waiting = new FlushOptions().setWaitForFlush(true)) {
        rocks.flush(waiting);
      } catch (RocksDBException e) {
        LOG.warn("{} was not flushed, so its log will be replayed: {}", folder, e.getMessage());
      }
    }
    rocks.close();
    closeOptions();
  }
}
