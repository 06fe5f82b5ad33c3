package eve.formats.invoice;

import eve.billing.Micros;
import eve.billing.Sharing;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.formats.community.IntervalSpan;
import eve.formats.community.Member;
import eve.formats.community.ReadingStore;
import eve.genesis.CommunityRules;
import eve.wire.BillLine;
import eve.wire.BillSums;
import eve.wire.BoundaryPoint;
import eve.wire.FixedPrice;
import eve.wire.InvoiceBody;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * A month of passive members, settled from their readings by the contract's own arithmetic.
 *
 * @param invoices one for each member with a day in the month, in the table's order, without a date
 * @param gaps where members have no reading
 * @param unshared the intervals in which the supplier pays more than it asks
 * @param balance against the transformer, if it and all members were read in any interval
 */
public record MonthSettlement(
    YearMonth month,
    IntervalSpan span,
    List<InvoiceBody> invoices,
    List<Gap> gaps,
    long unshared,
    Optional<Balance> balance) {
  /** So many of each member's gaps are listed. Its sums count all missing intervals. */
  public static final int MAX_GAPS_EACH = 20;

  /** By how much a transformer's meter may be off in a day. */
  private static final double METER_ERROR_KWH = 1.5;

  /** Intervals in a row for which a member has no reading. */
  public record Gap(Member member, Instant from, Instant until, int intervals) {}

  /**
   * The transformer against the members, over the intervals in which all were read.
   *
   * @param gapMwh what flowed in and no member took
   * @param contradicted the days on which that is more than losses explain, either way
   */
  public record Balance(int intervals, long gapMwh, List<LocalDate> contradicted) {}

  /** Settles the intervals of the store, which must be those of the month. */
  public static MonthSettlement of(
      CommunityFile community, YearMonth month, ReadingStore readings) {
    Work work = new Work(community, month, readings);
    List<InvoiceBody> invoices = work.members.stream().map(work::invoice).toList();
    return new MonthSettlement(
        month,
        readings.span(),
        invoices,
        List.copyOf(work.gaps),
        work.sharings.values().stream().filter(sharing -> !sharing.shares()).count(),
        work.balance());
  }

  /** One missing reading moves everybody's share, so it makes every invoice provisional. */
  public boolean isProvisional() {
    return !gaps.isEmpty();
  }

  public List<LocalDate> contradicted() {
    return balance.map(Balance::contradicted).orElse(List.of());
  }

  public Map<String, BillSums> sums() {
    Map<String, BillSums> sums = new LinkedHashMap<>();
    invoices.forEach(invoice -> sums.put(invoice.getMember(), invoice.getSums()));
    return sums;
  }

  private static final class Work {
    private final CommunityFile community;
    private final YearMonth month;
    private final ReadingStore readings;
    private final IntervalSpan span;
    private final List<Member> members;
    private final List<Instant> starts;
    private final List<LocalDate> days;
    private final long[] deficitMwh;
    private final long[] surplusMwh;
    private final BitSet billed = new BitSet();
    private final BitSet incomplete = new BitSet();
    private final Map<Integer, Sharing> sharings = new HashMap<>();
    private final List<Gap> gaps = new ArrayList<>();

    Work(CommunityFile community, YearMonth month, ReadingStore readings) {
      this.community = community;
      this.month = month;
      this.readings = readings;
      span = readings.span();
      starts = IntStream.range(0, span.count()).mapToObj(span::startOf).toList();
      days = starts.stream().map(start -> LocalDate.ofInstant(start, community.zone())).toList();
      members =
          community.members().stream()
              .filter(member -> starts.stream().anyMatch(member::isMemberAt))
              .toList();
      deficitMwh = new long[span.count()];
      surplusMwh = new long[span.count()];
      members.forEach(this::count);
    }

    private void count(Member member) {
      BitSet missing = new BitSet();
      for (int t = 0; t < span.count(); t++) {
        if (member.isMemberAt(starts.get(t))) {
          OptionalLong energy = readings.energyMwh(member.meteringPoint(), t);
          deficitMwh[t] += Math.max(0, -energy.orElse(0));
          surplusMwh[t] += Math.max(0, energy.orElse(0));
          missing.set(t, energy.isEmpty());
          billed.set(t);
        }
      }
      incomplete.or(missing);
      int from = missing.nextSetBit(0);
      for (int listed = 0; from >= 0 && listed < MAX_GAPS_EACH; listed++) {
        int until = missing.nextClearBit(from);
        gaps.add(new Gap(member, span.startOf(from), span.startOf(until), until - from));
        from = missing.nextSetBit(until);
      }
    }

    private Sharing sharing(int t) {
      FixedPrice price =
          community.prices().during(starts.get(t), span.interval()).orElseThrow(() -> noPrice(t));
      return new Sharing(
          community.terms(),
          price.getBuyPerKwh(),
          price.getSellPerKwh(),
          deficitMwh[t],
          surplusMwh[t]);
    }

    private BadInputException noPrice(int t) {
      long lacking =
          billed.stream()
              .filter(k -> community.prices().during(starts.get(k), span.interval()).isEmpty())
              .count();
      return new BadInputException(
          community.prices().name()
              + ": has no price for "
              + lacking
              + " of the intervals of "
              + month
              + ", such as the one from "
              + OffsetDateTime.ofInstant(starts.get(t), community.zone())
              + ". Add them.");
    }

    InvoiceBody invoice(Member member) {
      InvoiceBuilder invoice =
          new InvoiceBuilder(member.id(), member.meteringPoint(), month, community.zone());
      for (int t = 0; t < span.count(); t++) {
        if (member.isMemberAt(starts.get(t))) {
          OptionalLong energy = readings.energyMwh(member.meteringPoint(), t);
          Sharing.Usage usage =
              new Sharing.Usage(
                  energy.isPresent() ? BillLine.Basis.METERED : BillLine.Basis.PENDING,
                  energy.orElse(0),
                  0,
                  t == 0 || !days.get(t).equals(days.get(t - 1)));
          try {
            invoice.add(days.get(t), sharings.computeIfAbsent(t, this::sharing).line(usage, 0));
          } catch (Micros.OutOfRange e) {
            throw new BadInputException(
                TextFile.quote(member.id())
                    + " would pay over 1,000,000,000 for one interval of "
                    + days.get(t)
                    + ". Check its reading and the prices.",
                e);
          }
        }
      }
      return invoice.body().build();
    }

    Optional<Balance> balance() {
      int intervals = 0;
      long gapMwh = 0;
      SortedMap<LocalDate, long[]> gapAndMovedMwh = new TreeMap<>();
      for (BoundaryPoint point : community.transformer().stream().toList()) {
        for (int t = 0; t < span.count(); t++) {
          OptionalLong energy = readings.energyMwh(point.getMeteringPoint(), t);
          if (energy.isPresent() && !incomplete.get(t)) {
            intervals++;
            long ownMwh =
                (point.getImportFlowsToSource() ? 1 : -1) * energy.getAsLong()
                    - deficitMwh[t]
                    + surplusMwh[t];
            gapMwh += ownMwh;
            long[] day = gapAndMovedMwh.computeIfAbsent(days.get(t), none -> new long[2]);
            day[0] += ownMwh;
            day[1] += Math.max(deficitMwh[t], surplusMwh[t]);
          }
        }
      }
      gapAndMovedMwh
          .values()
          .removeIf(
              day ->
                  Math.abs(Sharing.kwh(day[0]))
                      <= CommunityRules.LOSS_SHARE * Sharing.kwh(day[1]) + METER_ERROR_KWH);
      return intervals == 0
          ? Optional.empty()
          : Optional.of(new Balance(intervals, gapMwh, List.copyOf(gapAndMovedMwh.keySet())));
    }
  }
}
