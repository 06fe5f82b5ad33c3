package eve.replica.load;

/** A replica's limits, beyond those that it shares with clients. docs/limits.md lists them. */
public final class Bounds {
  /** Transactions in a block. Every replica of a network must use the same value. */
  public static final int BATCH_REQUESTS = 2048;

  /** Bytes of transactions in a block. Every replica of a network must use the same value. */
  public static final int BATCH_BYTES = 2 << 20;

  /** One message between replicas: room for a block with all its results and events. */
  public static final int PEER_FRAME_BYTES = 16 << 20;

  /** Queued for one peer, or from one peer. More is dropped, and the protocol sends it again. */
  public static final int PEER_QUEUE_BYTES = 32 << 20;

  public static final int PEER_QUEUE_MESSAGES = 4096;

  /** Early proposals and votes kept for one peer. */
  public static final int HELD_MESSAGES = 48;

  public static final int HELD_BYTES = 8 << 20;

  /** Blocks or header signatures in one answer to a peer that is catching up. */
  public static final int FETCH_BLOCKS = 128;

  /** Such an answer, or a page of a snapshot, ends once it has passed this size. */
  public static final int FETCH_BYTES = 1 << 20;

  /** Transactions that one replica has taken and that are not in a block yet. */
  public static final int PENDING_REQUESTS = 16_384;

  public static final int PENDING_BYTES = 64 << 20;

  /** The share of those that the connections of one identity may take. */
  public static final int IDENTITY_PENDING_REQUESTS = 4096;

  public static final int IDENTITY_PENDING_BYTES = 16 << 20;

  /** Requests of any kind from one identity each second, and in one burst. */
  public static final int IDENTITY_REQUESTS_PER_SECOND = 20_000;

  /** Queries that one identity has waiting. */
  public static final int IDENTITY_QUERIES = 4096;

  public static final int IDENTITY_SUBSCRIPTIONS = 4096;
  public static final int IDENTITY_CONNECTIONS = 32;

  public static final int QUERIES = 32_768;
  public static final int SUBSCRIPTIONS = 32_768;
  public static final int CONNECTIONS = 8192;

  /** Unfinished TLS handshakes from one address on one port. */
  public static final int ADDRESS_HANDSHAKES = 128;

  public static final long HANDSHAKE_MILLIS = 20_000;

  /** Replies that a client has not read. Past this nothing more is read from it or pushed to it. */
  public static final int UNREAD_BYTES = 1 << 20;

  /** How long a client may stay in that state before its connection is closed. */
  public static final long UNREAD_MILLIS = 30_000;

  /** How long a query waits for its height. */
  public static final long QUERY_WAIT_MILLIS = 5000;

  /** Past states kept for exact queries: so many heights, or more to cover the time, to a cap. */
  public static final int RECENT_STATES = 128;

  public static final long RECENT_STATE_MILLIS = 10_000;
  public static final int MAX_RECENT_STATES = 4096;

  private Bounds() {}
}
