package eve.cli.console;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.wire.Verdict;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;

/** What a verdict says of faults in the installation, and of how well each zone was seen. */
public final class VerdictWords {
  private static final MathContext ROUNDED_UP = new MathContext(2, RoundingMode.UP);

  private VerdictWords() {}

  /** Returns a sentence for each wrong clock and each reversed meter. */
  public static List<String> hints(Verdict verdict) {
    List<String> hints = new ArrayList<>();
    verdict.getSightsList().stream()
        .filter(sight -> sight.getClockLateSeconds() != 0)
        .forEach(
            sight ->
                hints.add(
                    "Zone " + sight.getZone() + ": " + clock(sight.getClockLateSeconds()) + "."));
    verdict.getReversedSensorsList().forEach(sensor -> hints.add(reversed(sensor) + "."));
    return hints;
  }

  public static String clock(int lateSeconds) {
    int seconds = Math.abs(lateSeconds);
    String span =
        seconds % 60 != 0
            ? seconds + " seconds"
            : seconds == 60 ? "1 minute" : seconds / 60 + " minutes";
    return "its clock looks " + span + (lateSeconds > 0 ? " late" : " early");
  }

  public static String reversed(String sensor) {
    return "The meter "
        + sensor
        + " fits with its sign turned, so it may be wired the wrong way round";
  }

  /** Returns the size of a theft that can be seen, never rounded down. */
  public static String kw(double theftKw) {
    return Double.isFinite(theftKw)
        ? BigDecimal.valueOf(theftKw).round(ROUNDED_UP).toPlainString()
        : "none";
  }

  public static String kw(Verdict.Sight sight) {
    return kw(sight.hasSmallestTheftKw() ? sight.getSmallestTheftKw() : Double.POSITIVE_INFINITY);
  }

  /** Adds the lists, and each zone's sight under {@code zones}. */
  public static void addTo(ObjectNode json, Verdict verdict) {
    verdict.getInspectZonesList().forEach(json.putArray("inspect_zones")::add);
    verdict.getUncheckedZonesList().forEach(json.putArray("unchecked_zones")::add);
    verdict.getReversedSensorsList().forEach(json.putArray("reversed_sensors")::add);
    hints(verdict).forEach(json.putArray("hints")::add);
    for (Verdict.Sight sight : verdict.getSightsList()) {
      ObjectNode zone =
          json.withObjectProperty("zones")
              .withObjectProperty(Integer.toString(sight.getZone()))
              .put(
                  "smallest_theft_kw",
                  sight.hasSmallestTheftKw() ? sight.getSmallestTheftKw() : null)
              .put("clock_late_seconds", sight.getClockLateSeconds());
      sight.getBalancedWithList().forEach(zone.putArray("balanced_with")::add);
    }
  }
}
