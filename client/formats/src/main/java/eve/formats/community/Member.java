package eve.formats.community;

import eve.wire.MembershipSpan;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;

/**
 * A row of the members table. A text that the table does not give is empty.
 *
 * @param from the local midnight at which its first day begins
 * @param until the local midnight at which its last day ends
 * @param line of the table, for messages
 */
public record Member(
    String id,
    String name,
    String meteringPoint,
    Optional<Instant> from,
    Optional<Instant> until,
    String address,
    String iban,
    Optional<Language> language,
    String asset,
    OptionalInt bus,
    OptionalDouble limitKw,
    String aggregator,
    long line) {

  /**
   * Tells whether it is a member at this instant, and so billed for an interval that begins then.
   */
  public boolean isMemberAt(Instant instant) {
    return !instant.isBefore(from.orElse(Instant.MIN))
        && instant.isBefore(until.orElse(Instant.MAX));
  }

  /** Tells whether it is a member at any time from {@code start} to just before {@code end}. */
  public boolean isMemberDuring(Instant start, Instant end) {
    return end.isAfter(from.orElse(Instant.MIN)) && start.isBefore(until.orElse(Instant.MAX));
  }

  /** Its span as the ledger holds it, with 0 for an open start or end. */
  public MembershipSpan span() {
    return MembershipSpan.newBuilder()
        .setMeteringPoint(meteringPoint)
        .setFromMillis(from.map(Instant::toEpochMilli).orElse(0L))
        .setUntilMillis(until.map(Instant::toEpochMilli).orElse(0L))
        .build();
  }
}
