package eve.cli.consortium;

import com.google.protobuf.ByteString;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.DurableFile;
import eve.crypto.Entropy;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.TextFile;
import eve.network.NetworkFolder;
import eve.network.consortium.MotionText;
import eve.network.consortium.PublicFiles;
import eve.network.consortium.ReplicaAddress;
import eve.sdk.internal.ProtoJson;
import eve.wire.PublicFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve org replica}. */
@Command(
    name = "replica",
    description = "Make the keys of a new replica, and the public file for the vote that adds it.",
    footer = "%nExample:%n  eve org replica --as north/admin hall.example.org:7400")
final class OrgReplicaCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "HOST:PORT",
      description = "Its peers reach it at PORT, and clients at the next port.")
  private String address = "";

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Issuer issuer = new Issuer();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    ReplicaAddress where = ReplicaAddress.parse("The address", address);
    Authority authority = issuer.authority(as);
    String name = authority.certificate().organisation();
    String id = name + "-replica-" + HexFormat.of().formatHex(Entropy.bytes(4));
    Identity identity =
        authority.newIdentity(Attributes.of(Role.REPLICA, id, name), issuer.validity());
    // The folder that 'eve start' is given: the admin's own organisation's, or a whole network's.
    NetworkFolder folder =
        new NetworkFolder(
            as.genesisFolder()
                .filter(as.folder().toAbsolutePath().normalize()::startsWith)
                .orElse(as.folder().toAbsolutePath().resolve("..")));
    int index = 0;
    while (Files.exists(folder.newReplica(index))) {
      index++;
    }
    identity.save(folder.newReplica(index));

    PublicFile.Builder file = PublicFile.newBuilder().setFormatVersion(PublicFiles.FORMAT);
    file.getOrganisationBuilder()
        .setName(name)
        .setAuthority(ByteString.copyFrom(authority.certificate().encoded()));
    file.addReplicas(
        where.replica().setCertificate(ByteString.copyFrom(identity.certificate().encoded())));
    Path handed =
        DurableFile.createFolders(issuer.outOr(Optional.of(folder.root())))
            .resolve(
                name + "-" + folder.newReplica(index).getFileName() + OrgInitCommand.PUBLIC_SUFFIX);
    TextFile.write(handed, ProtoJson.write(file.build()));
    output.line("Made %s in %s.", MotionText.of(file.getReplicas(0)), folder.newReplica(index));
    output.line(
        "Any admin puts it to the vote with: eve propose replica --as ITS_FOLDER --add %s", handed);
    output.json(
        Output.object()
            .put("id", id)
            .put("folder", folder.newReplica(index).toString())
            .put("public_file", handed.toString()));
    return 0;
  }
}
