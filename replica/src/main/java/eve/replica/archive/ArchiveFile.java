package eve.replica.archive;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import com.google.protobuf.UnsafeByteOperations;
import eve.crypto.DurableFile;
import eve.ledger.Decoder;
import eve.replica.load.Bounds;
import eve.wire.peer.ArchiveLabel;
import eve.wire.peer.Block;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;

/**
 * One file of an archive, with the heights that it holds. It is a gzip stream of frames, each a
 * four-byte big-endian length and a message: an {@link ArchiveLabel}, and then the blocks.
 */
public record ArchiveFile(Path path, long first, long last) {
  static final String ENDING = ".eve.gz";

  private static final int FORMAT = 1;
  private static final int BUFFER_BYTES = 1 << 16;

  /** A file whose bytes are not those that were written. */
  public static final class Spoilt extends IOException {
    private static final long serialVersionUID = 1L;

    private final transient Path path;

    public Spoilt(Path path, String problem) {
      super(path + ": " + problem);
      this.path = path;
    }

    public Path path() {
      return path;
    }
  }

  /** Gives the block of a height. */
  public interface Source {
    Block at(long height) throws IOException;
  }

  /** Takes blocks in order, and throws to end the reading. */
  public interface Taker<E extends Exception> {
    void take(Block block, long height) throws IOException, E;
  }

  /** Reads a file's label. */
  static ArchiveFile open(Path path, ByteString network) throws IOException {
    ArchiveLabel label;
    try (InputStream file = Files.newInputStream(path);
        DataInputStream in = unpacked(path, file)) {
      label = frame(path, in, ArchiveLabel.parser());
      if (label.getFormatVersion() != FORMAT || !label.getNetwork().equals(network)) {
        // Only the checksum at its end tells a stranger's file from a damaged one.
        in.transferTo(OutputStream.nullOutputStream());
      }
    } catch (EOFException | ZipException e) {
      throw spoilt(path, e);
    }
    if (label.getFormatVersion() > FORMAT) {
      throw new IOException(
          "%s has format %d, and this EVE reads format %d. Use the release that wrote it."
              .formatted(path, label.getFormatVersion(), FORMAT));
    }
    if (label.getFormatVersion() != FORMAT
        || label.getFirstHeight() < 1
        || label.getLastHeight() < label.getFirstHeight()) {
      throw new Spoilt(path, "it does not begin as an archive does");
    }
    if (!label.getNetwork().equals(network)) {
      throw new IOException(path + " is of another network's archive.");
    }
    return new ArchiveFile(path, label.getFirstHeight(), label.getLastHeight());
  }

  /** Writes and syncs the file, which appears whole or not at all. */
  void write(ByteString network, Source blocks) throws IOException {
    DurableFile.replace(
        path,
        file -> {
          try (GZIPOutputStream packed =
              new GZIPOutputStream(file, BUFFER_BYTES) {
                @Override
                public void close() {
                  // The file stays open, to be synced.
                  def.end();
                }
              }) {
            DataOutputStream out =
                new DataOutputStream(new BufferedOutputStream(packed, BUFFER_BYTES));
            put(
                out,
                ArchiveLabel.newBuilder()
                    .setFormatVersion(FORMAT)
                    .setNetwork(network)
                    .setFirstHeight(first)
                    .setLastHeight(last)
                    .build());
            for (long height = first; height <= last; height++) {
              put(out, blocks.at(height));
            }
            out.flush();
            packed.finish();
          }
        });
  }

  private static void put(DataOutputStream out, Message message) throws IOException {
    out.writeInt(message.getSerializedSize());
    message.writeTo(out);
  }

  /** Reads all its blocks, and checks only their form. */
  public <E extends Exception> void read(Taker<E> taker) throws IOException, E {
    try (InputStream file = Files.newInputStream(path);
        DataInputStream in = unpacked(path, file)) {
      frame(path, in, ArchiveLabel.parser());
      for (long height = first; height <= last; height++) {
        taker.take(frame(path, in, Block.parser()), height);
      }
      try {
        if (in.read() >= 0) {
          throw new Spoilt(path, "it goes on after its last block");
        }
      } catch (EOFException | ZipException e) {
        throw spoilt(path, e);
      }
    }
  }

  private static DataInputStream unpacked(Path path, InputStream file) throws IOException {
    try {
      InputStream raw = new BufferedInputStream(file, BUFFER_BYTES);
      raw.mark(1);
      // One that has been unpacked begins with the length of its label.
      boolean plain = raw.read() == 0;
      raw.reset();
      return new DataInputStream(
          plain ? raw : new BufferedInputStream(new GZIPInputStream(raw, BUFFER_BYTES)));
    } catch (EOFException | ZipException e) {
      throw spoilt(path, e);
    }
  }

  private static <T extends Message> T frame(Path path, DataInputStream in, Parser<T> parser)
      throws IOException {
    try {
      int length = in.readInt();
      if (length < 0 || length > Bounds.PEER_FRAME_BYTES) {
        throw new Spoilt(path, "it holds a record larger than any block");
      }
      byte[] bytes = new byte[length];
      in.readFully(bytes);
      return Decoder.known(parser, UnsafeByteOperations.unsafeWrap(bytes), Bounds.PEER_BULK_WEIGHT);
    } catch (EOFException | ZipException | InvalidProtocolBufferException e) {
      throw spoilt(path, e);
    }
  }

  private static Spoilt spoilt(Path path, IOException cause) {
    return new Spoilt(
        path,
        cause instanceof EOFException
            ? "it is cut short"
            : "it is garbled (" + cause.getMessage() + ")");
  }
}
