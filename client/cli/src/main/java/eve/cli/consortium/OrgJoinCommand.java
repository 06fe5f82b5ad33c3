package eve.cli.consortium;

import static eve.formats.Labels.hex;

import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.FormerKeys;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.ledger.Network;
import eve.network.FolderDirectory;
import eve.network.NetworkFolder;
import eve.network.Partners;
import eve.network.consortium.GenesisCopy;
import eve.network.consortium.PublicFiles;
import eve.wire.PublicFile;
import eve.wire.ReplicaSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve org join}. */
@Command(
    name = "join",
    description =
        "Check that a genesis has this member as it was handed over, and put it in the member's folder.",
    footer = "%nExample:%n  eve org join north genesis.json --hash 3f9a61c07be2d845")
final class OrgJoinCommand implements Callable<Integer> {
  private static final int LEAST_HASH_DIGITS = 16;

  @Parameters(index = "0", paramLabel = "DIR", description = "The folder that 'eve org init' made.")
  private Path dir = Path.of("");

  @Parameters(index = "1", paramLabel = "GENESIS", description = "The assembled genesis.json.")
  private Path genesis = Path.of("");

  @Option(
      names = "--hash",
      paramLabel = "HEX",
      description = "Refuse it unless its hash begins with these digits, 16 or more.")
  private @Nullable String hash;

  @Option(
      names = "--former",
      paramLabel = "DIR",
      description =
          "After a vote on new keys for an organisation: the folder of its aggregator until then, to open old bids, readings and bills.")
  private @Nullable Path former;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    Network network = NetworkFolder.network(genesis);
    String id = hex(network.id());
    if (hash != null
        && (hash.strip().length() < LEAST_HASH_DIGITS
            || !id.startsWith(hash.strip().toLowerCase(Locale.ROOT)))) {
      throw new BadInputException(
          genesis
              + " has the hash "
              + id
              + ", which does not begin with the 16 or more digits of --hash.");
    }
    PublicFile own = ownFile();
    String name = own.getOrganisation().getName();
    if (!network.genesis().getOrganisationsList().contains(own.getOrganisation())) {
      network =
          new FolderDirectory(genesis, NetworkFolder.identity(dir.resolve("admin")))
              .lookUp(network);
    }
    if (network.epoch().roster().getAuthoritiesList().stream()
        .anyMatch(voted -> voted.getCertificate().equals(own.getOrganisation().getAuthority()))) {
      return takeOver(network, name);
    } else if (former != null) {
      throw new BadInputException(
          "--former is for new keys that a vote has given to "
              + name
              + ", and no replica that answers knows of such a vote.");
    }
    boolean founder = network.hasAuthorityOf(name);
    if (founder
        && !(network.genesis().getOrganisationsList().contains(own.getOrganisation())
            && replicasOf(network, name).equals(own.getReplicasList()))) {
      throw new BadInputException(
          genesis
              + " has other keys, members or replicas for "
              + name
              + " than its public file. Do not run it; have it assembled again. If these are new keys for it, join once the vote on them is carried.");
    }
    GenesisCopy.put(network, dir);
    List<Integer> numbers = new ArrayList<>();
    for (int index = 0; founder && index < own.getReplicasCount(); index++) {
      int number = network.genesis().getReplicasList().indexOf(own.getReplicas(index));
      if (Files.exists(new NetworkFolder(dir).newReplica(index))) {
        Files.move(
            new NetworkFolder(dir).newReplica(index), new NetworkFolder(dir).replica(number));
      }
      numbers.add(number);
    }
    output.line("The genesis has the hash %s. Compare it with every other member's.", id);
    output.line("%s", GenesisCopy.protocolOf(network));
    numbers.forEach(
        number ->
            output.line(
                "%s runs replica %d, from %s.",
                name, number, new NetworkFolder(dir).replica(number)));
    new Partners(network.genesis())
        .trust(network)
        .ifPresent(trust -> output.line("Trust: %s", trust));
    if (founder && new Charter(network).zoneOf(name) < 0) {
      output.line("%s is a partner without a zone: it votes, and serves no prosumers.", name);
    }
    if (!founder) {
      output.line(
          "%s is no founder. It can start once the admins have voted it in. Its replica takes a vote of its own.",
          name);
    }
    output.json(
        Output.object().put("network", id).put("founder", founder).putPOJO("replicas", numbers));
    return 0;
  }

  private int takeOver(Network network, String name) throws IOException {
    GenesisCopy.put(network, dir);
    output.line(
        "The genesis has the hash %s. These are the keys of %s now.", hex(network.id()), name);
    if (former != null) {
      Attributes who = NetworkFolder.identity(former).certificate().attributes();
      if (who.role() != Role.AGGREGATOR || !who.id().equals(name)) {
        throw new BadInputException(
            former
                + " holds the keys of "
                + who.id()
                + ", not those of the aggregator "
                + name
                + ".");
      }
      FormerKeys.inherit(former, new NetworkFolder(dir).aggregator(name));
      output.line("Its aggregator can open what was sealed for the former keys.");
    } else {
      output.line(
          "Its aggregator cannot open what was sealed for the former keys. If you can get them, run this again with --former.");
    }
    output.json(
        Output.object()
            .put("network", hex(network.id()))
            .put("founder", false)
            .putPOJO("replicas", List.of()));
    return 0;
  }

  private PublicFile ownFile() {
    return PublicFiles.read(
        new NetworkFolder(dir)
            .aggregators().stream()
                .map(name -> dir.resolve(name + OrgInitCommand.PUBLIC_SUFFIX))
                .filter(Files::exists)
                .findFirst()
                .orElseThrow(
                    () ->
                        new BadInputException(
                            dir
                                + " holds no member's public file. Name the folder that 'eve org init' made.")));
  }

  private static List<ReplicaSpec> replicasOf(Network network, String name) {
    return network.asFounded().replicas().stream()
        .filter(node -> node.certificate().attributes().aggregator().equals(name))
        .map(node -> network.genesis().getReplicas(node.id()))
        .toList();
  }
}
