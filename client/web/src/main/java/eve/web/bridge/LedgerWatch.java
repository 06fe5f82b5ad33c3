package eve.web.bridge;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.ledger.Limits;
import eve.network.community.ReadingSender;
import eve.network.device.MeterLimit;
import eve.network.device.Tariff;
import eve.network.device.Timetable;
import eve.sdk.EveClient;
import eve.wire.Progress;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps what one member knows of the ledger up to date, and sends its readings. It asks and does
 * not subscribe, since only an answer shows that the ledger is there. Its own thread writes every
 * field.
 */
final class LedgerWatch {
  private static final Logger LOG = LoggerFactory.getLogger(LedgerWatch.class);
  private static final Duration LONGEST_BILL_PAUSE = Duration.ofMinutes(15);
  private static final String AWAY = "cannot read the ledger";
  private static final String UNSENT = "cannot send its readings";
  private static final String NO_BILL = "cannot read its bill";

  private final Orders orders;
  private final EveClient client;
  private final ReadingQueue readings;
  private final Optional<ReadingSender> sender;
  private final SharedTariff sharedTariff;
  private final Runnable changed;
  private final Semaphore nudges = new Semaphore(0);
  private final Set<String> warned = new HashSet<>();

  private volatile Timetable timetable;
  private volatile Tariff tariff = Tariff.UNREAD;
  private volatile @Nullable ObjectNode bill;
  private volatile Map<Long, List<String>> priceReasons = Map.of();
  private volatile String sendingTrouble = "";
  private volatile boolean stopped;
  private long limitWindow = -1;
  private long billWindow = -1;
  private Instant billDue = Instant.MIN;
  private Duration billPause = Duration.ZERO;

  LedgerWatch(
      Orders orders,
      ReadingQueue readings,
      Optional<ReadingSender> sender,
      SharedTariff sharedTariff,
      Runnable changed) {
    this.sharedTariff = sharedTariff;
    this.orders = orders;
    this.readings = readings;
    this.sender = sender;
    this.changed = changed;
    client = orders.client();
    timetable = Timetable.unread(client.network());
  }

  Timetable timetable() {
    return timetable;
  }

  Tariff tariff() {
    return tariff;
  }

  /** Returns why the prices differ from other buses', in the windows that are not over. */
  List<String> priceReasons(Instant now) {
    long present = timetable.calendar().windowAt(now.toEpochMilli());
    return priceReasons.entrySet().stream()
        .filter(window -> window.getKey() >= present)
        .flatMap(window -> window.getValue().stream())
        .distinct()
        .toList();
  }

  /** Returns the latest bill. Nobody may change it. */
  Optional<ObjectNode> bill() {
    return Optional.ofNullable(bill);
  }

  /** Returns why readings could not be sent last time, or nothing. */
  String sendingTrouble() {
    return sendingTrouble;
  }

  /** Has it go to the ledger now. */
  void nudge() {
    nudges.release();
  }

  void stop() {
    stopped = true;
    nudge();
  }

  void start(Duration delay) {
    Thread thread = new Thread(() -> run(delay), "bridge-ledger");
    thread.setDaemon(true);
    thread.start();
  }

  private void run(Duration delay) {
    for (Duration pause = delay; rest(pause); pause = timetable.pollPeriod()) {
      try {
        renew();
      } catch (RuntimeException e) {
        timetable = timetable.troubled(Failures.words(e));
        warn(AWAY, timetable.trouble());
      }
      changed.run();
    }
  }

  /** Waits so long or until it is nudged, and tells whether to go on. */
  private boolean rest(Duration pause) {
    try {
      if (nudges.tryAcquire(pause.toMillis(), TimeUnit.MILLISECONDS)) {
        nudges.drainPermits();
      }
      return !stopped;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  private void renew() {
    Progress progress = client.progress().join();
    Instant now = Instant.now();
    timetable = timetable.renewed(client, progress, now);
    tariff =
        sharedTariff.renewed(client, timetable.calendar(), progress.getDispatchedThrough(), now);
    Map<Long, List<String>> reasons = new TreeMap<>();
    timetable
        .windows()
        .forEach(
            (window, told) -> {
              if (told.record().getClearing().hasGrid()) {
                reasons.put(
                    window,
                    Objects.requireNonNullElseGet(
                        priceReasons.get(window),
                        () -> client.priceReasons(window, orders.zones().apply(client)).join()));
              }
            });
    priceReasons = reasons;
    warned.remove(AWAY);
    changed.run();
    sender.ifPresent(meter -> send(meter, progress));
    try {
      renewBill(progress.getVerifiedThrough(), now);
      warned.remove(NO_BILL);
    } catch (RuntimeException e) {
      warn(NO_BILL, Failures.words(e));
    }
  }

  /** Logs a trouble once, until it has passed. */
  private void warn(String what, String why) {
    if (!stopped && warned.add(what)) {
      LOG.warn("{} {}: {}", client.identity().id(), what, why);
    }
  }

  /** A meter can be refused, or the disk be full, while set points still come. */
  private void send(ReadingSender meter, Progress progress) {
    try {
      renewLimit(progress.getBiddingWindow());
      if (readings.send(meter::send, progress.getCurrentWindow(), Instant.now())) {
        nudge();
      }
      sendingTrouble = "";
      warned.remove(UNSENT);
    } catch (RuntimeException e) {
      sendingTrouble = Failures.words(e);
      warn(UNSENT, sendingTrouble);
    }
  }

  private void renewLimit(long window) {
    if (window != limitWindow) {
      readings.limit(MeterLimit.kw(client, window).orElse(Limits.MAX_POWER_KW));
      limitWindow = window;
    }
  }

  /** A bill is read again, ever more rarely, since its audit or a late reading can follow it. */
  private void renewBill(long verified, Instant now) {
    if (verified != billWindow) {
      billPause = timetable.pollPeriod();
    } else if (now.isBefore(billDue)) {
      return;
    }
    for (long window = verified; window >= Math.max(1, verified - 1); window--) {
      Optional<ObjectNode> found = orders.bill(window);
      if (found.isPresent()) {
        bill = found.get();
        break;
      }
    }
    billWindow = verified;
    billDue = now.plus(billPause);
    billPause = Collections.min(List.of(billPause.multipliedBy(2), LONGEST_BILL_PAUSE));
  }
}
