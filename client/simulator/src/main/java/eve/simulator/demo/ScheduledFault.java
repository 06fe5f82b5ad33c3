package eve.simulator.demo;

import eve.formats.BadInputException;
import eve.sdk.internal.Spelling;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** A fault, and the window in which it strikes. */
public record ScheduledFault(Fault fault, int window) {
  /** Reads {@code kill-leader}, which means window 1, or {@code kill-leader@5}. */
  public static ScheduledFault of(String text) {
    String[] parts = text.split("@", 2);
    List<String> labels = Arrays.stream(Fault.values()).map(Fault::label).toList();
    String label =
        Spelling.match(parts[0], labels)
            .orElseThrow(
                () -> refuse(text, "there is no such fault. " + Spelling.hint(parts[0], labels)));
    String window = parts.length == 1 ? "1" : parts[1].strip();
    if (!window.matches("[1-9]\\d{0,5}")) {
      throw refuse(text, "a window from 1 must follow the @.");
    }
    ScheduledFault strike =
        new ScheduledFault(
            Fault.valueOf(label.replace('-', '_').toUpperCase(Locale.ROOT)),
            Integer.parseInt(window));
    if (strike.fault() == Fault.LYING_REPLICA && strike.window() > 1) {
      throw refuse(text, "a lying replica lies from start to end, so it takes no window.");
    }
    return strike;
  }

  /** Reads a run's faults, and refuses more than so many replicas can outlast. */
  public static List<ScheduledFault> of(List<String> texts, int replicas) {
    List<ScheduledFault> strikes =
        texts.stream()
            .filter(text -> !Spelling.same(text, "none"))
            .map(ScheduledFault::of)
            .toList();
    if (!strikes.isEmpty() && replicas < 4) {
      throw new BadInputException("--fault needs 4 replicas or more, since fewer tolerate none.");
    }
    if (strikes.stream().map(ScheduledFault::window).distinct().count() < strikes.size()) {
      throw refuse(String.join(", ", texts), "each needs a window of its own, such as kill-all@2.");
    }
    if (3 * strikes.stream().filter(strike -> strike.fault() != Fault.KILL_ALL).count()
        >= replicas) {
      throw refuse(
          String.join(", ", texts),
          "apart from kill-all, " + replicas + " replicas tolerate " + (replicas - 1) / 3 + ".");
    }
    return strikes;
  }

  private static BadInputException refuse(String text, String cause) {
    return new BadInputException("--fault " + text + ": " + cause);
  }
}
