package eve.cli.bridge;

import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.formats.community.CommunityFile;
import eve.genesis.Calendar;
import eve.network.CommunityPlan;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.wire.ClockKind;
import eve.wire.Rules;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;

/** The example community on the wall clock, with windows of one interval. Nothing is started. */
final class Street {
  static final Path ROOT = Path.of("../..").toAbsolutePath().normalize();

  final NetworkFolder folder;
  final Consortium consortium;
  final Calendar calendar;

  Street(Path dir, int intervalSeconds, Instant firstWindow) throws IOException {
    CommunityFile file = CommunityFile.read(ROOT.resolve("config/community/community.json"));
    Rules.Builder rules =
        file.rules().toBuilder()
            .setIntervals(1)
            .setIntervalSeconds(intervalSeconds)
            .setBiddingClosePercent(30)
            .setPricingClosePercent(95)
            .setReadingsClosePercent(50);
    // There is no meter operator to wait for.
    rules.getCommunityBuilder().clearBoundaryPoints().setReadingsDueSeconds(intervalSeconds / 2);
    consortium =
        CommunityPlan.consortium(
            file, ClockKind.WALL, firstWindow, rules.build(), Plan.freePorts(1));
    folder = new NetworkFolder(dir);
    consortium.save(folder);
    calendar = new Calendar(consortium.network().genesis().getStartMillis(), rules.build());
  }

  Path homes() {
    return folder.root().resolve("homes");
  }

  /** Makes a member's folder, which is enough while the ledger is away. */
  Path issue(String id, String asset, boolean meter) throws IOException {
    Path home = homes().resolve(id);
    consortium
        .issue(new Attributes(Role.PROSUMER, id, "agg1", CommunityPlan.BUS, asset))
        .save(home);
    if (meter) {
      consortium
          .issue(new Attributes(Role.METER, id + "-meter", "agg1", CommunityPlan.BUS, ""))
          .save(home.resolve(NetworkFolder.METER));
    }
    return home;
  }

  long window() {
    return calendar.windowAt(System.currentTimeMillis());
  }

  /** Returns a reading of a whole window. */
  String reading(long window, double powerKw) {
    return "{\"start\": \"%s\", \"end\": \"%s\", \"power_kw\": %s}"
        .formatted(
            Instant.ofEpochMilli(calendar.begin(window)),
            Instant.ofEpochMilli(calendar.begin(window + 1)),
            powerKw);
  }
}
