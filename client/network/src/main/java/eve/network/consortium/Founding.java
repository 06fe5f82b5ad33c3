package eve.network.consortium;

import eve.contracts.Contracts;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.formats.grid.FeederFile;
import eve.formats.grid.LimitsJson;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.network.CommunityPlan;
import eve.network.Consortium;
import eve.sdk.internal.Spelling;
import eve.wire.ClockKind;
import eve.wire.FoundingSettings;
import eve.wire.Genesis;
import eve.wire.PublicFile;
import eve.wire.ReplicaSpec;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Function;

/** Assembles a genesis. The same files give the same hash, in any order and on any machine. */
public final class Founding {
  private static final int SETTINGS_FORMAT = 1;

  private Founding() {}

  /**
   * Assembles from a network's settings, or from a {@code community.json}.
   *
   * @param start the day on which a community begins
   * @param twoEach the founders accept that one of them runs two of four replicas
   * @param notes is told of what the feeder's file holds and the genesis does not
   */
  public static Network assemble(
      Path settingsFile,
      List<Path> publicFiles,
      Optional<String> start,
      boolean twoEach,
      Consumer<String> notes) {
    TextFile text = TextFile.read(settingsFile);
    boolean community =
        JsonFile.read(text).json().properties().stream()
            .anyMatch(
                entry ->
                    Spelling.match(entry.getKey(), List.of("currency", "members")).isPresent());
    if (start.isPresent() && !community) {
      throw text.refuse("--start is for a community.json. Give these settings the key start.");
    }
    Genesis.Builder genesis =
        community
            ? ofCommunity(CommunityFile.read(settingsFile), publicFiles, start, twoEach)
            : ofFeeder(settingsFile, text, publicFiles, twoEach, notes);
    try {
      Network network = new Network(genesis.build());
      new Contracts(network).genesis();
      if (twoEach && network.foundingProtocol().equals(Protocol.FIRST)) {
        throw new IllegalArgumentException(
            "an older release made some of the keys, and it cannot read --two-replicas-each");
      }
      return network;
    } catch (IllegalArgumentException e) {
      throw new BadInputException("These files make no network: " + e.getMessage(), e);
    }
  }

  private static Genesis.Builder ofCommunity(
      CommunityFile file, List<Path> publicFiles, Optional<String> start, boolean twoEach) {
    List<PublicFile> members = founders(publicFiles, twoEach);
    Instant first =
        CommunityPlan.firstWindow(file, start, Instant.ofEpochMilli(madeMillis(members)));
    return Charter.withFeeder(genesisOf(members, twoEach), CommunityPlan.grid())
        .setStartMillis(CommunityPlan.startMillis(first, file.rules()))
        .setTreasurer(Consortium.adminId(Charter.UTILITY))
        .setRules(file.rules())
        .addAllSensors(CommunityPlan.sensors(file.rules()));
  }

  private static Genesis.Builder ofFeeder(
      Path settingsFile,
      TextFile text,
      List<Path> publicFiles,
      boolean twoEach,
      Consumer<String> notes) {
    FoundingSettings.Builder settings =
        FoundingSettings.newBuilder()
            .setRules(MarketRules.defaults())
            .setTreasurer(Consortium.adminId(Charter.UTILITY));
    PublicFiles.parse(text, settings);
    PublicFiles.requireFormat(text, settings.getFormatVersion(), SETTINGS_FORMAT);
    Rules rules =
        settings.getRules().toBuilder()
            .setPricingMethod(plain(settings.getRules().getPricingMethod()))
            .setVerificationMethod(plain(settings.getRules().getVerificationMethod()))
            .build();
    try {
      MarketRules.check(rules);
    } catch (IllegalArgumentException e) {
      throw text.refuse(String.valueOf(e.getMessage()));
    }
    List<PublicFile> members = founders(publicFiles, twoEach);
    int zones = settings.hasAggregators() ? settings.getAggregators() : members.size() - 1;
    if (zones < 1 || zones >= members.size()) {
      throw text.refuse(
          "aggregators must be from 1 to "
              + (members.size() - 1)
              + ", the members beside the utility");
    }
    Function<String, Optional<Path>> beside =
        name ->
            Optional.of(name.strip())
                .filter(given -> !given.isEmpty())
                .map(settingsFile::resolveSibling);
    Path feeder =
        beside
            .apply(settings.getGrid())
            .orElseThrow(() -> text.refuse("grid must name the feeder's file"));
    Layout layout =
        Layout.read(
            feeder,
            FeederFile.read(
                feeder,
                settings.hasSource() ? OptionalInt.of(settings.getSource()) : OptionalInt.empty(),
                notes),
            beside.apply(settings.getZones()),
            beside.apply(settings.getSensors()),
            zones,
            zones);
    Rules.Builder whole = rules.toBuilder();
    beside
        .apply(settings.getLimits())
        .ifPresent(
            file -> whole.setGridPricing(LimitsJson.read(TextFile.read(file), layout.grid())));
    if (layout.tolerances().getSerializedSize() > 0) {
      whole.mergeTolerances(layout.tolerances());
    }
    return Charter.withFeeder(genesisOf(members, twoEach), layout.grid())
        .setStartMillis(start(text, settings.getStart().strip(), rules, members))
        .setTreasurer(settings.getTreasurer().strip())
        .setRules(whole)
        .addAllSensors(layout.sensors());
  }

