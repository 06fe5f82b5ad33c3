package eve.simulator.demo;

import eve.bids.Bid;
import eve.bids.BidKind;
import eve.cli.network.Consortium;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.numeric.Doubles;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.sdk.Prosumer;
import eve.sdk.internal.StatementReader;
import eve.simulator.population.Draws;
import eve.simulator.population.Population;
import eve.wire.Enrolee;
import eve.wire.MarketTerms;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One simulated prosumer with its meter, each under a certificate of its own. Used by one thread at
 * a time.
 */
final class Household {
  /** How closely an asset follows its schedule. */
  private static final double WOBBLE = 0.02;

  private final eve.simulator.population.Prosumer asset;
  private final SensorSpec register;
  private final Identity identity;
  private final Identity meterIdentity;
  private final Prosumer trader;
  private final Meter meter;
  private final StatementReader reader;
  private @Nullable Bid lastBid;
  private double[] followedKw;

  Household(
      eve.simulator.population.Prosumer asset,
      SensorSpec register,
      Consortium consortium,
      EveClient shared) {
    this.asset = asset;
    this.register = register;
    identity =
        consortium.issue(
            new Attributes(
                Role.PROSUMER, asset.id(), aggregator(), asset.bus(), asset.kind().label()));
    meterIdentity =
        consortium.issue(
            new Attributes(Role.METER, asset.meterId(), aggregator(), asset.bus(), ""));
    trader = new Prosumer(shared.as(identity));
    meter = new Meter(shared.as(meterIdentity), identity.certificate());
    reader = new StatementReader(shared.network(), identity);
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
    return List.of(identity, meterIdentity);
  }

  List<Enrolee> enrolees() {
    return List.of(
        Admin.member(identity.certificate()), Admin.meter(meterIdentity.certificate(), register));
  }

  /** Returns its next bid, which starts from the state that the last window left. */
  Bid nextBid(Population population, MarketTerms terms, Instant start) {
    lastBid =
        lastBid == null
            ? population.bid(asset, terms, start)
            : population.bidAfter(asset, terms, start, lastBid, followedKw, Optional.empty());
    return lastBid;
  }

  /**
   * Takes up a window's dispatch. Without one, it keeps to its last; an appliance runs only once.
   */
  void follow(long window, Statement statement) {
    if (statement.hasDispatch()) {
      List<Double> toldKw = reader.schedule(window, statement.getDispatch()).powerKw();
      followedKw = toldKw.isEmpty() ? new double[followedKw.length] : Doubles.array(toldKw);
    } else if (kind() == BidKind.APPLIANCE) {
      followedKw = new double[followedKw.length];
    }
  }

  /** Returns what really flows. One that ignores its dispatch draws a quarter of its limit more. */
  double[] powerKw(long seed, long window, boolean ignoresDispatch) {
    Draws draws = new Draws(seed, window, asset.number(), -1);
    return Arrays.stream(followedKw)
        .map(
            kw ->
                kw * (1 + draws.between(-WOBBLE, WOBBLE))
                    - (ignoresDispatch ? asset.limitKw() / 4 : 0))
        .toArray();
  }

  /** Returns readings that claim a quarter of its limit more than it gave. */
  Readings overstate(Readings honest) {
    return honest.toBuilder()
        .clearPKw()
        .addAllPKw(honest.getPKwList().stream().map(kw -> kw + asset.limitKw() / 4).toList())
        .build();
  }
}
