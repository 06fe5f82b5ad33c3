package eve.cli.prosumer;

import eve.cli.console.TableOptions;
import eve.formats.meter.MeterFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of every command that reads a meter file. Most are needed only when EVE asks. */
public final class MeterOptions {
  @Option(
      names = "--meter",
      paramLabel = "NAME",
      description = "One meter of a file that has several.")
  @Nullable String meter;

  @Option(
      names = "--channel",
      paramLabel = "NAME",
      split = ",",
      description = "Only these channels, such as E1,B1.")
  List<String> channels = new ArrayList<>();

  @Mixin TableOptions table = new TableOptions();

  public MeterFile read(Path path) {
    return table.settings(meter, channels).read(path);
  }
}
