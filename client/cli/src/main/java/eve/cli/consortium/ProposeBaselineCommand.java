package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.network.consortium.MotionText;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.internal.Spelling;
import eve.verification.Commissioning;
import eve.wire.Baseline;
import eve.wire.Baselines;
import eve.wire.Proposal;
import eve.wire.Resolution;
import eve.wire.ZoneBaseline;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve propose baseline}. */
@Command(
    name = "baseline",
    description = {
      "Accept what the ledger has learnt of each zone's use past its meters, such as street lights. The supplier then bears it.",
      "It takes seven days to learn. Vote again when the season or the membership changes."
    },
    footer = "%nExample:%n  eve propose baseline --as north/admin --dry-run")
final class ProposeBaselineCommand implements Runnable {
  @Option(names = "--off", description = "Expect no use past the meters again.")
  private boolean off;

  @Option(
      names = "--without",
      paramLabel = "aggK",
      description = "Leave this zone as it is. May be repeated.")
  private List<String> without = new ArrayList<>();

  @Mixin private final Ballot ballot = new Ballot();

  @Override
  public void run() {
    try (EveClient client = ballot.as.connect(Role.ADMIN)) {
      Ballot.require(Ballot.protocol(client).allowsForTheField(), "A baseline");
      Baseline baseline =
          off ? Baseline.getDefaultInstance() : choose(new Admin(client).baselines().join());
      ObjectNode json =
          ballot.put(
              client,
              Proposal.newBuilder()
                  .setResolution(Resolution.newBuilder().setBaseline(baseline))
                  .build());
      ArrayNode rows = json.putArray("baseline");
      for (ZoneBaseline zone : baseline.getZonesList()) {
        for (ZoneBaseline.Hour hour : zone.getHoursList()) {
          rows.addObject()
              .put("zone", zone.getZone())
              .put("hour_utc", hour.getHour())
              .put("unmetered_kw", hour.getKw())
              .put("unmetered_sigma_kw", hour.getSigmaKw());
        }
      }
      ballot.report(json);
    }
  }

  /** A zone that has not been learnt lately keeps what it has. */
  private Baseline choose(Baselines known) {
    if (known.getLearnt().getZonesList().stream().allMatch(zone -> zone.getHoursCount() == 0)) {
      throw new IllegalStateException(
          "The ledger needs "
              + Commissioning.LEAST_DAYS
              + " days of each hour to learn a baseline, and has "
              + known.getLearnt().getZonesList().stream()
                  .mapToInt(ZoneBaseline::getDays)
                  .max()
                  .orElse(0)
              + ". Only windows count in which a zone's boundaries and nearly all its members were read.");
    }
    List<String> zones =
        known.getLearnt().getZonesList().stream()
            .map(zone -> Charter.nameOf(zone.getZone()))
            .toList();
    if (!zones.containsAll(without)) {
      throw new BadInputException(
          "--without takes a zone's aggregator. " + Spelling.choices(zones));
    }
    Output output = ballot.output;
    Baseline.Builder chosen = Baseline.newBuilder();
    for (ZoneBaseline learnt : known.getLearnt().getZonesList()) {
      Optional<ZoneBaseline> voted =
          known.getVoted().getZonesList().stream()
              .filter(zone -> zone.getZone() == learnt.getZone())
              .findFirst();
      voted.ifPresent(zone -> output.line("In force: %s.", MotionText.of(zone)));
      if (without.contains(Charter.nameOf(learnt.getZone()))) {
        voted.ifPresent(chosen::addZones);
        continue;
      }
      if (learnt.getHoursCount() == 0) {
        output.progress(
            "Zone %d stays as it is: only %d days are known of some hour.",
            learnt.getZone(), learnt.getDays());
        voted.ifPresent(chosen::addZones);
        continue;
      }
      chosen.addZones(learnt);
      if (learnt.getHoursList().stream().mapToDouble(hour -> hour.getKw() + hour.getSigmaKw()).sum()
          < 0) {
        output.progress(
            "Zone %d has a surplus. Look for a customer on record in the wrong zone, or for panels without a meter.",
            learnt.getZone());
      }
    }
    output.progress(
        "A theft that was already there is in these figures. Compare them with the lights and the non-members that you know of.");
    return chosen.build();
  }
}
