package eve.network.consortium;

import eve.contracts.Contracts;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Network;
import eve.network.Consortium;
import eve.wire.ClockKind;
import eve.wire.FoundingSettings;
import eve.wire.Genesis;
import eve.wire.PublicFile;
import eve.wire.ReplicaSpec;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Assembles a genesis. The same files give the same hash, in any order and on any machine. */
public final class Founding {
  private static final int SETTINGS_FORMAT = 1;
  private static final int LEAST_REPLICAS = 4;

  private Founding() {}

  public static Network assemble(Path settingsFile, List<Path> publicFiles) {
    TextFile text = TextFile.read(settingsFile);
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
    List<PublicFile> members = PublicFiles.readAll(publicFiles, 0);
    if (members.size() < 2) {
      throw new BadInputException(
          "A network needs the utility, agg0, and at least one aggregator, agg1.");
    }
    checkReplicas(members);
    Function<String, Optional<Path>> beside =
        name ->
            Optional.of(name.strip())
                .filter(given -> !given.isEmpty())
                .map(settingsFile::resolveSibling);
    Layout layout =
        Layout.read(
            beside
                .apply(settings.getGrid())
                .orElseThrow(() -> text.refuse("grid must name the feeder's MATPOWER case")),
            beside.apply(settings.getZones()),
            beside.apply(settings.getSensors()),
            members.size() - 1);
    Genesis.Builder genesis =
        Genesis.newBuilder()
            .setFormatVersion(Network.GENESIS_FORMAT)
            .setProtocolVersion(Network.PROTOCOL_VERSION)
            .setStartMillis(start(text, settings.getStart().strip(), rules, members))
            .setClock(ClockKind.WALL)
            .setTreasurer(settings.getTreasurer().strip())
            .setRules(rules)
            .setGrid(layout.grid())
            .addAllSensors(layout.sensors());
    members.forEach(
        member ->
            genesis
                .addOrganisations(member.getOrganisation())
                .addAllReplicas(member.getReplicasList()));
    try {
      Network network = new Network(genesis.build());
      new Contracts(network).genesis();
      return network;
    } catch (IllegalArgumentException e) {
      throw new BadInputException("These files make no network: " + e.getMessage(), e);
    }
  }

  private static String plain(String word) {
    return word.strip().toLowerCase(Locale.ROOT);
  }

  private static void checkReplicas(List<PublicFile> members) {
    int replicas = members.stream().mapToInt(PublicFile::getReplicasCount).sum();
    if (replicas < LEAST_REPLICAS) {
      throw new BadInputException(
          "Too few replicas: the members bring "
              + replicas
              + ", and it takes 4 to outlast one faulty one. A member adds one with 'eve org init --replica'.");
    }
    int faults = (replicas - 1) / 3;
    Map<String, String> users = new HashMap<>();
    for (PublicFile member : members) {
      String name = member.getOrganisation().getName();
      if (member.getReplicasCount() > faults) {
        throw new BadInputException(
            name
                + " runs "
                + member.getReplicasCount()
                + " of the "
                + replicas
                + " replicas, but only "
                + faults
                + " may be faulty, so it alone could stop or split the ledger. Spread the replicas over more members.");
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
      long madeMillis =
          members.stream()
              .flatMap(member -> PublicFiles.certificates(member).stream())
              .mapToLong(
                  certificate ->
                      certificate.validity().from().plus(Validity.CLOCK_SLACK).toEpochMilli())
              .max()
              .orElseThrow();
      return madeMillis / lengthMillis * lengthMillis;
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
}
