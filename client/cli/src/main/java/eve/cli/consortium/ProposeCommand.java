package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.community.CommunityFile;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Protocol;
import eve.network.consortium.PublicFiles;
import eve.sdk.EveClient;
import eve.wire.Admission;
import eve.wire.CommunityChange;
import eve.wire.CommunityTerms;
import eve.wire.Edition;
import eve.wire.Genesis;
import eve.wire.Motion;
import eve.wire.NewAuthority;
import eve.wire.Proposal;
import eve.wire.RateChange;
import eve.wire.Resolution;
import eve.wire.Ruling;
import eve.wire.SensorSpec;
import eve.wire.Upgrade;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve propose}. */
@Command(
    name = "propose",
    description =
        "Put a change to the admins' vote. More than two thirds of the organisations carry it.",
    footer = "%nExample:%n  eve propose rates --as north/admin --tariff-per-kwh 0.02",
    subcommands = {
      ProposeGridCommand.class,
      ProposeGridPricesCommand.class,
      ProposeKeysCommand.class,
      ProposeReplicaCommand.class,
      ProposeTolerancesCommand.class,
      ProposeBaselineCommand.class
    })
public final class ProposeCommand {
  static final String FROM =
      "The first window (default: the first that is open when it is carried).";

  @Command(
      description = "Change the rates. Those that are not named are left alone.",
      footer =
          "%nExample:%n  eve propose rates --as north/admin --tariff-per-kwh 0.02 --from-window 500")
  void rates(
      @Option(
              names = "--tariff-per-kwh",
              paramLabel = "PRICE",
              description = "What an aggregator earns.")
          Optional<Double> tariff,
      @Option(
              names = "--penalty-per-kwh",
              paramLabel = "PRICE",
              description = "For straying beyond the band.")
          Optional<Double> penalty,
      @Option(
              names = "--band-share",
              paramLabel = "SHARE",
              description = "The band's share of the dispatch.")
          Optional<Double> bandShare,
      @Option(names = "--band-kw", paramLabel = "KW", description = "The band's fixed part.")
          Optional<Double> bandKw,
      @Option(names = "--fine", paramLabel = "AMOUNT", description = "For a cheating aggregator.")
          Optional<String> fine,
      @Option(names = "--from-window", paramLabel = "N", description = FROM) long from,
      @Mixin Ballot ballot)
      throws IOException {
    if (Stream.of(tariff, penalty, bandShare, bandKw, fine).allMatch(Optional::isEmpty)) {
      throw new BadInputException("Name at least one rate to change.");
    }
    RateChange.Builder change = RateChange.newBuilder().setFromWindow(from);
    tariff.ifPresent(change::setTariffPerKwh);
    penalty.ifPresent(change::setPenaltyPerKwh);
    bandShare.ifPresent(change::setBandShare);
    bandKw.ifPresent(change::setBandKw);
    fine.map(Ranges::micros).ifPresent(change::setFineMicros);
    try {
      MarketRules.check(MarketRules.changed(MarketRules.defaults(), change.build()));
    } catch (IllegalArgumentException e) {
      throw new BadInputException(String.valueOf(e.getMessage()), e);
    }
    ballot.put(client -> Motion.newBuilder().setRates(change));
  }

  @Command(
      description = "Leave an aggregator out of the market. It has no vote on this.",
      footer = "%nExample:%n  eve propose suspend --as north/admin agg2")
  void suspend(
      @Parameters(paramLabel = "aggK", description = "The aggregator.") String name,
      @Option(names = "--from-window", paramLabel = "N", description = FROM) long from,
      @Mixin Ballot ballot)
      throws IOException {
    ballot.put(
        client ->
            Motion.newBuilder()
                .setSuspend(Admission.newBuilder().setAggregator(name).setFromWindow(from)));
  }

