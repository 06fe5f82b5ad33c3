package eve.cli.consortium;

import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.grid.LimitsJson;
import eve.grid.Feeder;
import eve.sdk.EveClient;
import eve.wire.GridPricingChange;
import eve.wire.Proposal;
import eve.wire.Resolution;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve propose grid-prices}. */
@Command(
    name = "grid-prices",
    description = {
      "Give each bus its own price, which buys the losses and keeps the grid within its limits.",
      "The file's limits replace those of an earlier vote. Where it says nothing, the grid's own hold."
    },
    footer = "%nExample:%n  eve propose grid-prices --as north/admin config/limits.json")
final class ProposeGridPricesCommand implements Runnable {
  @Parameters(
      paramLabel = "LIMITS.json",
      arity = "0..1",
      description = "Ratings, the voltage band and the headroom; see docs/grid-prices.md.")
  private @Nullable Path file;

  @Option(names = "--off", description = "Go back to one price for all buses.")
  private boolean off;

  @Option(names = "--from-window", paramLabel = "N", description = ProposeCommand.FROM)
  private long from;

  @Mixin private final Ballot ballot = new Ballot();

  @Override
  public void run() {
    if (off && file != null) {
      throw new BadInputException("--off takes no file: without grid prices, no limit is kept.");
    }
    try (EveClient client = ballot.as.connect(Role.ADMIN)) {
      Ballot.require(Ballot.protocol(client).pricesBuses(), "A price for each bus");
      GridPricingChange.Builder change = GridPricingChange.newBuilder().setFromWindow(from);
      if (!off) {
        Feeder feeder = client.charter(Long.MAX_VALUE).join().feeder();
        change.setLimits(
            file == null ? LimitsJson.USUAL : LimitsJson.read(TextFile.read(file), feeder));
      }
      ballot.report(
          ballot.put(
              client,
              Proposal.newBuilder()
                  .setResolution(Resolution.newBuilder().setGridPricing(change))
                  .build()));
    }
  }
}
