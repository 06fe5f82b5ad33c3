package eve.replica.ordering;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import eve.ledger.Decoder;
import eve.replica.load.Bounds;
import eve.wire.peer.Bundle;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/**
 * What consensus decides on: the leader's time and some requests. It is laid out as a BFT-SMaRt
 * batch with no nonces and one ordered request of view 0, whose content is a {@link Bundle}.
 *
 * <pre>
 * time (8) | nonces = 0 (4) | requests = 1 (4) | length (4) | seven zero ints | length (4) | bundle
 * </pre>
 */
public record Batch(long timeMillis, List<Request> requests, ByteString bytes, ByteString hash) {
  private static final int REQUEST_HEADER_BYTES = 32;
  private static final int HEADER_BYTES = 20 + REQUEST_HEADER_BYTES;
  private static final int MAX_BYTES =
      HEADER_BYTES + Bounds.BATCH_BYTES + 4 * Bounds.BATCH_REQUESTS;

  public static Batch of(long timeMillis, List<Request> requests) {
    byte[] bundle = bundle(requests).toByteArray();
    byte[] bytes =
        ByteBuffer.allocate(HEADER_BYTES + bundle.length)
            .put(header(timeMillis, bundle.length))
            .put(bundle)
            .array();
    ByteString encoded = UnsafeByteOperations.unsafeWrap(bytes);
    return new Batch(timeMillis, List.copyOf(requests), encoded, Proofs.hash(encoded));
  }

  /** Reads a batch of exactly this layout and within the limits. */
  public static Optional<Batch> parse(ByteString bytes) {
    if (bytes.size() < HEADER_BYTES || bytes.size() > MAX_BYTES) {
      return Optional.empty();
    }
    long timeMillis = ByteBuffer.wrap(bytes.substring(0, Long.BYTES).toByteArray()).getLong();
    if (!bytes.startsWith(ByteString.copyFrom(header(timeMillis, bytes.size() - HEADER_BYTES)))) {
      return Optional.empty();
    }
    try {
      List<ByteString> requests =
          Decoder.known(Bundle.parser(), bytes.substring(HEADER_BYTES), 2L * MAX_BYTES)
              .getRequestsList();
      return requests.size() > Bounds.BATCH_REQUESTS
          ? Optional.empty()
          : Optional.of(
              new Batch(
                  timeMillis,
                  requests.stream().map(Request::of).toList(),
                  bytes,
                  Proofs.hash(bytes)));
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }

  static Bundle bundle(List<Request> requests) {
    return Bundle.newBuilder()
        .addAllRequests(requests.stream().map(Request::bytes).toList())
        .build();
  }

  private static byte[] header(long timeMillis, int bundleBytes) {
    return ByteBuffer.allocate(HEADER_BYTES)
        .putLong(timeMillis)
        .putInt(0)
        .putInt(1)
        .putInt(REQUEST_HEADER_BYTES + bundleBytes)
        .putInt(HEADER_BYTES - Integer.BYTES, bundleBytes)
        .array();
  }
}
