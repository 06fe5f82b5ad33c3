package eve.aggregator;

import static java.util.Objects.requireNonNull;

import eve.aggregator.verification.ZoneVerifier;
import eve.billing.Customers;
import eve.billing.Sealer;
import eve.billing.SensorValues;
import eve.crypto.Hashes;
import eve.genesis.Charter;
import eve.verification.Metering;
import eve.wire.Query;
import eve.wire.ReadingBody;
import eve.wire.Readings;
import eve.wire.SealedReading;
import eve.wire.SensorRecord;
import eve.wire.SensorRecords;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A zone's sensors in one window, with the readings that came in time. Only those are verified, so
 * the zone's messages can always be made again.
 *
 * @param meters its prosumers' meters
 * @param records of those and of its flow sensors, without late parts
 */
record ZoneWindow(
    Charter charter, int zone, long window, List<SensorSpec> meters, List<SensorRecord> records) {
  ZoneWindow {
    records =
        records.stream()
            .map(
                record ->
                    record.toBuilder()
                        .clearParts()
                        .addAllParts(
                            record.getPartsList().stream().filter(part -> !part.getLate()).toList())
                        .build())
            .toList();
  }

  static ZoneWindow read(DutyContext context, long window) {
    return read(context, window, context.statements(window, StatementsQuery.Part.METERING));
  }

  static ZoneWindow read(DutyContext context, long window, List<Statement> statements) {
    List<SensorRecord> flows =
        context
            .ask(Query.newBuilder().setSensorRecords(context.own(window)), SensorRecords.parser())
            .getRecordsList();
    return new ZoneWindow(
        context.charter(window),
        context.zone(),
        window,
        statements.stream()
            .flatMap(statement -> Customers.meter(statement.getCustomer(), window).stream())
            .toList(),
        Stream.concat(
                flows.stream(),
                statements.stream()
                    .filter(
                        statement ->
                            statement.hasReadings()
                                && Customers.meter(statement.getCustomer(), window).isPresent())
                    .map(Statement::getReadings))
            .toList());
  }

  /** The salt of the zone's commitment: secret, yet the same after a restart. */
  static byte[] salt(DutyContext context, long window) {
    byte[] subject =
        ByteBuffer.allocate(Hashes.BYTES + Long.BYTES)
            .put(context.client().network().id().toByteArray())
            .putLong(window)
            .array();
    return Hashes.sha256(context.client().identity().signingKey().sign("eve audit salt", subject));
  }

  Metering metering() {
    return charter.metering(meters);
  }

  ZoneVerifier verifier(Sealer sealer) {
    return new ZoneVerifier(metering(), zone, readings(sealer));
  }

  SortedMap<String, Readings> readings(Sealer sealer) {
    return readings((sensor, part) -> sealer.openReading(sensor, window, part));
  }

  SortedMap<String, Readings> readings(BiFunction<String, SealedReading, ReadingBody> opener) {
    Map<String, SensorSpec> register =
        Stream.concat(meters.stream(), charter.sensorsOf(Charter.nameOf(zone)).stream())
            .collect(Collectors.toMap(SensorSpec::getId, sensor -> sensor));
    SortedMap<String, Readings> readings = new TreeMap<>();
    for (SensorRecord record : records) {
      String sensor = record.getSensor();
      readings.put(
          sensor,
          SensorValues.of(
                  charter.genesis().getRules(),
                  requireNonNull(register.get(sensor)),
                  record.getPartsList(),
                  part -> opener.apply(sensor, part))
              .values());
    }
    return readings;
  }
}
