package eve.cli.research;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.cli.console.SourceOption;
import eve.grid.Feeder;
import eve.grid.PowerFlow;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve powerflow}: solves a feeder at its stated loads. */
@Command(
    name = "powerflow",
    description = "Show the voltages, flows and losses of a radial feeder.",
    footer = "%nExample:%n  eve powerflow config/feeder.m")
final class PowerFlowCommand implements Callable<Integer> {
  @Mixin Output output = new Output();
  @Mixin SourceOption source = new SourceOption();

  @Parameters(paramLabel = "CASE.m", description = SourceOption.FILE)
  Path file = Path.of("");

  @Override
  public Integer call() {
    Feeder feeder = source.read(file);
    Optional<PowerFlow> solved = feeder.solveAtLoad(1);
    if (solved.isEmpty()) {
      output.progress(
          "eve: %s: the power flow has no solution. The feeder cannot carry its loads; are they in MW, and its impedances in per unit?",
          file);
      return ExitCode.SOFTWARE;
    }
    PowerFlow flow = solved.get();
    List<Integer> buses =
        IntStream.range(0, feeder.size())
            .boxed()
            .sorted(Comparator.comparingInt(feeder::id))
            .toList();
    if (output.isJson()) {
      ObjectNode json =
          Output.object().put("source_kw", flow.flowKw()[0]).put("loss_kw", flow.lossKw());
      ObjectNode voltages = json.putObject("voltage_pu");
      ObjectNode active = json.putObject("flow_kw");
      ObjectNode reactive = json.putObject("flow_kvar");
      for (int bus : buses) {
        String id = Integer.toString(feeder.id(bus));
        voltages.put(id, flow.voltagePu(bus));
        active.put(id, flow.flowKw()[bus]);
        reactive.put(id, flow.flowKvar()[bus]);
      }
      output.json(json);
      return 0;
    }
    output.line("    Bus    From   Voltage pu      Flow kW    Flow kvar");
    for (int bus : buses) {
      output.line(
          "%7d %7s %12.6f %12.3f %12.3f",
          feeder.id(bus),
          bus == 0 ? "source" : Integer.toString(feeder.id(feeder.parent(bus))),
          flow.voltagePu(bus),
          flow.flowKw()[bus],
          flow.flowKvar()[bus]);
    }
    int lowest = Collections.min(buses, Comparator.comparingDouble(flow::voltagePu));
    output.line("");
    output.line(
        "The source supplies %.3f kW, of which %.3f kW is lost.", flow.flowKw()[0], flow.lossKw());
    if (flow.shuntKw() != 0) {
      output.line("Shunts and the transformers' iron draw another %.3f kW.", flow.shuntKw());
    }
    output.line(
        "The lowest voltage is %.6f pu, at bus %d.", flow.voltagePu(lowest), feeder.id(lowest));
    return 0;
  }
}
