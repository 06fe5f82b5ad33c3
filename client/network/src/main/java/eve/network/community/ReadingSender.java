package eve.network.community;

import eve.billing.Sharing;
import eve.formats.meter.IntervalEnergy;
import eve.genesis.Calendar;
import eve.network.community.ImportReport.Fate;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Readings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletionException;

/** Sends what the ledger lacks of one meter's window, so sending it again does no harm. */
public final class ReadingSender {
  private final EveClient client;
  private final int sign;
  private final boolean withEstimates;
  private final Calendar calendar;
  private final Duration interval;

  /**
   * Sends as the meter whose identity the client has.
   *
   * @param sign -1 for a flow sensor whose import is positive on the ledger; otherwise 1
   */
  public ReadingSender(EveClient meter, int sign, boolean withEstimates) {
    client = meter;
    this.sign = sign;
    this.withEstimates = withEstimates;
    calendar = TimeSpan.calendarOf(meter);
    interval = Duration.ofSeconds(calendar.rules().getIntervalSeconds());
  }

  /** Sends each run of new intervals that were spread alike as one reading. Returns each's fate. */
  public SortedMap<Integer, Fate> send(long window, List<Optional<IntervalEnergy>> intervals) {
    Optional<PostedReadings> posted =
        intervals.stream().anyMatch(Optional::isPresent) ? posted(window) : Optional.empty();
    SortedMap<Integer, Fate> fates = new TreeMap<>();
    List<IntervalEnergy> run = new ArrayList<>();
    for (int t = 0; t <= intervals.size(); t++) {
      Optional<IntervalEnergy> next = t < intervals.size() ? intervals.get(t) : Optional.empty();
      Fate fate = next.isPresent() ? fateOf(window, t, next.get(), posted) : Fate.NEW;
      if (fate != Fate.NEW) {
        fates.put(t, fate);
        next = Optional.empty();
      }
      if (!run.isEmpty()
          && next.filter(energy -> energy.spreadFrom().equals(run.get(0).spreadFrom())).isEmpty()) {
        sendRun(window, t - run.size(), List.copyOf(run), fates);
        run.clear();
      }
      next.ifPresent(run::add);
    }
    return fates;
  }

  private Fate fateOf(long window, int t, IntervalEnergy energy, Optional<PostedReadings> posted) {
    String id = client.identity().id();
    if (client.network().genesis().getClock() == ClockKind.WALL
        && calendar.intervalStart(window, t + 1) > System.currentTimeMillis()) {
      return Fate.NOT_OVER;
    }
    if (energy.estimated() && !withEstimates) {
      return Fate.ESTIMATED;
    }
    if (posted.isEmpty() || !posted.get().isTaken(id, t)) {
      return Fate.NEW;
    }
    double differenceKwh =
        (posted.get().powerKw(id, t) - sign * energy.powerKw(interval)) * calendar.intervalHours();
    return Double.isNaN(differenceKwh)
        ? Fate.NOT_COMPARED
        : Sharing.mwh(differenceKwh) == 0 ? Fate.SAME : Fate.DIFFERENT;
  }

  private void sendRun(long window, int first, List<IntervalEnergy> run, Map<Integer, Fate> fates) {
    Readings values =
        Readings.newBuilder()
            .addAllPKw(run.stream().map(energy -> 0 + sign * energy.powerKw(interval)).toList())
            .build();
    Fate fate = Fate.NEW;
    try {
      new Meter(client).submit(window, first, values, run.get(0).spreadFrom()).join();
    } catch (CompletionException e) {
      Code code = CommunityLedger.codeOf(e);
      if (code == Code.ALREADY_DONE && run.size() > 1) {
        for (int i = 0; i < run.size(); i++) {
          sendRun(window, first + i, run.subList(i, i + 1), fates);
        }
        return;
      }
      fate =
          switch (code) {
            case ALREADY_DONE -> Fate.NOT_COMPARED;
            case NOT_FOUND -> Fate.NO_MEMBER;
            case READINGS_CLOSED -> Fate.TOO_OLD;
            default -> throw e;
          };
    }
    for (int i = 0; i < run.size(); i++) {
      fates.put(first + i, fate);
    }
  }

  /** Replicas of the first release do not tell a meter what it has sent. */
  Optional<PostedReadings> posted(long window) {
    try {
      return Optional.of(new PostedReadings(client, window, Map.of()));
    } catch (CompletionException e) {
      if (CommunityLedger.codeOf(e) != Code.MALFORMED) {
        throw e;
      }
      return Optional.empty();
    }
  }
}
