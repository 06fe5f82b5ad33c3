package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.CryptoException;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.network.NetworkFolder;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve renew}. */
@Command(
    name = "renew",
    description = {
      "Extend certificates of your organisation, for the same keys.",
      "A running service takes up its new certificate when it is restarted."
    },
    footer =
        "%nExample:%n  eve renew --as north/admin north/admin north/aggregators/agg1 north/replicas/1")
public final class RenewCommand implements Callable<Integer> {
  @Parameters(
      arity = "1..*",
      paramLabel = "WHAT",
      description =
          "An identity's folder, which is renewed in place; or a certificate file, whose renewal its holder takes up with 'eve accept'.")
  private List<Path> subjects = List.of();

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Issuer issuer = new Issuer();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    try (EveClient client = as.connect(Role.ADMIN)) {
      Authority authority = issuer.authority(as);
      Map<Path, List<Certificate>> renewals = new LinkedHashMap<>();
      for (Path subject : subjects) {
        try {
          renewals.put(
              subject,
              certificatesOf(subject).stream()
                  .map(old -> authority.renew(old, issuer.validity()))
                  .toList());
        } catch (CryptoException e) {
          throw new BadInputException(subject + ": " + e.getMessage() + ".", e);
        }
      }
      ObjectNode json = Output.object();
      ArrayNode renewed = json.putArray("renewed");
      for (Map.Entry<Path, List<Certificate>> renewal : renewals.entrySet()) {
        new Admin(client).enrol(renewal.getValue().stream().map(Admin::member).toList()).join();
        Path result = deliver(renewal.getKey(), renewal.getValue());
        Certificate first = renewal.getValue().get(0);
        output.line("Renewed %s until %s, in %s.", first, first.validity().until(), result);
        renewed
            .addObject()
            .put("id", first.attributes().id())
            .put("valid_until", first.validity().until().toString())
            .put("file", result.toString());
      }
      as.report(output, json);
    }
    return 0;
  }

  private static List<Certificate> certificatesOf(Path subject) {
    if (!Files.isDirectory(subject)) {
      return BadInputException.unlessRead(() -> CertificateFiles.certificatesIn(subject));
    }
    return Stream.concat(
            Stream.of(subject),
            Stream.of(subject.resolve(NetworkFolder.METER)).filter(Files::isDirectory))
        .map(folder -> NetworkFolder.identity(folder).certificate())
        .toList();
  }

  private Path deliver(Path subject, List<Certificate> certificates) throws IOException {
    if (!Files.isDirectory(subject)) {
      return issuer.write(certificates);
    }
    for (Certificate certificate : certificates) {
      CertificateFiles.install(AcceptCommand.home(subject, certificate).orElseThrow(), certificate);
    }
    return subject;
  }
}
