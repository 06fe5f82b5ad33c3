package eve.ledger;

/** The bounds that every replica and client of a network must share. */
public final class Limits {
  /** A signed transaction, as encoded. A pricing message for 96 intervals takes 600 kB. */
  public static final int MAX_TRANSACTION_BYTES = 1 << 20;

  /** The {@linkplain Survey weight} of a transaction's operation. */
  public static final int MAX_OPERATION_WEIGHT = 8 << 20;

  /** A signed query or subscription, as encoded. */
  public static final int MAX_READ_BYTES = 4096;

  /** One request or reply between a client and a replica. */
  public static final int MAX_FRAME_BYTES = 4 << 20;

  /** The weight of a reply. */
  public static final int MAX_REPLY_WEIGHT = 2 * MAX_FRAME_BYTES;

  /** A page of an answer ends once it has passed this size. */
  public static final int PAGE_BYTES = 512 << 10;

  public static final int NONCE_BYTES = 16;

  /** How far ahead of block time a transaction or a read may expire. */
  public static final long MAX_LIFETIME_MILLIS = 3_600_000;

  /** How long past its expiry a transaction is remembered, and still gets a provable refusal. */
  public static final long EXPIRY_GRACE_MILLIS = 600_000;

  public static final int MAX_REPLICAS = 31;

  /** The fewest replicas that outlast a faulty one. */
  public static final int LEAST_REPLICAS = 4;

  /** After genesis's. Adding a replica takes two, and any other change one. */
  public static final int MAX_EPOCHS = 1000;

  public static final int MAX_ZONES = 100;
  public static final int MAX_INTERVALS = 96;

  /** With grid prices, a round's request holds a slope for each row and bus. */
  public static final int MAX_PRICED_BUSES = 1500;

  /** Those buses times the intervals of the longest horizon. */
  public static final int MAX_BUS_PRICES = 50_000;

  /** Certificates, amounts, dispatches or bills in one transaction. */
  public static final int MAX_ITEMS = 1000;

  /** A sealed bid, reading, dispatch or bill. */
  public static final int MAX_SEALED_BYTES = 32 << 10;

  /** The weight of what such a box holds. */
  public static final int MAX_SEALED_WEIGHT = 8 * MAX_SEALED_BYTES;

  /** How far ahead a bid may start. */
  public static final int MAX_WINDOWS_AHEAD = 1000;

  /** Prosumers that one organisation may ever enrol. Each verification reads them all. */
  public static final int MAX_PROSUMERS = 100_000;

  /** Proposals that one organisation may have open. */
  public static final int MAX_OPEN_PROPOSALS = 16;

  /** Changes of the rates that are voted but have not begun. */
  public static final int MAX_RATE_CHANGES = 100;

  public static final int MAX_EDITIONS = 1000;

  /** Any one amount: a thousand million units of the currency. */
  public static final long MAX_AMOUNT_MICROS = 1_000_000_000_000_000L;

  /** Any one power. */
  public static final double MAX_POWER_KW = 1e7;

  private Limits() {}
}