  @Command(
      description = "Let a suspended aggregator back in, and clear its strikes.",
      footer = "%nExample:%n  eve propose readmit --as north/admin agg2")
  void readmit(
      @Parameters(paramLabel = "aggK", description = "The aggregator.") String name,
      @Option(names = "--from-window", paramLabel = "N", description = FROM) long from,
      @Mixin Ballot ballot)
      throws IOException {
    ballot.put(
        client ->
            Motion.newBuilder()
                .setReadmit(Admission.newBuilder().setAggregator(name).setFromWindow(from)));
  }

  @Command(
      description = "Pay money in escrow to its payee. 'eve proposals' lists the holds.",
      footer = "%nExample:%n  eve propose uphold --as north/admin 12")
  void uphold(
      @Parameters(paramLabel = "HOLD", description = "Its number.") long hold, @Mixin Ballot ballot)
      throws IOException {
    ballot.put(
        client -> Motion.newBuilder().setRuling(Ruling.newBuilder().setHold(hold).setUphold(true)));
  }

  @Command(
      description = "Return money in escrow to its payer.",
      footer = "%nExample:%n  eve propose reject --as north/admin 12")
  void reject(
      @Parameters(paramLabel = "HOLD", description = "Its number.") long hold, @Mixin Ballot ballot)
      throws IOException {
    ballot.put(client -> Motion.newBuilder().setRuling(Ruling.newBuilder().setHold(hold)));
  }

  @Command(
      description = "Appoint another admin as the treasurer.",
      footer = "%nExample:%n  eve propose treasurer --as north/admin agg1-admin")
  void treasurer(
      @Parameters(paramLabel = "ADMIN", description = "Its id.") String admin, @Mixin Ballot ballot)
      throws IOException {
    ballot.put(client -> Motion.newBuilder().setTreasurer(admin));
  }

  @Command(
      description = {
        "Raise the protocol version. Replicas of an older release stop at that block.",
        "Proposing the present version calls off a rise that has not begun."
      },
      footer = "%nExample:%n  eve propose protocol --as north/admin 2 --from-height 900000")
  void protocol(
      @Parameters(paramLabel = "VERSION", description = "One that this release speaks.")
          int version,
      @Option(
              names = "--from-height",
              paramLabel = "BLOCK",
              description = "The first block (default: the one after the vote).")
          long height,
      @Mixin Ballot ballot)
      throws IOException {
    requireSpoken(version);
    ballot.put(
        client ->
            Motion.newBuilder()
                .setUpgrade(
                    Upgrade.newBuilder().setProtocolVersion(version).setFromHeight(height)));
  }

  static void requireSpoken(int version) {
    if (!new Protocol(version).isSpoken()) {
      throw new BadInputException(
          "This EVE speaks protocol versions up to "
              + Protocol.NEWEST.version()
              + ", and its replicas would stop at version "
              + version
              + ". Install the newer release first.");
    }
  }

  @Command(
      description = {
        "Begin settlement by the meters, or change its fees and periods. The file's terms replace all earlier ones.",
        "A community keeps its currency, its time zone and the length of its intervals."
      },
      footer = "%nExample:%n  eve propose community --as north/admin community.json")
  void community(
      @Parameters(paramLabel = "FILE", description = "The community.json.") Path path,
      @Option(names = "--from-window", paramLabel = "N", description = FROM) long from,
      @Mixin Ballot ballot) {
    CommunityFile file = CommunityFile.read(path);
    try (EveClient client = ballot.as.connect(Role.ADMIN)) {
      Ballot.require(Ballot.protocol(client).servesCommunities(), "Settlement by the meters");
      Charter charter = client.charter(Long.MAX_VALUE).join();
      int seconds = charter.genesis().getRules().getIntervalSeconds();
      if (file.interval().toSeconds() != seconds) {
        throw new BadInputException(
            path
                + ": interval_minutes is "
                + file.interval().toMinutes()
                + ", but this network's intervals last "
                + seconds
                + " s, which no vote changes.");
      }
      CommunityTerms.Builder terms = file.terms().toBuilder();
      terms
          .getBoundaryPointsBuilderList()
          .forEach(point -> point.setSensor(sourceMeter(charter, path)));
      ballot.report(
          ballot.put(
              client,
              Proposal.newBuilder()
                  .setResolution(
                      Resolution.newBuilder()
                          .setCommunity(
                              CommunityChange.newBuilder()
                                  .setFromWindow(from)
                                  .setTerms(terms)
                                  .setHorizonHours(file.rules().getHorizonHours())))
                  .build()));
    }
  }

