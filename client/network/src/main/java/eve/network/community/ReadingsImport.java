package eve.network.community;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.billing.Sealer;
import eve.billing.Sharing;
import eve.formats.BadInputException;
import eve.formats.community.IntervalSpan;
import eve.formats.community.OperatorFile;
import eve.formats.community.ReadingStore;
import eve.genesis.Calendar;
import eve.genesis.CommunityRules;
import eve.ledger.Limits;
import eve.network.community.ImportReport.Fate;
import eve.numeric.Doubles;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.CommunityTerms;
import eve.wire.Operation;
import eve.wire.OperatorReadings;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletionException;
import java.util.function.IntToDoubleFunction;
import java.util.function.LongPredicate;
import java.util.stream.Stream;

/**
 * The meter operator's file on its way to the ledger, window by window. Sending it again does no
 * harm. It belongs to one thread.
 */
public final class ReadingsImport {
  private static final int CHUNK_BYTES = 256 << 10;
  private static final int MAX_INTERVALS = 1_000_000;

  private final EveClient client;
  private final Sealer sealer;
  private final Calendar calendar;
  private final ZoneId zone;
  private final OperatorFile file;
  private final boolean correct;

  /** Otherwise the network goes by the cleared price, and takes only the non-members' sums. */
  private final boolean metered;

  private final MeteringPoints points;
  private final Map<String, ByteString> aggregatorKeys = new TreeMap<>();
  private final Map<String, Duration> lengths = new HashMap<>();
  private final ImportReport report = new ImportReport("rows");
  private final long firstWindow;
  private final long lastWindow;
  private final ReadingStore store;
  private final List<String> notes;

  /** By point, for each interval of the store's span. */
  private final Map<String, Fate[]> fates = new HashMap<>();

  private final Map<String, BitSet> missing = new TreeMap<>();

  /** The last window whose verdict no reading changes any more. */
  private final long judgedThrough;

  private boolean lateSensors;
  private Instant earliest = Instant.MAX;
  private Instant latest = Instant.MIN;

  /**
   * Reads the whole file, so that nothing is sent from one that is refused.
   *
   * @param correct replace values that differ from the ledger's
   * @param lastOver the last window that can have readings by the time that it is posted
   */
  public ReadingsImport(EveClient operator, OperatorFile file, boolean correct, long lastOver) {
    client = operator;
    this.correct = correct;
    sealer = new Sealer(client.network(), client.identity());
    calendar = TimeSpan.calendarOf(client);
    Optional<CommunityTerms> terms = CommunityLedger.findTerms(client);
    metered = terms.isPresent();
    zone = CommunityLedger.zone(client);
    judgedThrough =
        CommunityRules.hasFeederModel(calendar.rules())
            ? client.progress().join().getVerifiedThrough()
            : 0;
    points = new MeteringPoints(client, terms);
    points
        .holders()
        .forEach(
            holder ->
                aggregatorKeys.computeIfAbsent(
                    holder.aggregator(), name -> client.member(name).join().getSealingKey()));
    Duration interval = Duration.ofSeconds(calendar.rules().getIntervalSeconds());
    this.file = file;
    file.read(this::survey);
    if (lengths.isEmpty()) {
      throw new BadInputException(file.name() + ": no row has a value");
    }
    firstWindow =
        Math.max(
            Math.max(1, calendar.closedThrough(client.progress().join()) + 1),
            calendar.windowAt(earliest.toEpochMilli()));
    lastWindow = Math.min(lastOver, calendar.windowAt(latest.toEpochMilli() - 1));
    long count = Math.max(1, lastWindow + 1 - firstWindow) * intervals();
    if (count > MAX_INTERVALS) {
      throw new BadInputException(
          file.name() + ": it spans more than " + MAX_INTERVALS + " intervals. Split it.");
    }
    store =
        new ReadingStore(
            new IntervalSpan(client.startOf(firstWindow), interval, (int) count), points);
    notes = store.add(file).notes();
  }

  public long firstWindow() {
    return firstWindow;
  }

  /** Returns the last window to post; before the first if there is none. */
  public long lastWindow() {
    return lastWindow;
  }

  /** Returns what a person should look at. */
  public List<String> notes() {
    return notes;
  }

