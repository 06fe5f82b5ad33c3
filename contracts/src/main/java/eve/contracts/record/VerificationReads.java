package eve.contracts.record;

import eve.billing.Customers;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.verification.Samples;
import eve.verification.Witness;
import eve.wire.AdmmState;
import eve.wire.AgreedBoundary;
import eve.wire.Agreement;
import eve.wire.AuditFile;
import eve.wire.BoundaryQuery;
import eve.wire.BoundaryRecord;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.SensorRecord;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneVerification;
import java.util.List;
import java.util.Optional;

/** Answers queries on a window's verification. Access was decided before. */
public record VerificationReads(Charters charters, State state) {

  public ZoneVerification zone(long window, String aggregator) {
    int zone = charters.at(window).zoneOf(aggregator);
    Refusal.require(zone > 0, Code.NOT_FOUND, "%s has no zone", aggregator);
    ZoneVerification.Builder view = state.keptVerification(window, aggregator).get().toBuilder();
    state.report(window, zone).find().ifPresent(view::setReport);
    state
        .agreement(window)
        .find()
        .ifPresent(agreement -> view.setAgreement(Witness.viewOf(agreement, zone)));
    state.claim(window, zone).find().ifPresent(view::setClaim);
    state
        .judgement(window)
        .find()
        .ifPresent(judgement -> view.setJudgement(Witness.viewOf(judgement, zone)));
    return view.build();
  }

  /** Shows no message before its round is over, or the last to post could fit its own to it. */
  public BoundaryRecord boundary(BoundaryQuery query) {
    long window = query.getWindow();
    Agreement agreement = state.agreement(window).find().orElseThrow(Refusal::notFound);
    int head = charters.at(window).feeder().indexOf(query.getBus());
    BoundaryRecord.Builder record = BoundaryRecord.newBuilder();
    for (SensorSpec meter : charters.at(window).metering().metersAt(head)) {
      if (meter.getHolder() <= 0) {
        state
            .boundaryReading(window, meter.getId())
            .find()
            .ifPresent(
                values -> record.addReadingsBuilder().setSensor(meter.getId()).setReadings(values));
      } else if (!Witness.viewOf(agreement, meter.getHolder()).getSilent()) {
        state.report(window, meter.getHolder()).get().getBoundariesList().stream()
            .filter(posted -> posted.getSensor().equals(meter.getId()))
            .forEach(record::addReadings);
      }
    }
    charters.at(window).holdersOf(query.getBus()).stream()
        .filter(zone -> zone > 0)
        .forEach(zone -> record.addSides(side(window, Witness.viewOf(agreement, zone), head)));
    return record.build();
  }

  private BoundaryRecord.Side side(long window, ZoneAgreement view, int head) {
    int zone = view.getZone();
    BoundaryRecord.Side.Builder side = BoundaryRecord.Side.newBuilder().setZone(zone);
    int place =
        view.getBoundariesList().stream()
            .map(AgreedBoundary::getBus)
            .toList()
            .indexOf(charters.at(window).feeder().id(head));
    if (place >= 0) {
      side.setAgreed(view.getBoundaries(place));
      if (window <= state.progress().getVerifiedThrough()) {
        state.claim(window, zone).get().getIntervalsList().stream()
            .limit(charters.founding().intervals())
            .forEach(interval -> side.addAllClaimed(triple(interval.getBoundaryList(), place)));
      }
    }
    AdmmState run = state.admm(window).get();
    int poster = run.getZonesList().indexOf(zone);
    if (poster >= 0 && poster < run.getPostsCount()) {
      List<Integer> held = charters.at(window).overlap().boundariesOf(zone);
      for (int t = 0; t < charters.founding().intervals(); t++) {
        side.addAllAdmm(
            triple(run.getPosts(poster).getValuesList(), t * held.size() + held.indexOf(head)));
      }
    }
    return side.build();
  }

  private static List<Double> triple(List<Double> values, int place) {
    return values.stream()
        .skip((long) Samples.QUANTITIES * place)
        .limit(Samples.QUANTITIES)
        .toList();
  }

  public AuditFile auditFile(StatementsQuery query) {
    long window = query.getWindow();
    String aggregator = query.getAggregator();
    if (query.getOfTotals()) {
      return totalsFile(query);
    }
    AuditFile.Builder page = AuditFile.newBuilder();
    if (query.getAfter().isEmpty()) {
      page.setMessages(zone(window, aggregator));
      charters
          .at(window)
          .sensorsOf(aggregator)
          .forEach(
              sensor ->
                  state
                      .readings(window, aggregator, sensor.getId())
                      .find()
                      .ifPresent(page::addRecords));
    }
    Slot<Customer> customers = state.customers(aggregator);
    int[] bytes = {0};
    customers.scanAfter(
        customers.at(query.getAfter()),
        customer -> {
          Customers.meter(customer, window)
              .ifPresent(
                  meter -> {
                    Optional<SensorRecord> record =
                        state.community().readings(window, aggregator, customer);
                    page.addMeters(meter).addAllRecords(record.stream().toList());
                    bytes[0] +=
                        meter.getSerializedSize()
                            + record.map(SensorRecord::getSerializedSize).orElse(0);
                  });
          page.setAfter(bytes[0] < Limits.PAGE_BYTES ? "" : customer.getId());
          return page.getAfter().isEmpty();
        });
    return page.build();
  }

  private AuditFile totalsFile(StatementsQuery query) {
    long window = query.getWindow();
    String aggregator = query.getAggregator();
    Slot<Customer> customers = state.customers(aggregator);
    AuditFile.Builder page = AuditFile.newBuilder();
    int[] bytes = {0};
    customers.scanAfter(
        customers.at(query.getAfter()),
        customer -> {
          if (Customers.isActive(customer, window)) {
            Statement.Builder statement = Statement.newBuilder().setCustomer(customer);
            state
                .community()
                .readings(window, aggregator, customer)
                .ifPresent(statement::setReadings);
            state
                .dispatch(window, aggregator, customer.getId())
                .find()
                .ifPresent(
                    dispatch ->
                        statement.getDispatchBuilder().setScheduleHash(dispatch.getScheduleHash()));
            page.addStatements(statement);
            bytes[0] += statement.build().getSerializedSize();
          }
          page.setAfter(bytes[0] < Limits.PAGE_BYTES ? "" : customer.getId());
          return page.getAfter().isEmpty();
        });
    return page.build();
  }
}
