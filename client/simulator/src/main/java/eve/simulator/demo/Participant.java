package eve.simulator.demo;

import com.google.protobuf.ByteString;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.billing.StandingBid;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.network.Consortium;
import eve.numeric.Doubles;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.sdk.Prosumer;
import eve.sdk.Schedule;
import eve.sdk.StatementReader;
import eve.simulator.population.Bidder;
import eve.simulator.population.Flow;
import eve.simulator.population.SimulatedAsset;
import eve.wire.Customer;
import eve.wire.Enrolee;
import eve.wire.Joining;
import eve.wire.MarketTerms;
import eve.wire.MembershipSpan;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * One simulated prosumer with its meter, each under a certificate of its own. A passive one never
 * bids, and is read by the meter operator. Used by one thread at a time.
 */
final class Participant {
  private final SimulatedAsset asset;
  private final SensorSpec register;
  private final Identity identity;
  private final Identity meterIdentity;
  private final Prosumer trader;
  private final Meter meter;
  private final StatementReader reader;
  private final Sealer sealer;
  private final Bidder bidder;
  private final boolean passive;
  private boolean resting;
  private boolean refused;
  private double[] followedKw;

  Participant(
      SimulatedAsset asset,
      Bidder bidder,
      boolean passive,
      SensorSpec register,
      Consortium consortium,
      EveClient shared) {
    this.asset = asset;
    this.bidder = bidder;
    this.passive = passive;
    this.register = register;
    identity =
        consortium.issue(
            new Attributes(
                Role.PROSUMER,
                asset.id(),
                aggregator(),
                asset.bus(),
                passive ? CommunityRules.PASSIVE : asset.kind().label()));
    meterIdentity =
        consortium.issue(
            new Attributes(Role.METER, asset.meterId(), aggregator(), asset.bus(), ""));
    trader = new Prosumer(shared.as(identity));
    meter = new Meter(shared.as(meterIdentity), identity.certificate());
    reader = new StatementReader(shared.network(), identity);
    sealer = new Sealer(shared.network(), identity);
    followedKw = new double[shared.network().genesis().getRules().getIntervals()];
  }

  String id() {
    return asset.id();
  }

  String meterId() {
    return asset.meterId();
  }

  String aggregator() {
    return Charter.nameOf(asset.zone());
  }

  BidKind kind() {
    return asset.kind();
  }

  Prosumer trader() {
    return trader;
  }

  Meter meter() {
    return meter;
  }

  StatementReader reader() {
    return reader;
  }

  List<Identity> identities() {
    return passive ? List.of(identity) : List.of(identity, meterIdentity);
  }

  List<Enrolee> enrolees() {
    return List.of(
        Admin.member(identity.certificate()), Admin.meter(meterIdentity.certificate(), register));
  }

  boolean isPassive() {
    return passive;
  }

  /** Returns how a passive one joins, with its meter's name as its metering point. */
  Joining joining(Instant from) {
    return Joining.newBuilder()
        .setProsumer(id())
        .setLimitKw(limitKw())
        .addEnrolees(Admin.member(identity.certificate()))
        .setSpan(
            MembershipSpan.newBuilder()
                .setMeteringPoint(meterId())
                .setFromMillis(from.toEpochMilli()))
        .build();
  }

  /** Returns what the meter operator needs to know of it. */
  Customer customer() {
    return Customer.newBuilder()
        .setId(id())
        .setSealingKey(ByteString.copyFrom(identity.certificate().sealingKey().bytes()))
        .build();
  }

  /** Returns its next bid, which starts from the state that the last window left; none at rest. */
  Optional<Bid> nextBid(MarketTerms terms, Instant start) {
    Optional<Bid> bid = passive ? Optional.empty() : bidder.bid(terms, start);
    resting = bid.isEmpty();
    return bid;
  }

  double limitKw() {
    return asset.limitKw();
  }

  /**
   * Takes up a window's dispatch, and returns it. Without one, it keeps to its last; an appliance
   * runs only once, and a household's assets stand still.
   */
  double[] follow(long window, Statement statement) {
    long paidMicros = 0;
    refused = false;
    if (statement.hasDispatch()) {
      Schedule told = reader.schedule(window, statement.getDispatch());
      followedKw =
          told.powerKw().isEmpty() ? new double[followedKw.length] : Doubles.array(told.powerKw());
      paidMicros = told.amountMicros();
      refused = told.refusal().isPresent();
      if (kind() == BidKind.HOUSEHOLD && !refused) {
        bidder.followed(
            StandingBid.assetsKw(sealer.openDispatch(id(), window, statement.getDispatch())));
      }
    } else if (resting || kind() == BidKind.APPLIANCE || kind() == BidKind.HOUSEHOLD) {
      followedKw = new double[followedKw.length];
    }
    bidder.followed(followedKw, Micros.units(paidMicros));
    return followedKw.clone();
  }

  int bus() {
    return asset.bus();
  }

  /** What its loads draw; nothing if it is one load, or a home whose assets are not known. */
  Optional<double[]> loadKw(int intervals) {
    return kind() == BidKind.LOAD || (passive && kind() == BidKind.HOUSEHOLD)
        ? Optional.empty()
        : Optional.of(bidder.loadKw(intervals));
  }

  boolean wasRefused() {
    return refused;
  }

  Flow flow(long window) {
    return bidder.flow(window);
  }

  /** Returns readings that claim a quarter of its limit more than it gave. */
  Readings overstate(Readings honest) {
    return honest.toBuilder()
        .clearPKw()
        .addAllPKw(honest.getPKwList().stream().map(kw -> kw + asset.limitKw() / 4).toList())
        .build();
  }
}
