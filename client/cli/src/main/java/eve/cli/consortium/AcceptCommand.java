package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.network.consortium.GenesisCopy;
import eve.sdk.internal.GenesisFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve accept}. */
@Command(
    name = "accept",
    description = "Put a new or a renewed certificate beside its keys.",
    footer = "%nExample:%n  eve accept home flat-7.pem --genesis genesis.json")
public final class AcceptCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "DIR", description = "The identity's folder.")
  private Path dir = Path.of("");

  @Parameters(
      index = "1",
      paramLabel = "CERTIFICATE",
      description = "The file that the admin sent back.")
  private Path file = Path.of("");

  @Option(
      names = "--genesis",
      paramLabel = "FILE",
      description = "The network's genesis, to copy into the folder.")
  private @Nullable Path genesis;

  @Mixin private final Output output = new Output();

  /** Returns the folder, of a member or of its meter, that has a certificate's keys. */
  static Optional<Path> home(Path dir, Certificate certificate) throws IOException {
    for (Path folder : List.of(dir, dir.resolve(NetworkFolder.METER))) {
      if (CertificateFiles.fits(folder, certificate)) {
        return Optional.of(folder);
      }
    }
    return Optional.empty();
  }

  @Override
  public Integer call() throws IOException {
    List<Certificate> certificates =
        BadInputException.unlessRead(() -> CertificateFiles.certificatesIn(file));
    Network network = NetworkFolder.network(genesis == null ? dir : genesis);
    Map<Path, Certificate> homes = new LinkedHashMap<>();
    for (Certificate certificate : certificates) {
      if (network.hasAuthorityOf(certificate.attributes().aggregator())
          && !network.vouchesFor(certificate)) {
        throw new BadInputException(
            file
                + ": the certificate of "
                + certificate
                + " is from no authority of this network. If a vote has replaced its authority, ask its admin for "
                + GenesisFile.EPOCHS
                + " too, and put that beside the genesis.");
      }
      homes.put(
          home(dir, certificate)
              .orElseThrow(
                  () ->
                      new BadInputException(
                          file
                              + ": the certificate of "
                              + certificate
                              + " is for other keys than those in "
                              + dir
                              + ".")),
          certificate);
    }
    if (genesis != null) {
      GenesisCopy.put(network, dir);
    }
    ObjectNode json = Output.object();
    ArrayNode accepted = json.putArray("accepted");
    for (Map.Entry<Path, Certificate> home : homes.entrySet()) {
      CertificateFiles.install(home.getKey(), home.getValue());
      output.line(
          "%s is %s until %s.", home.getKey(), home.getValue(), home.getValue().validity().until());
      accepted
          .addObject()
          .put("id", home.getValue().attributes().id())
          .put("valid_until", home.getValue().validity().until().toString());
    }
    output.json(json);
    return 0;
  }
}
