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
import eve.network.consortium.Applicant;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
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
      description = "A prosumer's: load, renewable, ev, appliance, storage, thermostat or grid.")
  private @Nullable BidKind asset;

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
    if ((role == Role.PROSUMER) != (asset != null)) {
      throw new BadInputException("A prosumer needs --asset, and no other role has one.");
    }
    if ((role == Role.PROSUMER || role == Role.METER) != (bus > 0)) {
      throw new BadInputException(
          "A prosumer or a meter needs --bus, from 1, and no other role has one.");
    }
    List<SigningRequest> requests;
    try {
      requests =
          Applicant.prepare(
              dir,
              new Attributes(role, id.strip(), aggregator, bus, asset == null ? "" : asset.label()),
              asset != null && asset != BidKind.GRID && !noMeter);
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
}
