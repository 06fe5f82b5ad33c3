package eve.replica.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Stores each sealed box once. Where a value repeats a long run of its block's batch, or one that
 * its key's last value quoted, it is stored with that run's place instead. No hash depends on it.
 *
 * <pre>
 * a value as it is, or:  0 | own | quote | own | ... | own
 * own   = length | bytes
 * quote = height | offset | length          each number a varint
 * </pre>
 */
final class Excerpts {
  /** Less than any box, and more than the keys in a member's entry, which is read all the time. */
  private static final int LEAST_BYTES = 128;

  private static final int STRIDE = 32;
  private static final int MAX_QUOTES = 128;

  /** An earlier quote is sought so far beyond the one before it. */
  private static final int SEARCH_BYTES = 1024;

  /** A run of a block's batch. */
  record Quote(long height, int offset, byte[] bytes) {}

  /** A value, and those of its parts that lie in batches. */
  record Value(ByteString bytes, List<Quote> quotes) {}

  /** Reads stored batches. */
  interface Batches {
    byte[] read(long height, int offset, int length);
  }

  private record Found(int at, Quote quote) {}

  private final long height;
  private final byte[] batch;
  private final long oldestQuoted;

  /** By the hash of eight bytes: where in the batch they are, if at a multiple of the stride. */
  private final int[] anchors;

  /** Prepares to quote one block's batch, and earlier ones from a height on. */
  Excerpts(long height, byte[] batch, long oldestQuoted) {
    this.height = height;
    this.batch = batch;
    this.oldestQuoted = oldestQuoted;
    anchors = new int[4 * Integer.highestOneBit(1 + batch.length / STRIDE)];
    for (int at = 0; at + Long.BYTES <= batch.length; at += STRIDE) {
      long word = 0;
      for (int next = at; next < at + Long.BYTES; next++) {
        word = word << 8 | (batch[next] & 0xff);
      }
      anchors[slot(word)] = at;
    }
  }

  /** Returns one that makes no new quote, and keeps earlier ones from a height on. */
  static Excerpts keeping(long oldestQuoted) {
    return new Excerpts(0, new byte[0], oldestQuoted);
  }

  /** Returns a value's stored form without any quote. */
  static byte[] whole(ByteString value) {
    return frame(value.toByteArray(), List.of());
  }

  private int slot(long word) {
    return (int) ((word * 0x9e37_79b9_7f4a_7c15L) >>> 40) & (anchors.length - 1);
  }

  byte[] encode(ByteString value, List<Quote> earlier) {
    byte[] bytes = value.toByteArray();
    List<Found> found = new ArrayList<>();
    int from = 0;
    for (Quote quote : earlier) {
      int at = quote.height() < oldestQuoted ? -1 : indexOf(quote.bytes(), bytes, from);
      if (at >= 0) {
        findInBatch(bytes, from, at, found);
        found.add(new Found(at, quote));
        from = at + quote.bytes().length;
      }
    }
    findInBatch(bytes, from, bytes.length, found);
    return frame(bytes, found.subList(0, Math.min(found.size(), MAX_QUOTES)));
  }

  private static int indexOf(byte[] run, byte[] value, int from) {
    for (int at = from; at <= Math.min(from + SEARCH_BYTES, value.length - run.length); at++) {
      if (value[at] == run[0] && Arrays.equals(value, at, at + run.length, run, 0, run.length)) {
        return at;
      }
    }
    return -1;
  }

  private void findInBatch(byte[] value, int from, int to, List<Found> found) {
    int start = from;
    long word = 0;
    for (int last = from; last < to && to - start >= LEAST_BYTES && batch.length > 0; last++) {
      word = word << 8 | (value[last] & 0xff);
      int at = last + 1 - Long.BYTES;
      int anchor = anchors[slot(word)];
      if (at < start || batch[anchor] != value[at]) {
        continue;
      }
      int ahead = Arrays.mismatch(value, at, to, batch, anchor, batch.length);
      ahead = ahead < 0 ? to - at : ahead;
      int back = 0;
      while (back < Math.min(at - start, anchor)
          && value[at - back - 1] == batch[anchor - back - 1]) {
        back++;
      }
      if (back + ahead >= LEAST_BYTES) {
        start = at + ahead;
        found.add(
            new Found(
                at - back,
                new Quote(height, anchor - back, Arrays.copyOfRange(value, at - back, start))));
        last = start - 1;
      }
    }
  }

  private static byte[] frame(byte[] value, List<Found> found) {
    if (found.isEmpty() && !isFramed(value)) {
      return value;
    }
    byte[] stored = new byte[value.length + 2 * Long.BYTES];
    CodedOutputStream out = CodedOutputStream.newInstance(stored);
    try {
      out.write((byte) 0);
      int from = 0;
      for (Found each : found) {
        out.writeUInt32NoTag(each.at() - from);
        out.write(value, from, each.at() - from);
        out.writeUInt64NoTag(each.quote().height());
        out.writeUInt32NoTag(each.quote().offset());
        out.writeUInt32NoTag(each.quote().bytes().length);
        from = each.at() + each.quote().bytes().length;
      }
      out.writeUInt32NoTag(value.length - from);
      out.write(value, from, value.length - from);
    } catch (IOException e) {
      throw new UncheckedIOException("a quote is shorter than what it stands for", e);
    }
    return Arrays.copyOf(stored, out.getTotalBytesWritten());
  }

  static boolean isFramed(byte[] stored) {
    return stored.length > 0 && stored[0] == 0;
  }

  /** Tells whether a stored value quotes a block below a height, without reading any. */
  static boolean quotesBelow(byte[] stored, long limit) {
    return decode(stored, (height, offset, length) -> new byte[0]).quotes().stream()
        .anyMatch(quote -> quote.height() < limit);
  }

  static Value decode(byte[] stored, Batches batches) {
    if (!isFramed(stored)) {
      return new Value(UnsafeByteOperations.unsafeWrap(stored), List.of());
    }
    CodedInputStream in = CodedInputStream.newInstance(stored, 1, stored.length - 1);
    ByteString.Output value = ByteString.newOutput(4 * LEAST_BYTES);
    List<Quote> quotes = new ArrayList<>(1);
    try {
      value.write(in.readByteArray());
      while (!in.isAtEnd()) {
        long height = in.readUInt64();
        int offset = in.readUInt32();
        byte[] bytes = batches.read(height, offset, in.readUInt32());
        quotes.add(new Quote(height, offset, bytes));
        value.write(bytes);
        value.write(in.readByteArray());
      }
    } catch (IOException e) {
      throw new Damage("a stored value cannot be read", e);
    }
    return new Value(UnsafeByteOperations.unsafeWrap(value.toByteString().toByteArray()), quotes);
  }
}
