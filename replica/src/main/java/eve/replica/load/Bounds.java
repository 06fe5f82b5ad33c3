package eve.replica.load;

/** A replica's limits, beyond those that it shares with clients. docs/limits.md lists them. */
public final class Bounds {
  /** Transactions in a block. Every replica of a network must use the same value. */
  public static final int BATCH_REQUESTS = 2048;

  /** Bytes of transactions in a block. Every replica of a network must use the same value. */
  public static final int BATCH_BYTES = 2 << 20;

  /**
   * The weight of a block's transactions. A leader stops at half of it, since another release may
   * weigh a little differently.
   */
  public static final int BATCH_WEIGHT = 32 << 20;

  /** One message between replicas: room for a block with all its results and events. */
  public static final int PEER_FRAME_BYTES = 16 << 20;

  /** The weight of a message with blocks, state or transactions in it, and of any other. */
  public static final int PEER_BULK_WEIGHT = 24 << 20;

  public static final int PEER_MESSAGE_WEIGHT = 8 << 20;

  /** Queued from one peer for one thread. More is dropped, and the protocol sends it again. */
  public static final int PEER_QUEUE_WEIGHT = 8 << 20;

  public static final int PEER_QUEUE_MESSAGES = 4096;

  /** Early proposals and votes kept for one peer. */
  public static final int HELD_MESSAGES = 48;

  public static final int HELD_BYTES = 8 << 20;

  /** Blocks or header signatures in one answer to a peer that is catching up. */
  public static final int FETCH_BLOCKS = 128;

  /** Such an answer, or a page of a snapshot, ends once it has passed this size. */
  public static final int FETCH_BYTES = 1 << 20;

  /** Waiting transactions that one peer has passed on. */
  public static final int POOL_REQUESTS = 32_768;

  /** One piece of a snapshot: a 4,096th of the state. */
  public static final int PIECE_WEIGHT = 64 << 20;

  /** Each of the gateway's caches of recent blocks. */
  public static final int RECENT_WEIGHT = 8 << 20;

  /** What a block's header and signatures take on the disk. */
  public static final int BLOCK_BYTES = 1024;

  /** The period of the quotas, which begins at midnight UTC. */
  public static final long DAY_MILLIS = 86_400_000;

  /**
   * What a peer may pass on in a day that no member's quota covers. A leader may propose as much
   * for each replica.
   */
  public static final int UNCOVERED_DAILY_BYTES = 64 << 20;

  /** What keys that are not enrolled may add to the chain in a day, through one organisation. */
  public static final int STRANGERS_DAILY_BYTES = 16 << 20;

  /** Requests of any kind from one identity each second, and in one burst. */
  public static final int IDENTITY_REQUESTS_PER_SECOND = 20_000;

  /** On one port, finished handshakes or not. */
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

  /**
   * Returns the bytes that may be queued to one peer, and those of its transactions in the pool.
   */
  public static int bytesForOnePeer(int replicas) {
    return Math.max(4 << 20, (96 << 20) / Math.max(3, replicas - 1));
  }
}
