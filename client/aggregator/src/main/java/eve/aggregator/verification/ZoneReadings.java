package eve.aggregator.verification;

import com.google.protobuf.ByteString;
import eve.numeric.Doubles;
import eve.verification.Metering;
import eve.verification.Samples;
import eve.verification.ZoneModel;
import eve.verification.ZoneSigmas;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.ZoneReport;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What one zone's own sensors read in one window. Immutable. */
final class ZoneReadings {
  private static final String COMMITMENT_LABEL = "eve zone readings 1";

  private final Metering metering;
  private final ZoneModel zone;
  private final Map<String, Samples> byId = new TreeMap<>();

  ZoneReadings(Metering metering, int number, Map<String, Readings> readings) {
    this.metering = metering;
    zone = metering.zone(number);
    Stream.concat(zone.interiorSensors().stream(), metering.boundaryMetersOf(number).stream())
        .forEach(
            sensor ->
                byId.put(
                    sensor.getId(),
                    new Samples(sensor, readings.get(sensor.getId()), metering.intervals())));
  }

  Samples of(SensorSpec sensor) {
    return Objects.requireNonNull(byId.get(sensor.getId()));
  }

  boolean isEmpty() {
    return byId.values().stream().allMatch(Samples::isEmpty);
  }

  List<ZoneReport.Missing> missing() {
    List<ZoneReport.Missing> missing = new ArrayList<>();
    for (SensorSpec sensor : zone.interiorSensors()) {
      BitSet slots = of(sensor).missing();
      if (!slots.isEmpty()) {
        missing.add(
            ZoneReport.Missing.newBuilder()
                .setSensor(sensor.getId())
                .setValues(ByteString.copyFrom(slots.toByteArray()))
                .build());
      }
    }
    return missing;
  }

  /** The sum of p or q over the live meters of a load bus. */
  double liveSum(int interval, int load, int quantity) {
    double sum = 0;
    for (SensorSpec meter : zone.metersOn(load)) {
      Samples samples = of(meter);
      sum += samples.has(interval, quantity) ? samples.at(interval, quantity) : 0;
    }
    return sum;
  }

  /** Whether a load bus has a meter without p in an interval, or no meter and no expected use. */
  boolean hasUnseen(int interval, int load, ZoneSigmas sigmas) {
    return (zone.metersOn(load).isEmpty() && !sigmas.coversUnmetered())
        || zone.metersOn(load).stream().anyMatch(meter -> !of(meter).has(interval, Samples.P));
  }

  /** Every row of the zone's model, with a guess for each missing one. */
  double[] rows(int interval, ZoneSigmas sigmas) {
    double[] boundary = sigmas.boundaryValues(interval);
    double[] unmeteredKw = sigmas.unmeteredByLoadKw(interval);
    double[] rows = new double[zone.rowCount()];
    for (int load = 0; load < zone.loadCount(); load++) {
      rows[ZoneModel.loadRow(load, Samples.P)] =
          liveSum(interval, load, Samples.P) - unmeteredKw[load];
      rows[ZoneModel.loadRow(load, Samples.Q)] = liveSum(interval, load, Samples.Q);
      rows[ZoneModel.loadRow(load, Samples.V)] = voltagePu(interval, load);
    }
    for (int section = 0; section < zone.sections().size(); section++) {
      Samples samples = of(zone.sections().get(section));
      for (int quantity = Samples.P; quantity <= Samples.Q; quantity++) {
        rows[zone.sectionRow(section, quantity)] =
            samples.has(interval, quantity)
                ? samples.at(interval, quantity)
                : Metering.guess(quantity);
      }
    }
    System.arraycopy(boundary, 0, rows, zone.interiorRows(), boundary.length);
    return rows;
  }

  private double voltagePu(int interval, int load) {
    double weight = 0;
    double sum = 0;
    for (SensorSpec meter : zone.metersOn(load)) {
      Samples samples = of(meter);
      if (samples.has(interval, Samples.V)) {
        double precision = 1 / Doubles.square(meter.getSigmaVPu());
        weight += precision;
        sum += precision * samples.at(interval, Samples.V);
      }
    }
    return weight > 0 ? sum / weight : Metering.guess(Samples.V);
  }

  /** The hash of a salt and every reading. Each part of open length is preceded by its length. */
  ByteString commitment(byte[] salt) {
    MessageDigest digest;
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
    addPart(digest, COMMITMENT_LABEL.getBytes(StandardCharsets.UTF_8));
    addPart(digest, salt);
    byId.forEach(
        (id, samples) -> {
          addPart(digest, id.getBytes(StandardCharsets.UTF_8));
          ByteBuffer values =
              ByteBuffer.allocate(Double.BYTES * Samples.QUANTITIES * metering.intervals());
          for (int t = 0; t < metering.intervals(); t++) {
            values
                .putDouble(samples.at(t, Samples.P))
                .putDouble(samples.at(t, Samples.Q))
                .putDouble(samples.at(t, Samples.V));
          }
          addPart(digest, values.array());
        });
    return ByteString.copyFrom(digest.digest());
  }

  private static void addPart(MessageDigest digest, byte[] part) {
    digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(part.length).array());
    digest.update(part);
  }
}
