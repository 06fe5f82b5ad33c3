package eve.aggregator;

import eve.aggregator.verification.AdmmZone;
import eve.wire.AdmmRound;
import eve.wire.AdmmRoundPost;
import eve.wire.BoundaryQuery;
import eve.wire.BoundaryRecord;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Readings;
import eve.wire.RoundQuery;
import java.util.List;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** The zone's part in the paper's method, where genesis asks for it. */
final class AdmmDuty implements Duty {
  private final DutyContext context;
  private @Nullable AdmmZone zone;
  private long window;
  private int postedRound;
  private boolean caughtUp;

  AdmmDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    // A round that opened before this service started was not pushed to it.
    AdmmRound open = caughtUp ? notices.admm() : view(0, 0);
    caughtUp = true;
    int round = open.getView().getRound();
    if (open.getWindow() < window
        || round == 0
        || (open.getWindow() == window && round <= postedRound)) {
      return;
    }
    if (zone == null || open.getWindow() != window) {
      window = open.getWindow();
      postedRound = 0;
      zone = fit();
    }
    for (int earlier = postedRound + 1; earlier < round; earlier++) {
      zone.post(view(window, earlier).getView());
    }
    context.postOnce(
        Operation.newBuilder()
            .setPostAdmm(
                AdmmRoundPost.newBuilder()
                    .setWindow(window)
                    .setRound(round)
                    .setPost(zone.post(open.getView()))));
    postedRound = round;
  }

  @Override
  public void forget() {
    zone = null;
    postedRound = 0;
    caughtUp = false;
  }

  private AdmmRound view(long ofWindow, int round) {
    return context.ask(
        Query.newBuilder()
            .setAdmmRound(
                RoundQuery.newBuilder()
                    .setAggregator(context.name())
                    .setWindow(ofWindow)
                    .setRound(round)),
        AdmmRound.parser());
  }

  private AdmmZone fit() {
    ZoneWindow own = ZoneWindow.read(context, window);
    SortedMap<String, Readings> readings = own.readings(context.sealer());
    List<String> utilityMeters = own.charter().overlap().utilityMetersRead(context.zone());
    for (int head : own.charter().overlap().boundariesOf(context.zone())) {
      BoundaryRecord boundary =
          context.ask(
              Query.newBuilder()
                  .setBoundary(
                      BoundaryQuery.newBuilder()
                          .setWindow(window)
                          .setBus(own.charter().feeder().id(head))),
              BoundaryRecord.parser());
      boundary.getReadingsList().stream()
          .filter(meter -> utilityMeters.contains(meter.getSensor()))
          .forEach(meter -> readings.put(meter.getSensor(), meter.getReadings()));
    }
    return new AdmmZone(own.metering(), context.zone(), readings);
  }
}
