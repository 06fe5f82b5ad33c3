package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Bar;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.CertificateFiles;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.genesis.CommunityRules;
import eve.network.CommunityLink;
import eve.network.NetworkFolder;
import eve.network.consortium.Applicant;
import eve.network.consortium.EnrolmentFile;
import eve.network.consortium.MemberChanges;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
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
      "A community's own table also brings the dates and metering points of known members up to date.",
      "Running it again with the same files does no harm."
    },
    footer =
        "%nExamples:%n  eve enroll --as north/admin request.pem --limit-kw 25%n  eve enroll --as north/admin config/members.csv --out members%n  eve enroll --as village/admin members.csv",
    sortOptions = false)
public final class EnrollCommand implements Callable<Integer> {
  /** Applicants in one transaction, each with up to two certificates. */
  private static final int CHUNK = 200;

  @Parameters(
      arity = "1..*",
      paramLabel = "FILE",
      description =
          "Signing requests; a community's table, with the column metering_point; or a CSV with the columns id, bus, asset and limit_kw, and optionally request, prosumer, sigma_kw and reading_minutes.")
  private List<Path> files = List.of();

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--limit-kw",
      paramLabel = "KW",
      description =
          "The most that a meter's connection can carry (default in a community's table: "
              + TableEnrolment.USUAL_LIMIT_KW
              + ").")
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
      Granting granting =
          new Granting(client, client.charter(Long.MAX_VALUE).join(), authority, issuer);
      String organisation = authority.certificate().organisation();
      List<Path> tables = files.stream().filter(file -> !isRequest(file)).toList();
      if (tables.stream().map(TextFile::read).noneMatch(MemberChanges::isMemberTable)) {
        as.report(output, enrol(granting, applicants(files, organisation), bar));
      } else if (tables.size() == 1) {
        List<Applicant> requests =
            applicants(files.stream().filter(EnrollCommand::isRequest).toList(), organisation);
        Path out =
            issuer.outOr(
                CommunityLink.folderOf(as.folder())
                    .map(root -> new NetworkFolder(root).members(organisation)));
        as.report(
            output,
            new TableEnrolment(granting, tables.get(0), output).run(requests, meter(), out));
      } else {
        throw new BadInputException(
            "A community's table lists all its members, so give no second table with it.");
      }
    }
    return 0;
  }

  private ObjectNode enrol(Granting granting, List<Applicant> applicants, Bar bar)
      throws IOException {
    String organisation = granting.authority().certificate().organisation();
    for (Applicant applicant : applicants) {
      if (applicant.who().asset().equals(CommunityRules.PASSIVE)) {
        throw new BadInputException(
            applicant.source()
                + ": a passive member needs its metering point. Give the community's table with this request.");
      }
      applicant.check(granting.charter(), organisation, Optional.ofNullable(role));
    }
    ObjectNode json = Output.object();
    ArrayNode enrolled = json.putArray("enrolled");
    for (int first = 0; first < applicants.size(); first += CHUNK) {
      bar.reached(first, applicants.size());
      List<Applicant> chunk = applicants.subList(first, Math.min(applicants.size(), first + CHUNK));
      List<Path> results =
          granting.grant(
              chunk,
              enrolees ->
                  new Admin(granting.client())
                      .enrol(enrolees.stream().flatMap(List::stream).toList()));
      for (int index = 0; index < chunk.size(); index++) {
        Attributes who = chunk.get(index).who();
        output.line(
            "Enrolled %s %s of %s. Hand it %s.",
            who.role().label(), who.id(), organisation, results.get(index));
        enrolled.addObject().put("id", who.id()).put("file", results.get(index).toString());
      }
    }
    return json;
  }

  private static boolean isRequest(Path file) {
    return TextFile.read(file).text().contains("-----BEGIN ");
  }

  private SensorSpec meter() {
    return SensorSpec.newBuilder()
        .setLimitKw(limitKw)
        .setSigmaKw(sigmaKw)
        .setReadingSeconds(60 * Ranges.within("--reading-minutes", readingMinutes, 0, 1440))
        .setProsumer(prosumer)
        .build();
  }

  private List<Applicant> applicants(List<Path> given, String organisation) throws IOException {
    SensorSpec meter = meter();
    List<Applicant> applicants = new ArrayList<>();
    for (Path file : given) {
      if (isRequest(file)) {
        applicants.add(
            new Applicant(
                file.toString(),
                BadInputException.unlessRead(() -> CertificateFiles.requestsIn(file)),
                meter,
                List.of()));
      } else {
        applicants.addAll(EnrolmentFile.read(file, organisation, meter, issuer.out()));
      }
    }
    return applicants;
  }
}
