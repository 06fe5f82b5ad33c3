package eve.cli.ops;

import eve.cli.console.Output;
import eve.ledger.Network;
import eve.network.ServiceProcess;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code eve stop}, which {@code scripts/stop.sh} runs. */
@Command(
    name = "stop",
    description = "Stop what 'eve start' started, by the process ids that it recorded.",
    footer = "%nExample:%n  eve stop my-network agg3")
final class StopCommand implements Callable<Integer> {
  @Mixin private final ServiceChoice choice = new ServiceChoice();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Network network = choice.network(false);
    List<String> stopped = new ArrayList<>();
    for (List<ServiceProcess> group :
        List.of(choice.aggregators(), List.copyOf(choice.replicas(network).values()))) {
      for (ServiceProcess service : group) {
        if (service.isRunning()) {
          stopped.add(service.name());
        }
      }
      ServiceProcess.stop(group);
    }
    output.line(
        stopped.isEmpty() ? "Nothing was running." : "Stopped %s.", String.join(", ", stopped));
    output.json(Output.object().putPOJO("stopped", stopped));
    return 0;
  }
}
