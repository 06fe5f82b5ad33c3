package eve.contracts.measurement;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.billing.Customers;
import eve.billing.Seals;
import eve.billing.SensorValues;
import eve.contracts.settlement.SourceBalance;
import eve.contracts.state.Boxes;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Periods;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.SealedBox;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.verification.ZoneModel;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.Empty;
import eve.wire.OperatorReadings;
import eve.wire.PostedFile;
import eve.wire.PostedQuery;
import eve.wire.Readings;
import eve.wire.SealedReading;
import eve.wire.SensorRecord;
import eve.wire.SensorSpec;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The Measurement contract's readings from the meter operator, which come late and are corrected.
 */
public record OperatorImports(Charters charters, State state) {
  /** For one member in one window. */
  private static final int MAX_PARTS = 32;

  private static final int MOST_RATINGS = 2;

  public void submit(Caller operator, OperatorReadings post) {
    long window = post.getWindow();
    boolean metered = state.community().termsOf(window).isPresent();
    List<String> sums = charters.at(window).nonMemberSums();
    // Where windows go by the cleared price, it posts the non-members' sums and nothing else.
    boolean onlySums =
        state.protocolOf(window).allowsForTheField()
            && post.getMembersCount() == 0
            && !post.getComplete()
            && post.getSensorsList().stream().allMatch(sum -> sums.contains(sum.getSensor()));
    require(
        window >= 1 && window <= state.progress().getCurrentWindow() && (metered || onlySums),
        Code.WRONG_STAGE,
        "window %d has not been delivered, or does not go by the meters",
        window);
    require(
        metered
            ? new Periods(charters.founding(), state).canBeCorrected(window)
            : window >= state.progress().getReadingsWindow(),
        Code.READINGS_CLOSED,
        "window %d is too old to correct",
        window);
    Refusal.requireItems(
        post.getMembersCount() + post.getSensorsCount() + (post.getComplete() ? 1 : 0));
    SortedMap<String, Long> serials = new TreeMap<>();
    for (OperatorReadings.OfMember reading : post.getMembersList()) {
      Customer customer = state.customer(reading.getAggregator(), reading.getProsumer());
      keep(
          operator,
          window,
          reading,
          customer,
          serials.computeIfAbsent(reading.getAggregator(), state.community()::nextSerial));
    }
    serials.forEach(
        (aggregator, serial) ->
            state.community().noteChange(window, aggregator, serial, post.getMore()));
    post.getSensorsList().forEach(reading -> keep(window, reading));
    if (post.getSensorsCount() > 0) {
      new SourceBalance(charters, state).check(window);
    }
    if (post.getComplete()) {
      state.community().complete(window).put(Empty.getDefaultInstance());
    }
  }

  public PostedFile file(PostedQuery query) {
    long window = query.getWindow();
    PostedFile.Builder file =
        PostedFile.newBuilder().setComplete(state.community().complete(window).exists());
    if (query.getAggregator().isEmpty()) {
      for (String sensor : sensors(window)) {
        state
            .boundaryReading(window, sensor)
            .find()
            .ifPresent(values -> file.addSensorsBuilder().setSensor(sensor).setReadings(values));
      }
      return file.build();
    }
    Slot<SensorRecord> records = state.community().operatorReadings(window, query.getAggregator());
    return file.setMore(records.page(records.at(query.getAfter()), file::addRecords)).build();
  }

  private void keep(
      Caller operator,
      long window,
      OperatorReadings.OfMember reading,
      Customer customer,
      long serial) {
    String id = customer.getId();
    require(
        Customers.isActive(customer, window)
            && !Customers.membership(customer, Long.MAX_VALUE).getMeteringPoint().isEmpty(),
        Code.NOT_FOUND,
        "%s has no metering point in window %d",
        id,
        window);
    List<ByteString> readers =
        List.of(Boxes.keyOf(state, reading.getAggregator()), customer.getSealingKey());
    Boxes.requireAddressed(reading.getSealed(), operator, readers);
    int intervals = charters.founding().intervals();
    require(
        reading.getSealed().size()
            <= SealedBox.size(readers.size(), Seals.readingLength(intervals)),
        Code.OUT_OF_RANGE,
        "the box is larger than a reading");
    Slot<SensorRecord> record =
        state.community().operatorReadings(window, reading.getAggregator()).at(id);
    require(
        record.get().getPartsList().stream().allMatch(part -> part.getSerial() < serial),
        Code.MALFORMED,
        "%s is listed twice",
        id);
    require(
        record.get().getPartsCount() < MAX_PARTS,
        Code.OUT_OF_RANGE,
        "window %d of %s has been read %d times",
        window,
        id,
        MAX_PARTS);
    record.update(
        old ->
            old.toBuilder()
                .setSensor(id)
                .addParts(
                    SealedReading.newBuilder()
                        .setIntervals(intervals)
                        .setSealed(reading.getSealed())
                        .setPostedFor(customer.getIdBytes())
                        .setSerial(serial)
                        .setLate(window < state.progress().getReadingsWindow()))
                .build());
  }

  private void keep(long window, OperatorReadings.OfSensor reading) {
    int intervals = charters.founding().intervals();
    require(
        sensors(window).contains(reading.getSensor()),
        Code.NOT_FOUND,
        "%s is no sensor of the utility in window %d",
        reading.getSensor(),
        window);
    require(
        reading.getPKwCount() == intervals,
        Code.MALFORMED,
        "%s needs a value for each interval",
        reading.getSensor());
    requireCarried(charters.at(window), reading);
    Slot<Readings> stored = state.boundaryReading(window, reading.getSensor());
    Readings.Builder values = stored.find().orElse(SensorValues.missing(intervals)).toBuilder();
    for (int t = 0; t < intervals; t++) {
      if (!Double.isNaN(reading.getPKw(t))) {
        values.setPKw(t, Measurements.bounded(reading.getPKw(t), Limits.MAX_POWER_KW));
      }
    }
    stored.put(values.build());
  }

  /** The utility's own, and the sums of each zone's non-members. */
  private List<String> sensors(long window) {
    Charter charter = charters.at(window);
    return Stream.concat(
            charter.sensorsOf(Charter.UTILITY).stream().map(SensorSpec::getId),
            charter.nonMemberSums().stream())
        .toList();
  }

  private static void requireCarried(Charter charter, OperatorReadings.OfSensor sum) {
    for (ZoneModel zone : charter.metering().zones()) {
      require(
          !sum.getSensor().equals(Charter.nonMembersOf(zone.number()))
              || charter.sensor(sum.getSensor()).isPresent()
              || sum.getPKwList().stream()
                  .noneMatch(kw -> Math.abs(kw) > MOST_RATINGS * zone.ratingKva()),
          Code.OUT_OF_RANGE,
          "%s is over twice the ratings of that zone's buses; check its unit",
          sum.getSensor());
    }
  }
}
