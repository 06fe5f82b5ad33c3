package eve.cli.consortium;

import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.grid.FieldColumns;
import eve.genesis.Charter;
import eve.network.consortium.Layout;
import eve.sdk.EveClient;
import eve.verification.FieldTolerances;
import eve.wire.Proposal;
import eve.wire.Resolution;
import eve.wire.Tolerances;
import java.nio.file.Path;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve propose tolerances}. */
@Command(
    name = "tolerances",
    description = {
      "State how far clocks, registers and the feeder's model may be off, for verification.",
      "This replaces any earlier vote. What it does not name gets its usual value."
    },
    footer = "%nExample:%n  eve propose tolerances --as north/admin --clock-s 60 --step-kwh 0.1")
final class ProposeTolerancesCommand implements Runnable {
  @Option(
      names = "--clock-s",
      paramLabel = "S",
      description = "The most that a clock may be off (usually 30).")
  private Optional<Double> clock = Optional.empty();

  @Option(
      names = "--step-kwh",
      paramLabel = "KWH",
      description = "A register's step (usually 0.01).")
  private Optional<Double> step = Optional.empty();

  @Option(
      names = "--loss-error",
      paramLabel = "SHARE",
      description = "The sigma of the model's loss (usually 1 at low voltage, and else 0.2).")
  private Optional<Double> loss = Optional.empty();

  @Option(
      names = "--least-sigma-v-pu",
      paramLabel = "PU",
      description = "No voltage is trusted further (usually 0.02).")
  private Optional<Double> voltage = Optional.empty();

  @Option(
      names = "--commissioning-days",
      paramLabel = "DAYS",
      description =
          "For how long a new zone without a baseline is not accused of shading (usually 7).")
  private Optional<Double> days = Optional.empty();

  @Option(
      names = "--sensors",
      paramLabel = "FILE",
      description = "A sensors.csv with clock_s or step_kwh for those that differ.")
  private Optional<Path> sensors = Optional.empty();

  @Option(
      names = "--zones",
      paramLabel = "FILE",
      description = "A zones.csv with loss_error for those that differ.")
  private Optional<Path> zones = Optional.empty();

  @Mixin private final Ballot ballot = new Ballot();

  @Override
  public void run() {
    Tolerances.Builder tolerances = Tolerances.newBuilder();
    clock.ifPresent(tolerances::setClockS);
    step.ifPresent(tolerances::setStepKwh);
    loss.ifPresent(tolerances::setLossError);
    voltage.ifPresent(tolerances::setLeastSigmaVPu);
    days.ifPresent(tolerances::setCommissioningDays);
    if (tolerances.getLossError() > 3 || tolerances.getStepKwh() > 1) {
      ballot.output.progress(
          "These are so wide that little theft will show. --loss-error is a share, so 20%% is 0.2; and 10 Wh is --step-kwh 0.01.");
    }
    zones.map(TextFile::read).map(FieldColumns::lossErrors).ifPresent(tolerances::addAllZones);
    try (EveClient client = ballot.as.connect(Role.ADMIN)) {
      Ballot.require(Ballot.protocol(client).allowsForTheField(), "A tolerance");
      Charter charter = client.charter(Long.MAX_VALUE).join();
      sensors.ifPresent(
          file -> Layout.readSensors(TextFile.read(file), charter.feeder(), tolerances));
      try {
        FieldTolerances.check(tolerances.build());
      } catch (IllegalArgumentException e) {
        throw new BadInputException(String.valueOf(e.getMessage()), e);
      }
      ballot.report(
          ballot.put(
              client,
              Proposal.newBuilder()
                  .setResolution(Resolution.newBuilder().setTolerances(tolerances))
                  .build()));
    }
  }
}
