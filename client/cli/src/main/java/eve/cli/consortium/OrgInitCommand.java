package eve.cli.consortium;

import com.google.protobuf.ByteString;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Identity;
import eve.crypto.Keyring;
import eve.crypto.Passphrase;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Partners;
import eve.network.consortium.PublicFiles;
import eve.network.consortium.ReplicaAddress;
import eve.sdk.internal.ProtoJson;
import eve.wire.PublicFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve org init}. */
@Command(
    name = "init",
    description = "Make a member's authority and keys, and the public file to hand to the others.",
    footer = "%nExample:%n  eve org init north --name agg1 --replica north.example.org:7400",
    sortOptions = false)
final class OrgInitCommand implements Callable<Integer> {
  static final String PUBLIC_SUFFIX = ".public.json";

  @Parameters(paramLabel = "DIR", description = "A new or empty folder. It will hold secrets.")
  private Path dir = Path.of("");

  @Option(
      names = "--name",
      required = true,
      paramLabel = "aggK",
      description =
          "agg0 for the utility; aggK for the aggregator of zone K. Partners without a zone take the next numbers.")
  private String name = "";

  @Option(
      names = "--title",
      paramLabel = "TEXT",
      description = "The name that people read. It is public, and cannot be changed.")
  private @Nullable String title;

  @Option(
      names = "--replica",
      paramLabel = "HOST:PORT",
      description =
          "A replica that this member runs. Its peers reach it at PORT, and clients at the next port. May be repeated.")
  private List<String> replicas = new ArrayList<>();

  @Mixin private final Output output = new Output();

  private Passphrase passphrase = Passphrase.NONE;

  @Override
  public Integer call() throws IOException {
    if (Charter.zoneNamed(name) < 0 || Charter.zoneNamed(name) > Limits.MAX_ZONES) {
      throw new BadInputException(
          "--name must be agg0 for the utility, or agg1 to agg" + Limits.MAX_ZONES + ".");
    }
    String shown = title == null ? "" : Attributes.normal(title.strip());
    if (title != null && !Attributes.isName(shown)) {
      throw new BadInputException(
          "--title must have 1 to "
              + Attributes.MAX_NAME_BYTES
              + " bytes and no control characters.");
    }
    PublicFile.Builder file = PublicFile.newBuilder().setFormatVersion(PublicFiles.FORMAT);
    replicas.forEach(
        address -> file.addReplicas(ReplicaAddress.parse("--replica", address).replica()));
    NetworkFolder folder = new NetworkFolder(dir);
    folder.requireEmpty();
    passphrase =
        BadInputException.unlessRead(
            () -> Keyring.current().forNewKeys("the admin's and the authority's keys"));
    Authority authority = Consortium.newAuthority(name, shown);
    passphrase.protect(authority).save(dir.resolve("authority"));
    file.getOrganisationBuilder()
        .setName(name)
        .setAuthority(ByteString.copyFrom(authority.certificate().encoded()))
        .addMembers(make(authority, Role.ADMIN, Consortium.adminId(name), dir.resolve("admin")))
        .addMembers(make(authority, Role.AGGREGATOR, name, folder.aggregator(name)));
    for (int index = 0; index < replicas.size(); index++) {
      file.getReplicasBuilder(index)
          .setCertificate(
              make(
                  authority,
                  Role.REPLICA,
                  name + "-replica" + (index + 1),
                  folder.newReplica(index)));
    }
    Path handed = dir.resolve(name + PUBLIC_SUFFIX);
    TextFile.write(handed, ProtoJson.write(file.build()));
    String fingerprint = PublicFiles.fingerprint(file.getOrganisation());
    output.line(
        "Made %s in %s. Its authority's fingerprint is %s.",
        Partners.label(file.getOrganisation()), dir, fingerprint);
    output.line("Hand over %s and nothing else. Keep a safe copy of the folder.", handed);
    output.json(
        Output.object()
            .put("name", name)
            .put("title", shown)
            .put("fingerprint", fingerprint)
            .put("public_file", handed.toString()));
    return 0;
  }

  private ByteString make(Authority authority, Role role, String id, Path folder)
      throws IOException {
    Identity identity =
        authority.newIdentity(
            Attributes.of(role, id, name),
            Validity.starting(Instant.now(), Consortium.MEMBER_LIFETIME));
    (role == Role.ADMIN ? passphrase.protect(identity) : identity).save(folder);
    return ByteString.copyFrom(identity.certificate().encoded());
  }
}
