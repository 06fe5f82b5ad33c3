package eve.cli.ops;

import eve.formats.BadInputException;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.network.ServiceProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import picocli.CommandLine.Parameters;

/** The services of a network folder that {@code start} and {@code stop} are to act on. */
final class ServiceChoice {
  @Parameters(index = "0", paramLabel = "DIR", description = "The network's folder.")
  private Path dir = Path.of("");

  @Parameters(
      index = "1..*",
      paramLabel = "NAME",
      description = "Only these, such as replica0 or agg3.")
  private List<String> names = List.of();

  NetworkFolder folder() {
    return new NetworkFolder(dir);
  }

  /** Returns the chosen replicas by their ids. */
  SortedMap<Integer, ServiceProcess> replicas(Network network) {
    SortedMap<Integer, ServiceProcess> chosen = new TreeMap<>();
    for (int id : network.everyId()) {
      chosen.put(id, ServiceProcess.replica(folder(), id));
    }
    chosen.values().removeIf(service -> !isChosen(service));
    return chosen;
  }

  List<ServiceProcess> aggregators() {
    return folder().aggregators().stream()
        .map(name -> ServiceProcess.aggregator(folder(), name))
        .filter(this::isChosen)
        .toList();
  }

  /** Reads the network, and refuses a name that is none of its services here. */
  Network network(boolean starting) throws IOException {
    Network network = NetworkFolder.network(dir);
    if (starting) {
      network = folder().numberReplicas(network);
    }
    List<String> found =
        Stream.concat(replicas(network).values().stream(), aggregators().stream())
            .map(ServiceProcess::name)
            .toList();
    for (String name : names) {
      if (!found.contains(name)) {
        throw new BadInputException(
            dir + " holds no service named " + name + ". Names are like replica0 and agg1.");
      }
    }
    if (found.isEmpty()) {
      throw new BadInputException(
          dir + " holds no services. Name the folder that 'eve init' or 'eve org init' made.");
    }
    return network;
  }

  private boolean isChosen(ServiceProcess service) {
    return service.isHere() && (names.isEmpty() || names.contains(service.name()));
  }
}
