package eve.web.bridge;

import eve.genesis.Calendar;
import eve.network.device.Tariff;
import eve.sdk.EveClient;
import java.time.Duration;
import java.time.Instant;

/**
 * One network's terms and supplier's prices. They are public and take many reads, so one member
 * reads them for all. Any thread may call it.
 */
final class SharedTariff {
  private static final Duration AGE = Duration.ofMinutes(15);

  private Tariff tariff = Tariff.UNREAD;
  private Instant read = Instant.MIN;
  private long dispatchedThrough = -1;

  /** Reads it again with each new window, and at times in between. */
  synchronized Tariff renewed(EveClient client, Calendar calendar, long dispatched, Instant now) {
    if (dispatched > dispatchedThrough || read.isBefore(now.minus(AGE))) {
      tariff = Tariff.read(client, calendar, now);
      dispatchedThrough = dispatched;
      read = now;
    }
    return tariff;
  }
}
