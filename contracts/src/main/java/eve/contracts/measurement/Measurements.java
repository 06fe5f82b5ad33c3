package eve.contracts.measurement;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.billing.Customers;
import eve.billing.Seals;
import eve.billing.SensorValues;
import eve.contracts.bid.ProsumerAccounts;
import eve.contracts.state.Boxes;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Periods;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.SealedBox;
import eve.ledger.Limits;
import eve.wire.BoundaryPost;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.PostedFile;
import eve.wire.ReadingPost;
import eve.wire.Readings;
import eve.wire.SealedReading;
import eve.wire.SensorRecord;
import java.util.ArrayList;
import java.util.List;

/** The Measurement contract. A meter never replaces a reading that it has given. */
public record Measurements(Charters charters, State state) {

  /** Takes a sealed reading from a prosumer's meter or a zone's flow sensor. */
  public void submit(Caller meter, ReadingPost post) {
    long window = post.getWindow();
    SealedReading given = post.getReading();
    requireSpan(window, given.getFirstInterval(), given.getIntervals());
    String prosumer = meter.member().getProsumer();
    List<ByteString> readers = new ArrayList<>(List.of(Boxes.keyOf(state, meter.aggregator())));
    boolean late = window < state.progress().getReadingsWindow();
    if (prosumer.isEmpty()) {
      requireOpen(meter, window);
    } else {
      Customer customer = state.customer(meter.aggregator(), prosumer);
      require(
          Customers.meter(customer, window)
              .filter(spec -> spec.getId().equals(meter.id()))
              .isPresent(),
          Code.NOT_FOUND,
          "%s is not in the register of window %d",
          meter.id(),
          window);
      require(
          new Periods(charters.founding(), state).canBeCorrected(window),
          Code.READINGS_CLOSED,
          "window %d is too old to correct",
          window);
      readers.add(customer.getSealingKey());
    }
    Boxes.requireAddressed(given.getSealed(), meter, readers);
    require(
        given.getSealed().size()
            <= SealedBox.size(readers.size(), Seals.readingLength(given.getIntervals())),
        Code.OUT_OF_RANGE,
        "the box is larger than a reading");
    Slot<SensorRecord> record = state.readings(window, meter.aggregator(), meter.id());
    require(
        record.get().getPartsList().stream()
            .noneMatch(
                part ->
                    part.getFirstInterval() < given.getFirstInterval() + given.getIntervals()
                        && given.getFirstInterval()
                            < part.getFirstInterval() + part.getIntervals()),
        Code.ALREADY_DONE,
        "%s has a reading for one of these intervals",
        meter.id());
    boolean metered = !prosumer.isEmpty() && state.community().termsOf(window).isPresent();
    boolean counts =
        metered
            && !isReadByOperator(
                window, state.customer(meter.aggregator(), prosumer), meter.aggregator());
    long serial = counts ? state.community().nextSerial(meter.aggregator()) : 0;
    record.update(
        old ->
            old.toBuilder()
                .setSensor(meter.id())
                .addParts(
                    SealedReading.newBuilder()
                        .setFirstInterval(given.getFirstInterval())
                        .setIntervals(given.getIntervals())
                        .setSealed(given.getSealed())
                        .setLate(late)
                        .setSerial(serial))
                .build());
    if (counts) {
      state.community().noteChange(window, meter.aggregator(), serial, false);
    } else if (!metered && late && state.bills(window, meter.aggregator(), prosumer).exists()) {
      ProsumerAccounts.askForCorrection(state, meter.aggregator(), window, prosumer);
    }
  }

  /** Takes a reading in the clear from one of the utility's boundary meters. */
  public void submitBoundary(Caller meter, BoundaryPost post) {
    Readings given = post.getValues();
    int first = post.getFirstInterval();
    int count = given.getPKwCount();
    requireSpan(post.getWindow(), first, count);
    requireOpen(meter, post.getWindow());
    require(
        given.getQKvarCount() == count && given.getVPuCount() == count,
        Code.MALFORMED,
        "p, q and v must cover the same intervals");
    Slot<Readings> stored = state.boundaryReading(post.getWindow(), meter.id());
    Readings.Builder values =
        stored.find().orElse(SensorValues.missing(charters.founding().intervals())).toBuilder();
    for (int i = 0; i < count; i++) {
      int t = first + i;
      require(
          Double.isNaN(values.getPKw(t))
              && Double.isNaN(values.getQKvar(t))
              && Double.isNaN(values.getVPu(t)),
          Code.ALREADY_DONE,
          "%s has a reading for interval %d",
          meter.id(),
          t);
      values
          .setPKw(t, bounded(given.getPKw(i), Limits.MAX_POWER_KW))
          .setQKvar(t, bounded(given.getQKvar(i), Limits.MAX_POWER_KW))
          .setVPu(t, bounded(given.getVPu(i), SensorValues.MAX_VOLTAGE_PU));
    }
    stored.put(values.build());
  }

  /** Returns what a meter has itself submitted for a window. */
  public PostedFile posted(Caller meter, long window) {
    PostedFile.Builder file = PostedFile.newBuilder();
    state.readings(window, meter.aggregator(), meter.id()).find().ifPresent(file::addRecords);
    state
        .boundaryReading(window, meter.id())
        .find()
        .ifPresent(values -> file.addSensorsBuilder().setSensor(meter.id()).setReadings(values));
    state
        .customers(meter.aggregator())
        .at(meter.member().getProsumer())
        .get()
        .getMetersList()
        .stream()
        .filter(entry -> entry.getSpec().getId().equals(meter.id()))
        .forEach(entry -> file.setFirstWindow(entry.getFirstWindow()));
    return file.build();
  }

  /**
   * Tells whether the meter operator has read all of a member's window, so that nothing changes.
   */
  private boolean isReadByOperator(long window, Customer customer, String aggregator) {
    return state.community().complete(window).exists()
        && state
            .community()
            .operatorReadings(window, aggregator)
            .at(customer.getId())
            .get()
            .getPartsList()
            .stream()
            .anyMatch(
                part ->
                    part.getSerial() > Customers.membership(customer, Long.MAX_VALUE).getSerial());
  }

  private void requireSpan(long window, int first, int count) {
    require(
        first >= 0
            && count >= 1
            && count <= charters.founding().intervals()
            && first <= charters.founding().intervals() - count,
        Code.OUT_OF_RANGE,
        "a window has the intervals 0 to %d",
        charters.founding().intervals() - 1);
    require(
        window >= 1 && window <= state.progress().getCurrentWindow(),
        Code.WRONG_STAGE,
        "window %d has not been delivered",
        window);
  }

  private void requireOpen(Caller sensor, long window) {
    require(
        charters.at(window).sensor(sensor.id()).isPresent(),
        Code.NOT_FOUND,
        "%s is not in the register of window %d",
        sensor.id(),
        window);
    require(
        window >= state.progress().getReadingsWindow(),
        Code.READINGS_CLOSED,
        "readings for window %d have closed",
        window);
  }

  /** Every missing value becomes the one NaN, whose bits are the same on every processor. */
  static double bounded(double value, double most) {
    require(!(Math.abs(value) > most), Code.OUT_OF_RANGE, "a reading is out of range");
    return Double.isNaN(value) ? Double.NaN : value;
  }
}
