package eve.cli.consortium;

import eve.cli.console.IdentityOptions;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.DurableFile;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.network.Consortium;
import eve.network.consortium.Applicant;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a command that signs certificates. */
final class Issuer {
  @Option(
      names = "--authority",
      paramLabel = "DIR",
      description =
          "The organisation's authority (default: the folder 'authority' beside the admin's).")
  private @Nullable Path folder;

  @Option(
      names = "--days",
      description = "How long the certificates hold (default: ${DEFAULT-VALUE}).")
  private int days = (int) Consortium.MEMBER_LIFETIME.toDays();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description =
          "Where to write what goes back to the members (default: here; for a community's table, its folder 'members').")
  private @Nullable Path out;

  Authority authority(IdentityOptions admin) {
    Path where =
        folder == null
            ? admin.folder().toAbsolutePath().normalize().resolveSibling("authority")
            : folder;
    Authority authority = BadInputException.unlessRead(() -> Authority.load(where));
    if (!admin.identity().certificate().isIssuedBy(authority.certificate())) {
      throw new BadInputException(
          where
              + " is not the authority of "
              + admin.identity()
              + ". Name the right one with --authority.");
    }
    return authority;
  }

  Validity validity() {
    return Validity.starting(
        Instant.now(), Duration.ofDays(Ranges.within("--days", days, 1, 7300)));
  }

  Path out() {
    return outOr(Optional.empty());
  }

  Path outOr(Optional<Path> usual) {
    return out != null ? out : usual.orElse(Path.of("."));
  }

  /** Writes a member's certificates into one file, for {@code eve accept}. */
  Path write(List<Certificate> certificates) throws IOException {
    Path file =
        Applicant.place(
            DurableFile.createFolders(out()), certificates.get(0).attributes().id(), ".pem");
    TextFile.write(file, CertificateFiles.certificatesAsPem(certificates));
    return file;
  }
}