  /** A network with a feeder has its own name for the meter at the transformer. */
  private static String sourceMeter(Charter charter, Path path) {
    return charter.sensorsOf(Charter.UTILITY).stream()
        .filter(sensor -> sensor.getBus() == charter.feeder().id(0))
        .max(Comparator.comparingInt(SensorSpec::getHolder))
        .orElseThrow(
            () ->
                new BadInputException(
                    path
                        + ": transformer names a meter, but the utility has no sensor at the source of this network."))
        .getId();
  }

  @Command(
      description =
          "Admit a partner that votes and has no zone. Its replica takes a vote of its own.",
      footer = "%nExample:%n  eve propose partner --as north/admin agg4.public.json")
  void partner(
      @Parameters(paramLabel = "PUBLIC_FILE", description = "From its 'eve org init'.") Path file,
      @Mixin Ballot ballot)
      throws IOException {
    ballot.put(
        client -> {
          Ballot.require(
              Ballot.protocol(client).allowsPartnersWithoutZone(), "A partner without a zone");
          Genesis now = client.charter(Long.MAX_VALUE).join().genesis();
          return Motion.newBuilder()
              .setGrid(
                  Edition.newBuilder()
                      .setGrid(now.getGrid())
                      .addAllSensors(now.getSensorsList())
                      .addJoined(
                          PublicFiles.readAll(List.of(file), now.getOrganisationsCount())
                              .get(0)
                              .getOrganisation()));
        });
  }

  @Command(
      description = {
        "Replace an organisation's authority, and with it the keys of its admin and its aggregator.",
        "Its other admins are revoked. Its members and its replica keep their keys."
      },
      footer = "%nExample:%n  eve propose authority --as east/admin new-north/agg1.public.json")
  void authority(
      @Parameters(
              paramLabel = "PUBLIC_FILE",
              description = "From a new 'eve org init' with the same --name.")
          Path file,
      @Mixin Ballot ballot) {
    putAuthority(file, false, ballot);
  }

  @Command(
      description = {
        "Take the place of a partner that leaves, willingly or not. It loses its vote.",
        "Your organisation gets its zone, members, balances and open bills, under new keys."
      },
      footer = "%nExample:%n  eve propose takeover --as north/admin north-east/agg2.public.json")
  void takeover(
      @Parameters(
              paramLabel = "PUBLIC_FILE",
              description = "From your own 'eve org init' with that partner's --name.")
          Path file,
      @Mixin Ballot ballot) {
    putAuthority(file, true, ballot);
  }

  private static void putAuthority(Path file, boolean leaves, Ballot ballot) {
    NewAuthority.Builder motion =
        NewAuthority.newBuilder().setOrganisation(PublicFiles.read(file).getOrganisation());
    try (EveClient client = ballot.as.connect(Role.ADMIN)) {
      Ballot.require(Ballot.protocol(client).hasEpochs(), "A new authority");
      if (leaves) {
        motion.setSuccessor(client.identity().certificate().attributes().aggregator());
      }
      ObjectNode json =
          ballot.put(
              client,
              Proposal.newBuilder()
                  .setResolution(Resolution.newBuilder().setAuthority(motion))
                  .build());
      ballot.output.line(
          "Once it is carried, run 'eve org join' and 'eve start' on the folder with the new keys.");
      ballot.report(json);
    }
  }
}
