package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Bar;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.DurableFile;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.genesis.Charter;
import eve.ledger.Network;
import eve.network.consortium.Applicant;
import eve.network.consortium.EnrolmentFile;
import eve.network.consortium.GenesisCopy;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve enroll}. */
@Command(
    name = "enroll",
    aliases = "enrol",
    description = {
      "Vouch for new members of your organisation, and put them on the ledger.",
      "Running it again with the same files does no harm."
    },
    footer =
        "%nExamples:%n  eve enroll --as north/admin request.pem --limit-kw 25%n  eve enroll --as north/admin config/members.csv --out members",
    sortOptions = false)
public final class EnrollCommand implements Callable<Integer> {
  /** Applicants in one transaction, each with up to two certificates. */
  private static final int CHUNK = 200;

  @Parameters(
      arity = "1..*",
      paramLabel = "FILE",
      description =
          "Signing requests, or a CSV with the columns id, bus, asset and limit_kw, and optionally request, prosumer, sigma_kw and reading_minutes.")
  private List<Path> files = List.of();

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--limit-kw",
      paramLabel = "KW",
      description = "The most that a meter's connection can carry.")
  private double limitKw;

  @Option(
      names = "--sigma-kw",
      paramLabel = "KW",
      description = "The meter's standard error (default: 0.5%% of the limit).")
  private double sigmaKw;

  @Option(
      names = "--reading-minutes",
      paramLabel = "N",
      description = "The length of the meter's own readings, if it is not the market's interval.")
  private int readingMinutes;

  @Option(
      names = "--prosumer",
      paramLabel = "ID",
      description = "Whose meter it is, for a meter that makes its own request.")
  private String prosumer = "";

  @Option(
      names = "--role",
      description =
          "Grant this role. Without it, a request can only be for a prosumer or its meter.")
  private @Nullable Role role;

  @Mixin private final Issuer issuer = new Issuer();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    try (EveClient client = as.connect(Role.ADMIN);
        Bar bar = output.bar("Enrolling")) {
      Authority authority = issuer.authority(as);
      Validity validity = issuer.validity();
      String organisation = authority.certificate().organisation();
      List<Applicant> applicants = applicants(organisation);
      Charter charter = client.charter(Long.MAX_VALUE).join();
      applicants.forEach(
          applicant -> applicant.check(charter, organisation, Optional.ofNullable(role)));
      ObjectNode json = Output.object();
      ArrayNode enrolled = json.putArray("enrolled");
      for (int first = 0; first < applicants.size(); first += CHUNK) {
        bar.reached(first, applicants.size());
        List<Applicant> chunk =
            applicants.subList(first, Math.min(applicants.size(), first + CHUNK));
        List<List<Certificate>> granted =
            chunk.stream()
                .map(
                    applicant ->
                        applicant.requests().stream()
                            .map(request -> authority.grant(request, validity))
                            .toList())
                .toList();
        new Admin(client)
            .enrol(
                IntStream.range(0, chunk.size())
                    .boxed()
                    .flatMap(
                        index ->
                            granted.get(index).stream()
                                .map(certificate -> chunk.get(index).enrolee(charter, certificate)))
                    .toList())
            .join();
        List<Path> results =
            DurableFile.inBulk(
                IntStream.range(0, chunk.size()).boxed().toList(),
                index -> deliver(chunk.get(index), granted.get(index), client.network()));
        for (int index = 0; index < chunk.size(); index++) {
          Path result = results.get(index);
          output.line("Enrolled %s. Hand it %s.", granted.get(index).get(0), result);
          enrolled
              .addObject()
              .put("id", chunk.get(index).who().id())
              .put("file", result.toString());
        }
      }
      as.report(output, json);
    }
    return 0;
  }

  private List<Applicant> applicants(String organisation) throws IOException {
    SensorSpec meter =
        SensorSpec.newBuilder()
            .setLimitKw(limitKw)
            .setSigmaKw(sigmaKw)
            .setReadingSeconds(60 * Ranges.within("--reading-minutes", readingMinutes, 0, 1440))
            .setProsumer(prosumer)
            .build();
    List<Applicant> applicants = new ArrayList<>();
    for (Path file : files) {
      if (TextFile.read(file).text().contains("-----BEGIN ")) {
        applicants.add(
            new Applicant(
                file.toString(),
                BadInputException.unlessRead(() -> CertificateFiles.requestsIn(file)),
                meter,
                Optional.empty()));
      } else {
        applicants.addAll(EnrolmentFile.read(file, organisation, meter, issuer.out()));
      }
    }
    return applicants;
  }

  private Path deliver(Applicant applicant, List<Certificate> certificates, Network network)
      throws IOException {
    if (applicant.keys().isEmpty()) {
      return issuer.write(certificates);
    }
    Path keys = applicant.keys().get();
    for (Certificate certificate : certificates) {
      CertificateFiles.install(AcceptCommand.home(keys, certificate).orElseThrow(), certificate);
    }
    GenesisCopy.put(network, keys);
    return keys;
  }
}
