package eve.cli.consortium;

import eve.cli.console.Output;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.network.Consortium;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve sign}. */
@Command(
    name = "sign",
    description = "Grant a signing request without the ledger, for 'eve propose keys'.",
    footer = "%nExample:%n  eve sign north/authority request.pem agg1.pem")
public final class SignCommand implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "AUTHORITY_DIR",
      description = "The organisation's authority.")
  private Path folder = Path.of("");

  @Parameters(index = "1", paramLabel = "REQUEST", description = "From 'eve request'.")
  private Path request = Path.of("");

  @Parameters(index = "2", paramLabel = "CERTIFICATE", description = "The file to write.")
  private Path out = Path.of("");

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    Authority authority = BadInputException.unlessRead(() -> Authority.load(folder));
    List<Certificate> granted =
        BadInputException.unlessRead(() -> CertificateFiles.requestsIn(request)).stream()
            .map(
                asked ->
                    authority.grant(
                        asked, Validity.starting(Instant.now(), Consortium.MEMBER_LIFETIME)))
            .toList();
    if (!granted.stream()
        .allMatch(certificate -> certificate.isIssuedBy(authority.certificate()))) {
      throw new BadInputException(
          request
              + " asks for another organisation than "
              + authority.certificate().organisation()
              + ".");
    }
    if (Files.exists(out)) {
      throw new BadInputException(out + " is there already, and was left as it is.");
    }
    TextFile.write(out, CertificateFiles.certificatesAsPem(granted));
    output.line("Wrote %s for %s.", out, granted);
    output.json(Output.object().put("certificate", out.toString()));
    return 0;
  }
}
