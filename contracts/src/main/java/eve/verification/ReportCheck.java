package eve.verification;

import eve.numeric.Doubles;
import eve.wire.SensorSpec;
import eve.wire.ZoneReport;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** The form of a zone's message in round 1. */
final class ReportCheck {
  /** No sum of readings, and no estimate of one, may be larger. */
  static final double LARGEST_KW = 1e15;

  static final int COMMITMENT_BYTES = 32;

  private ReportCheck() {}

  static Optional<String> flawOf(Metering metering, int zone, ZoneReport report) {
    if (report.getMeteredKwCount() != metering.intervals()
        || !(Doubles.maxAbs(Doubles.array(report.getMeteredKwList())) <= LARGEST_KW)) {
      return Optional.of("its metered sums have the wrong length or a number out of range");
    }
    if (report.getCommitment().size() != COMMITMENT_BYTES) {
      return Optional.of("its commitment is not a SHA-256 hash");
    }
    Set<String> held = ids(metering.boundaryMetersOf(zone));
    if (!report.getBoundariesList().stream()
        .allMatch(boundary -> held.remove(boundary.getSensor()))) {
      return Optional.of("it reads a boundary meter twice, or one that it does not hold");
    }
    Set<String> interior = ids(metering.zone(zone).interiorSensors());
    int slots = Samples.QUANTITIES * metering.intervals();
    for (ZoneReport.Missing gap : report.getMissingList()) {
      if (!interior.remove(gap.getSensor())
          || gap.getValues().size() > slots / Byte.SIZE + 1
          || bits(gap).length() > slots) {
        return Optional.of(
            "its list of missing values repeats a sensor, or names a sensor or an interval that it does not have");
      }
    }
    return Optional.empty();
  }

  /** Whether a report without a flaw has no value from any meter or section sensor. */
  static boolean hasNoInterior(Metering metering, int zone, ZoneReport report) {
    return report.getMissingCount() == metering.zone(zone).interiorSensors().size()
        && report.getMissingList().stream()
            .allMatch(gap -> bits(gap).cardinality() == Samples.QUANTITIES * metering.intervals());
  }

  private static BitSet bits(ZoneReport.Missing gap) {
    return BitSet.valueOf(gap.getValues().toByteArray());
  }

  private static Set<String> ids(List<SensorSpec> sensors) {
    return sensors.stream().map(SensorSpec::getId).collect(Collectors.toCollection(TreeSet::new));
  }
}