  private static List<PublicFile> founders(List<Path> publicFiles, boolean twoEach) {
    List<PublicFile> members = PublicFiles.readAll(publicFiles, 0);
    if (members.size() < 2) {
      throw new BadInputException(
          "A network needs the utility, agg0, and at least one aggregator, agg1.");
    }
    checkReplicas(members, twoEach);
    return members;
  }

  private static Genesis.Builder genesisOf(List<PublicFile> members, boolean twoEach) {
    Genesis.Builder genesis =
        Genesis.newBuilder()
            .setFormatVersion(Network.GENESIS_FORMAT)
            .setProtocolVersion(Network.PROTOCOL_VERSION)
            .setClock(ClockKind.WALL);
    members.forEach(
        member ->
            genesis
                .addOrganisations(member.getOrganisation())
                .addAllReplicas(member.getReplicasList()));
    return twoEach ? genesis.setTwoReplicasEach(true) : genesis;
  }

  private static String plain(String word) {
    return word.strip().toLowerCase(Locale.ROOT);
  }

  private static void checkReplicas(List<PublicFile> members, boolean twoEach) {
    int replicas = members.stream().mapToInt(PublicFile::getReplicasCount).sum();
    if (replicas < Limits.LEAST_REPLICAS) {
      throw new BadInputException(
          "Too few replicas: the members bring "
              + replicas
              + ", and it takes 4 to outlast one faulty one. A member adds one with 'eve org init --replica'.");
    }
    boolean inPairs =
        replicas == Limits.LEAST_REPLICAS
            && members.stream().mapToInt(PublicFile::getReplicasCount).max().orElseThrow() == 2;
    if (twoEach && !inPairs) {
      throw new BadInputException(
          "--two-replicas-each is for four replicas, of which a member runs two and none more.");
    }
    int faults = (replicas - 1) / 3;
    Map<String, String> users = new HashMap<>();
    for (PublicFile member : members) {
      String name = member.getOrganisation().getName();
      if (member.getReplicasCount() > faults && !twoEach) {
        throw new BadInputException(
            name
                + " runs "
                + member.getReplicasCount()
                + " of the "
                + replicas
                + " replicas, but only "
                + faults
                + " may be faulty, so it alone could stop or split the ledger. Spread the replicas over more members."
                + (inPairs
                    ? " Partners who trust each other that far say --two-replicas-each."
                    : ""));
      }
      for (ReplicaSpec replica : member.getReplicasList()) {
        for (int port : new int[] {replica.getPeerPort(), replica.getClientPort()}) {
          String other = users.put(replica.getHost() + " " + port, name);
          if (other != null) {
            throw new BadInputException(
                "Port "
                    + port
                    + " on "
                    + replica.getHost()
                    + " is taken twice, by "
                    + other
                    + " and "
                    + name
                    + ". A replica uses its port and the next.");
          }
        }
      }
    }
  }

  /** By default, the start of the window in which the last member made its keys. */
  private static long start(TextFile text, String typed, Rules rules, List<PublicFile> members) {
    if (typed.isEmpty()) {
      long lengthMillis = new eve.genesis.Calendar(0, rules).lengthMillis();
      return madeMillis(members) / lengthMillis * lengthMillis;
    }
    try {
      return OffsetDateTime.parse(typed.replace(' ', 'T')).toInstant().toEpochMilli();
    } catch (DateTimeParseException | ArithmeticException e) {
      throw text.refuse(
          "start: "
              + TextFile.quote(typed)
              + " must be a time with its offset, such as 2027-03-01T00:00:00+01:00");
    }
  }

  private static long madeMillis(List<PublicFile> members) {
    return members.stream()
        .flatMap(member -> PublicFiles.certificates(member).stream())
        .mapToLong(
            certificate -> certificate.validity().from().plus(Validity.CLOCK_SLACK).toEpochMilli())
        .max()
        .orElseThrow();
  }
}
