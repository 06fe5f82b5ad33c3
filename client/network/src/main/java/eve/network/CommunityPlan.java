package eve.network;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.ledger.Protocol;
import eve.wire.BusSpec;
import eve.wire.ClockKind;
import eve.wire.GridSpec;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Optional;

/** A community's smallest network: one zone on one bus, and perhaps a meter at the transformer. */
public final class CommunityPlan {
  /** Where every member is connected. */
  public static final int BUS = 1;

  /** How far window 1 may lie from today: as far back as a member's date can reach. */
  private static final int MAX_WINDOWS_AWAY = 9_000;

  private static final List<String> USUAL_PARTNERS = List.of("Utility", "Community");
  private static final double RATING_KVA = 1000;
  private static final double SIGMA_KW = 0.05;
  private static final double SIGMA_V_PU = 0.002;

  private CommunityPlan() {}

  /**
   * Makes the keys and the genesis of a whole community. {@link Consortium#saveCommunity} writes
   * them.
   *
   * @param firstWindow when window 1 begins
   * @param rules the file's, or others with a community's terms
   * @param ports two for each replica, as in a {@link Plan}
   */
  public static Consortium consortium(
      CommunityFile file, ClockKind clock, Instant firstWindow, Rules rules, List<Integer> ports) {
    return new Consortium(
        new Plan(
            grid(),
            sensors(rules),
            rules,
            clock,
            Instant.ofEpochMilli(startMillis(firstWindow, rules)),
            ports),
        Protocol.NEWEST,
        file.partners().isEmpty() ? USUAL_PARTNERS : file.partners());
  }

  /**
   * Returns the local midnight at which window 1 begins: that of the typed day, or else of today.
   */
  public static Instant firstWindow(CommunityFile file, Optional<String> typed, Instant now) {
    LocalDate day = typed.map(CommunityPlan::day).orElse(LocalDate.ofInstant(now, file.zone()));
    Instant first = day.atStartOfDay(file.zone()).toInstant();
    Duration most =
        Duration.ofMillis(
            MAX_WINDOWS_AWAY * new eve.genesis.Calendar(0, file.rules()).lengthMillis());
    if (Duration.between(first, now).abs().compareTo(most) > 0) {
      throw new BadInputException(
          "--start must lie within "
              + most.toDays()
              + " days of today, and "
              + day
              + " does not. 'eve settle' settles earlier months.");
    }
    return first;
  }

  /** Returns when window 0 begins. */
  public static long startMillis(Instant firstWindow, Rules rules) {
    return firstWindow.toEpochMilli() - new eve.genesis.Calendar(0, rules).lengthMillis();
  }

  public static Feeder grid() {
    return Feeder.of(
        GridSpec.newBuilder()
            .setSourceVoltagePu(1)
            .addBuses(
                BusSpec.newBuilder()
                    .setId(BUS)
                    .setZone(1)
                    .setRatingKva(RATING_KVA)
                    .setMinVoltagePu(0.9)
                    .setMaxVoltagePu(1.1))
            .build());
  }

  public static List<SensorSpec> sensors(Rules rules) {
    return rules.getCommunity().getBoundaryPointsList().stream()
        .map(
            point ->
                SensorSpec.newBuilder()
                    .setId(point.getSensor())
                    .setKind(SensorSpec.Kind.FLOW)
                    .setBus(BUS)
                    .setHolder(Sensors.UTILITY)
                    .setSigmaKw(SIGMA_KW)
                    .setSigmaVPu(SIGMA_V_PU)
                    .build())
        .toList();
  }

  private static LocalDate day(String typed) {
    try {
      return LocalDate.parse(typed.strip());
    } catch (DateTimeParseException e) {
      throw new BadInputException(
          "--start " + TextFile.quote(typed) + " must be a day such as 2027-03-01.", e);
    }
  }
}
