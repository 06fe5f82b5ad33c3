package eve.web.bridge;

import eve.web.server.Denial;
import java.time.Instant;
import java.util.Optional;

/**
 * Turns a meter's running totals into the energy between them. Immutable.
 *
 * @param last the latest totals that were taken
 * @param stray the latest that were refused since
 */
record Counting(Reading.Counters last, Optional<Reading.Counters> stray) {
  private static final String NEW_METER =
      " If the meter was changed, add \"new_meter\": true once.";

  Counting(Reading.Counters last) {
    this(last, Optional.empty());
  }

  /** Tells whether counting starts afresh with these totals. */
  boolean endsAt(Reading.Totals totals) {
    return totals.newMeter()
        || totals.counters().time() - last.time() > Reading.MAX_SPAN.toMillis();
  }

  /** Notes a refusal. A counter that only flickers in its last digits has not strayed. */
  Counting refusing(Reading.Totals totals, double limitKw) {
    double offKwh = between(totals.source(), last, totals.counters()).netKwh();
    return Math.abs(offKwh) > Reading.COUNTER_STEP_KWH || followsStray(totals, limitKw)
        ? new Counting(last, Optional.of(totals.counters()))
        : this;
  }

  /** Returns the energy from the last totals to these later ones, or refuses them. */
  Reading.Span upTo(Reading.Totals totals, double limitKw) {
    Fields source = totals.source();
    Reading.Counters now = totals.counters();
    if (fell(last, now)) {
      boolean imports = now.importKwh() < last.importKwh();
      throw source.refuse(
          Denial.CONFLICT,
          key(imports),
          "is missing or below the last, "
              + (imports ? last.importKwh() : last.exportKwh())
              + "."
              + NEW_METER);
    }
    Reading.Span span = between(source, last, now);
    String key = key(span.netKwh() > 0);
    if (!span.fits(limitKw)) {
      throw source.refuse(key, Reading.beyond(limitKw) + NEW_METER);
    }
    // With time any leap looks possible, and a counter that fell comes back to where it was.
    if (followsStray(totals, limitKw)) {
      throw source.refuse(
          Denial.CONFLICT,
          key,
          "goes on from totals that were refused, and not from those of "
              + Instant.ofEpochMilli(last.time())
              + "."
              + NEW_METER);
    }
    return span;
  }

  private boolean followsStray(Reading.Totals totals, double limitKw) {
    Reading.Counters now = totals.counters();
    return stray
        .filter(odd -> odd.time() <= now.time() && !fell(odd, now))
        .filter(odd -> between(totals.source(), odd, now).fits(limitKw))
        .isPresent();
  }

  private static boolean fell(Reading.Counters from, Reading.Counters to) {
    return to.importKwh() < from.importKwh() || to.exportKwh() < from.exportKwh();
  }

  private static Reading.Span between(Fields source, Reading.Counters from, Reading.Counters to) {
    return new Reading.Span(
        source,
        from.time(),
        to.time(),
        (to.importKwh() - from.importKwh()) - (to.exportKwh() - from.exportKwh()));
  }

  private static String key(boolean imports) {
    return imports ? "import_total_kwh" : "export_total_kwh";
  }
}
