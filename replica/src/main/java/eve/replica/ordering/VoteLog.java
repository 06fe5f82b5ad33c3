package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.wire.peer.VoteRecord;
import java.util.Map;

/** The disk under a replica's votes. */
public interface VoteLog {
  /** A record, with the batches and the SYNC that it names, each under its hash. */
  record Contents(VoteRecord record, Map<ByteString, ByteString> attachments) {}

  Contents read();

  /** Replaces the contents at one stroke, and returns once they are durable. */
  void write(Contents contents);
}