  /** Posts what a window lacks of the file, and tells the ledger if it then has every reading. */
  public void post(long window) {
    if (window < firstWindow || window > lastWindow) {
      return;
    }
    PostedReadings posted = new PostedReadings(client, window, aggregatorKeys);
    List<OperatorReadings.Builder> posts =
        new ArrayList<>(List.of(OperatorReadings.newBuilder().setWindow(window)));
    boolean complete = true;
    int bytes = 0;
    for (MeteringPoints.Holder holder : points.holders()) {
      String id = holder.customer().getId();
      Change change =
          compare(window, holder.point(), 1, holder::holdsAt, t -> posted.powerKw(id, t), true);
      complete &= change.complete();
      if (change.isNeeded()) {
        if (bytes >= CHUNK_BYTES
            || posts.get(posts.size() - 1).getMembersCount() >= Limits.MAX_ITEMS / 2) {
          posts.get(posts.size() - 1).setMore(true);
          posts.add(OperatorReadings.newBuilder().setWindow(window));
          bytes = 0;
        }
        long seconds = lengths.getOrDefault(holder.point(), Duration.ZERO).toSeconds();
        ByteString sealed =
            sealer.sealOperatorReading(
                holder.customer(),
                requireNonNull(aggregatorKeys.get(holder.aggregator())),
                window,
                change.powerKw(),
                seconds > calendar.rules().getIntervalSeconds() ? (int) seconds : 0);
        bytes += sealed.size();
        posts
            .get(posts.size() - 1)
            .addMembersBuilder()
            .setAggregator(holder.aggregator())
            .setProsumer(id)
            .setSealed(sealed);
      }
    }
    OperatorReadings.Builder last = posts.get(posts.size() - 1);
    for (MeteringPoints.Sensor sensor : points.sensors()) {
      Change change =
          compare(
              window,
              sensor.point(),
              sensor.sign(),
              millis -> true,
              t -> posted.powerKw(sensor.id(), t),
              sensor.expected());
      complete &= change.complete();
      if (change.isNeeded()) {
        last.addSensorsBuilder().setSensor(sensor.id()).addAllPKw(change.powerKw());
        lateSensors |= metered && window <= judgedThrough;
      }
    }
    last.setComplete(metered && complete && !posted.isComplete());
    if (last.getMembersCount() + last.getSensorsCount() > 0 || last.getComplete()) {
      send(window, posts);
    }
  }

  /** Tells whether a sensor's value or a sum of non-members was posted after its verdict. */
  public boolean cameAfterAVerdict() {
    return lateSensors;
  }

  /** Accounts for every row, once the windows are posted. */
  public ImportReport report() {
    OperatorFile.Summary summary =
        file.read(
            row ->
                report.add(
                    fateOf(row),
                    1,
                    () -> "line " + row.line() + " (" + place(row.point(), row.start()) + ")"));
    report.add(Fate.EMPTY, summary.emptyRows(), () -> "line " + summary.firstEmptyLine());
    missing.forEach(
        (point, gaps) -> {
          for (int from = gaps.nextSetBit(0);
              from >= 0;
              from = gaps.nextSetBit(gaps.nextClearBit(from))) {
            int until = gaps.nextClearBit(from);
            report.addMissing(
                until - from,
                point
                    + " from "
                    + CommunityLedger.local(store.span().startOf(from), zone)
                    + " to "
                    + CommunityLedger.local(store.span().startOf(until), zone));
          }
        });
    return report;
  }

  /**
   * One point's new values in a window, with NaN for the rest; and whether it then has them all.
   */
  private record Change(List<Double> powerKw, boolean complete) {
    boolean isNeeded() {
      return powerKw.stream().anyMatch(kw -> !kw.isNaN());
    }
  }

