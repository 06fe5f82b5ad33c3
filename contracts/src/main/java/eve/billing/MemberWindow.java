package eve.billing;

import eve.genesis.Calendar;
import eve.wire.BillLine;
import eve.wire.Genesis;
import eve.wire.MembershipSpan;
import eve.wire.ReadingBody;
import eve.wire.Readings;
import eve.wire.Rules;
import eve.wire.SealedReading;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;

/**
 * What a member used in a window that is settled by the meters, as its records stood after one
 * change of its local ledger.
 *
 * @param ownValues what its own meter read, where the meter operator's reading does not replace
 *     that
 * @param values the readings that count
 * @param scheduleKw empty if it had no dispatch, or its bid was refused
 */
public record MemberWindow(
    List<Sharing.Usage> usages,
    SensorValues ownValues,
    SensorValues values,
    List<Double> scheduleKw,
    boolean dispatched) {
  /** Opens the records as the member or its aggregator; throws if the dispatch cannot be opened. */
  public static MemberWindow of(
      Genesis genesis, Sealer sealer, WindowRecord window, Statement statement, long serial) {
    String id = statement.getCustomer().getId();
    return of(
        genesis,
        window,
        statement,
        serial,
        part -> sealer.openReading(statement.getReadings().getSensor(), window.getWindow(), part),
        statement.hasDispatch()
            ? sealer.openDispatch(id, window.getWindow(), statement.getDispatch()).getPowerKwList()
            : List.of());
  }

  public static MemberWindow of(
      Genesis genesis,
      WindowRecord window,
      Statement statement,
      long serial,
      Function<SealedReading, ReadingBody> opener,
      List<Double> scheduleKw) {
    Rules rules = genesis.getRules();
    Calendar calendar = new Calendar(genesis.getStartMillis(), rules);
    SensorSpec meter =
        Customers.meter(statement.getCustomer(), window.getWindow())
            .orElse(SensorSpec.getDefaultInstance());
    List<SealedReading> parts =
        statement.getReadings().getPartsList().stream()
            .filter(part -> part.getSerial() <= serial)
            .toList();
    SensorValues all = SensorValues.of(rules, meter, parts, opener);
    MembershipSpan span = Customers.membership(statement.getCustomer(), serial);
    ZoneId zone = ZoneId.of(window.getCommunity().getTimeZone());
    Readings.Builder own = all.values().toBuilder();
    List<Sharing.Usage> usages = new ArrayList<>();
    for (int t = 0; t < rules.getIntervals(); t++) {
      long startMillis = calendar.intervalStart(window.getWindow(), t);
      long beforeMillis = calendar.intervalStart(window.getWindow(), t - 1);
      long scheduledMwh =
          scheduleKw.isEmpty() ? 0 : Sharing.mwh(scheduleKw.get(t) * calendar.intervalHours());
      double readKw = all.values().getPKw(t);
      boolean member = Customers.covers(span, startMillis);
      boolean posted = all.posted().get(t);
      if (posted || !member) {
        own.setPKw(t, Double.NaN);
      }
      usages.add(
          !member
              ? new Sharing.Usage(BillLine.Basis.NO_MEMBER, scheduledMwh, scheduledMwh, false)
              : new Sharing.Usage(
                  Double.isNaN(readKw)
                      ? BillLine.Basis.PENDING
                      : posted || span.getMeteringPoint().isEmpty()
                          ? BillLine.Basis.METERED
                          : BillLine.Basis.PROVISIONAL,
                  Double.isNaN(readKw)
                      ? scheduledMwh
                      : Sharing.mwh(readKw * calendar.intervalHours()),
                  scheduledMwh,
                  !Customers.covers(span, beforeMillis)
                      || !dayOf(startMillis, zone).equals(dayOf(beforeMillis, zone))));
    }
    return new MemberWindow(
        List.copyOf(usages),
        new SensorValues(own.build(), all.judgedOver(), all.setAside(), new BitSet()),
        all,
        scheduleKw,
        statement.hasDispatch());
  }

  private static LocalDate dayOf(long millis, ZoneId zone) {
    return LocalDate.ofInstant(Instant.ofEpochMilli(millis), zone);
  }
}
