package eve.cli.consortium;

import eve.bids.BidKind;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.CertificateFiles;
import eve.crypto.CryptoException;
import eve.crypto.Role;
import eve.crypto.SigningRequest;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.network.CommunityPlan;
import eve.network.community.MeterSubmission;
import eve.network.consortium.Applicant;
import eve.sdk.internal.Spelling;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve request}. */
@Command(
    name = "request",
    description = "Make keys on this device, and a signing request for its organisation's admin.",
    footer = "%nExample:%n  eve request home --id flat-7 --aggregator agg1 --bus 3 --asset load",
    sortOptions = false)
public final class RequestCommand implements Callable<Integer> {

  private static final List<String> ASSETS =
      Stream.concat(
              Arrays.stream(BidKind.values()).map(BidKind::label),
              Stream.of(CommunityRules.PASSIVE, CommunityRules.OPERATOR))
          .toList();
  private static final List<String> FLOWS = List.of("away from the source", "towards the source");

  @Parameters(
      paramLabel = "DIR",
      description = "The identity's folder. Keys that are in it are kept.")
  private Path dir = Path.of("");

  @Option(names = "--id", required = true, description = "Its name, unique in the network.")
  private String id = "";

  @Option(
      names = "--aggregator",
      required = true,
      paramLabel = "aggK",
      description = "Its organisation.")
  private String aggregator = "";

  @Option(names = "--bus", description = "Where a prosumer, meter or sensor is connected.")
  private int bus;

  @Option(
      names = "--asset",
      paramLabel = "KIND",
      description =
          "A prosumer's: load, renewable, ev, appliance, storage, thermostat or grid; household, for several of them behind one meter; or passive, for a community's member that never bids. With --role meter: operator, for the meter operator.")
  private @Nullable String asset;

  @Option(
      names = "--import-flows",
      paramLabel = "WORDS",
      description =
          "For a flow sensor, what its files call import: \"away from the source\" (default) or \"towards the source\".")
  private @Nullable String importFlows;

  @Option(
      names = "--role",
      description = "prosumer (default), meter (sensors too), admin or aggregator.")
  private Role role = Role.PROSUMER;

  @Option(
      names = "--no-meter",
      description = "Make no keys for the prosumer's meter, as it makes its own request.")
  private boolean noMeter;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    if (Charter.zoneNamed(aggregator) < 0) {
      throw new BadInputException("--aggregator must be a name such as agg1.");
    }
    if (role == Role.REPLICA) {
      throw new BadInputException(
          "Genesis fixes the replicas; 'eve org init --replica' makes their keys.");
    }
    String kind = kind();
    int where = bus == 0 && kind.equals(CommunityRules.PASSIVE) ? CommunityPlan.BUS : bus;
    if ((role == Role.PROSUMER || (role == Role.METER && !kind.equals(CommunityRules.OPERATOR)))
        != (where > 0)) {
      throw new BadInputException(
          "A prosumer or a meter needs --bus, from 1, and no other role has one.");
    }
    List<SigningRequest> requests;
    try {
      // A sensor's id is not new: it must be spelt as the grid has it.
      String name = role == Role.METER ? id.strip() : Attributes.normal(id.strip());
      Attributes who = new Attributes(role, name, aggregator, where, kind);
      requests = Applicant.prepare(dir, who, Applicant.hasMeter(who) && !noMeter);
    } catch (CryptoException e) {
      throw new BadInputException(
          "--id: " + e.getMessage() + ". A prosumer's meter adds \"-meter\" to it.", e);
    }
    Path file = dir.resolve("request.pem");
    TextFile.write(file, CertificateFiles.requestsAsPem(requests));
    output.line("Hand %s to the admin of %s. The keys stay in %s.", file, aggregator, dir);
    output.json(Output.object().put("request", file.toString()));
    return 0;
  }

  /** Returns what the certificate is to hold as its asset. */
  private String kind() {
    String kind = asset == null ? "" : choice("--asset", asset, ASSETS);
    if (kind.equals(CommunityRules.OPERATOR)) {
      if (role != Role.METER || !aggregator.equals(Charter.UTILITY)) {
        throw new BadInputException(
            "The meter operator is one of the utility's meters: say --role meter --aggregator agg0.");
      }
    } else if ((role == Role.PROSUMER) == kind.isEmpty()) {
      throw new BadInputException("A prosumer needs --asset, and no other role has one.");
    }
    if (importFlows == null) {
      return kind;
    }
    if (role != Role.METER || !kind.isEmpty()) {
      throw new BadInputException(
          "--import-flows is for a flow sensor, which has --role meter and no --asset.");
    }
    return choice("--import-flows", importFlows, FLOWS).equals(FLOWS.get(0))
        ? "import-away"
        : MeterSubmission.IMPORT_TOWARDS;
  }

  private static String choice(String option, String typed, List<String> known) {
    return Spelling.match(typed, known)
        .orElseThrow(
            () ->
                new BadInputException(
                    option
                        + " cannot be "
                        + TextFile.quote(typed)
                        + ". "
                        + Spelling.choices(known)));
  }
}