  private Change compare(
      long window,
      String point,
      int sign,
      LongPredicate held,
      IntToDoubleFunction postedKw,
      boolean expected) {
    double[] powerKw = Doubles.filled(intervals(), Double.NaN);

    boolean complete = true;
    for (int t = 0; t < powerKw.length; t++) {
      long startMillis = calendar.intervalStart(window, t);
      if (!held.test(startMillis)) {
        continue;
      }
      int index = (int) (window - firstWindow) * intervals() + t;
      OptionalLong givenMwh = store.energyMwh(point, index);
      double beforeKw = postedKw.applyAsDouble(t);
      Fate fate =
          !isOver(calendar.intervalStart(window, t + 1))
              ? Fate.NOT_OVER
              : givenMwh.isEmpty()
                  ? Fate.INCOMPLETE
                  : Double.isNaN(beforeKw)
                      ? Fate.NEW
                      : Sharing.mwh(beforeKw * calendar.intervalHours())
                              == sign * givenMwh.getAsLong()
                          ? Fate.SAME
                          : correct ? Fate.CORRECTED : Fate.DIFFERENT;
      fates.computeIfAbsent(point, none -> new Fate[store.span().count()])[index] = fate;
      if (fate == Fate.NEW || fate == Fate.CORRECTED) {
        powerKw[t] = Sharing.kwh(sign * givenMwh.orElseThrow()) / calendar.intervalHours();
      } else if (expected && Double.isNaN(beforeKw)) {
        complete = false;
        if (fate == Fate.INCOMPLETE
            && startMillis >= earliest.toEpochMilli()
            && startMillis < latest.toEpochMilli()) {
          missing.computeIfAbsent(point, none -> new BitSet()).set(index);
        }
      }
    }

    return new Change(Doubles.list(powerKw), complete);
  }

  private void send(long window, List<OperatorReadings.Builder> posts) {
    try {
      posts.forEach(
          post -> client.submit(Operation.newBuilder().setImportReadings(post).build()).join());
    } catch (CompletionException e) {
      boolean tooOld =
          e.getCause() instanceof RefusedException refused
              && (refused.code() == Code.READINGS_CLOSED
                  || (refused.code() == Code.WRONG_STAGE
                      && window < client.progress().join().getCurrentWindow()));
      if (!tooOld) {
        throw e;
      }
      int first = (int) (window - firstWindow) * intervals();
      for (Fate[] own : fates.values()) {
        for (int index = first; index < first + intervals(); index++) {
          own[index] =
              own[index] == Fate.NEW || own[index] == Fate.CORRECTED ? Fate.TOO_OLD : own[index];
        }
      }
    }
  }

  /** A row that spans several intervals has the fate of the one that matters most. */
  private Fate fateOf(OperatorFile.Row row) {
    if (!points.knows(row.point())) {
      return Fate.UNKNOWN_POINT;
    }
    Instant end = row.start().plus(row.length());
    long length = store.span().interval().toSeconds();
    long first =
        Math.floorDiv(Duration.between(store.span().start(), row.start()).toSeconds(), length);
    long last = Math.floorDiv(Duration.between(store.span().start(), end).toSeconds() - 1, length);
    Fate[] own = fates.getOrDefault(row.point(), new Fate[0]);
    Set<Fate> met = EnumSet.noneOf(Fate.class);
    for (long index = Math.max(0, first); index <= Math.min(last, own.length - 1L); index++) {
      if (own[(int) index] != null) {
        met.add(own[(int) index]);
      }
    }
    if (points.isHeld(row.point(), row.start(), end) && end.isAfter(client.startOf(1))) {
      if (first < 0 && firstWindow > 1) {
        met.add(Fate.TOO_OLD);
      } else if (end.isAfter(client.startOf(lastWindow + 1))) {
        met.add(Fate.NOT_OVER);
      }
    }
    return Stream.of(
            Fate.TOO_OLD,
            Fate.DIFFERENT,
            Fate.INCOMPLETE,
            Fate.CORRECTED,
            Fate.NEW,
            Fate.NOT_OVER,
            Fate.SAME)
        .filter(met::contains)
        .findFirst()
        .orElse(Fate.NO_MEMBER);
  }

  private void survey(OperatorFile.Row row) {
    Instant end = row.start().plus(row.length());
    earliest = row.start().isBefore(earliest) ? row.start() : earliest;
    latest = end.isAfter(latest) ? end : latest;
    lengths.merge(
        row.point(), row.length(), (one, other) -> one.compareTo(other) > 0 ? one : other);
  }

  private boolean isOver(long endMillis) {
    return client.network().genesis().getClock() != ClockKind.WALL
        || endMillis <= System.currentTimeMillis();
  }

  private String place(String point, Instant time) {
    return point + " at " + CommunityLedger.local(time, zone);
  }

  private int intervals() {
    return calendar.rules().getIntervals();
  }
}
