package eve.cli.ops;

import eve.formats.Ranges;
import eve.replica.Retention;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** For how long a replica keeps its blocks. */
final class KeepDaysOption {
  static final String NAME = "--keep-days";

  @Option(
      names = NAME,
      paramLabel = "N",
      description =
          "Have a replica archive each day, and drop blocks and closed bills from its store after N days (default: keep all).")
  private @Nullable Integer days;

  Optional<Integer> days() {
    return Optional.ofNullable(days)
        .map(given -> Ranges.within(NAME, given, 1, Retention.MAX_DAYS));
  }
}
