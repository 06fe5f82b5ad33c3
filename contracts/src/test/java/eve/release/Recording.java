package eve.release;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Parser;
import eve.ledger.Network;
import eve.wire.Entry;
import eve.wire.Genesis;
import eve.wire.Signed;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/**
 * What release 0.1.0 was asked on one network, and what it answered. Never change the recordings.
 *
 * <p>Those named after a test hold what that test did in the release. {@code refusals-*} provoke
 * the refusals that those miss. {@code unknown-kinds} has operations and motions of numbers that
 * the release does not know, and {@code unknown-fields} every known one with fields added at every
 * depth. {@code failed-payments} has amounts too large to settle. {@code every-operation} is
 * described at {@link ReleasedLedger#everyOperation}.
 */
record Recording(String name, Genesis genesis, List<Step> steps) {
  enum Kind {
    GENESIS,
    BLOCK,
    /** A block whose writes were not kept. */
    TRIAL,
    QUERY,
    SUBSCRIPTION
  }

  /** A read has one request and one entry, with no transaction id and no digests. */
  record Step(
      Kind kind,
      long height,
      long timeMillis,
      List<Signed> requests,
      List<Entry> entries,
      ByteString eventsDigest,
      ByteString writesDigest) {}

  static List<Recording> all() {
    List<Recording> all = new ArrayList<>();
    try (ZipInputStream zip =
        new ZipInputStream(Recording.class.getResourceAsStream("/release/1-recordings.zip"))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        all.add(read(entry.getName(), CodedInputStream.newInstance(zip.readAllBytes())));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return all;
  }

  Network network() {
    return new Network(genesis);
  }

  @Override
  public String toString() {
    return name;
  }

  private static Recording read(String name, CodedInputStream in) throws IOException {
    Genesis genesis = Genesis.parseFrom(in.readBytes());
    List<Step> steps = new ArrayList<>();
    while (!in.isAtEnd()) {
      steps.add(
          new Step(
              Kind.valueOf(in.readString()),
              in.readInt64(),
              in.readInt64(),
              list(in, Signed.parser()),
              list(in, Entry.parser()),
              in.readBytes(),
              in.readBytes()));
    }
    return new Recording(name, genesis, steps);
  }

  private static <T> List<T> list(CodedInputStream in, Parser<T> parser) throws IOException {
    List<T> list = new ArrayList<>();
    for (int left = in.readInt32(); left > 0; left--) {
      list.add(parser.parseFrom(in.readBytes()));
    }
    return list;
  }
}
