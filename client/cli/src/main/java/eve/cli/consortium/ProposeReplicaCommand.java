package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.network.consortium.FirstRelease;
import eve.network.consortium.PublicFiles;
import eve.network.consortium.ReplicaAddress;
import eve.sdk.EveClient;
import eve.wire.Proposal;
import eve.wire.ReplicaChange;
import eve.wire.ReplicaSpec;
import eve.wire.Resolution;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve propose replica}. */
@Command(
    name = "replica",
    description = {
      "Add, remove, replace or move replicas. A replica with new keys replaces the one with the old.",
      "Once carried, the change waits until the new replicas run and have caught up. A later one takes its place."
    },
    footer =
        "%nExamples:%n  eve propose replica --as north/admin --remove 2 --add agg2-new-1.public.json%n  eve propose replica --as north/admin --move 1=hall.example.org:7400",
    sortOptions = false)
final class ProposeReplicaCommand implements Callable<Integer> {
  @Option(
      names = "--add",
      arity = "1..*",
      paramLabel = "FILE",
      description =
          "From 'eve org replica', or from the 'eve org init' of a partner that has been admitted.")
  private List<Path> added = new ArrayList<>();

  @Option(
      names = "--remove",
      arity = "1..*",
      paramLabel = "N",
      description = "A replica's number, as 'eve status' shows it.")
  private List<Integer> removed = new ArrayList<>();

  @Option(
      names = "--move",
      paramLabel = "N=HOST:PORT",
      description = "A new address for a replica that keeps its keys.")
  private Map<Integer, String> moved = new TreeMap<>();

  @Option(names = "--cancel", description = "Call off the change that waits.")
  private boolean cancel;

  @Mixin private final Ballot ballot = new Ballot();

  @Override
  public Integer call() {
    ReplicaChange change = change();
    if (cancel != change.equals(ReplicaChange.getDefaultInstance())) {
      throw new BadInputException("Give --add, --remove or --move; or --cancel alone.");
    }
    try (EveClient client = ballot.as.connect(Role.ADMIN)) {
      Ballot.require(Ballot.protocol(client).hasEpochs(), "A change of the replicas");
      Optional<String> warning = FirstRelease.warning(client.network(), change);
      ObjectNode json =
          ballot.put(
              client,
              Proposal.newBuilder()
                  .setResolution(Resolution.newBuilder().setReplicas(change))
                  .build());
      if (!added.isEmpty()) {
        ballot.output.line(
            "Once it is carried, start each new replica. The change waits for them.");
      }
      warning.ifPresent(text -> ballot.output.line("Warning: %s", text));
      ballot.report(json.putPOJO("warnings", warning.stream().toList()));
    }
    return 0;
  }

  private ReplicaChange change() {
    ReplicaChange.Builder change = ReplicaChange.newBuilder();
    for (Path file : added) {
      List<ReplicaSpec> replicas = PublicFiles.read(file).getReplicasList();
      if (replicas.isEmpty()) {
        throw new BadInputException(
            file + " names no replica. Its organisation makes one with 'eve org replica'.");
      }
      change.addAllAdd(replicas);
    }
    removed.forEach(id -> change.addRemove(Ranges.within("--remove", id, 0, Integer.MAX_VALUE)));
    moved.forEach(
        (id, address) -> {
          ReplicaSpec.Builder to = ReplicaAddress.parse("--move", address).replica();
          change
              .addMoveBuilder()
              .setId(Ranges.within("--move", id, 0, Integer.MAX_VALUE))
              .setHost(to.getHost())
              .setPeerPort(to.getPeerPort())
              .setClientPort(to.getClientPort());
        });
    return change.build();
  }
}
