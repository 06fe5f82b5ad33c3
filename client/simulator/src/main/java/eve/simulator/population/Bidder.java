package eve.simulator.population;

import static java.util.Objects.requireNonNull;

import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.CarryOver;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.wire.MarketTerms;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * One prosumer from window to window: what its battery holds, how warm its room is, what is left of
 * its job and of its money. Used by one thread at a time.
 */
public final class Bidder {
  private static final long SECONDS_PER_DAY = 86_400;
  private static final double MAX_BUDGET = 1e15;

  /** How closely an asset follows its schedule. */
  private static final double WOBBLE = 0.02;

  private final Population population;
  private final SimulatedAsset prosumer;
  private final boolean listed;
  private final OptionalDouble purse;
  private @Nullable Instant firstStart;
  private Optional<Bid> last = Optional.empty();
  private double[] followedKw = new double[0];
  private double moneyLeft;
  private long lastJobDay;
  private Map<String, double[]> assetsKw = Map.of();
  private @Nullable Day lastDay;

  Bidder(Population population, SimulatedAsset prosumer, boolean listed, OptionalDouble purse) {
    this.population = population;
    this.prosumer = prosumer;
    this.listed = listed;
    this.purse = purse;
  }

  /**
   * Its bid for the next window. A generated prosumer whose job is done gets a new one at once; a
   * listed one rests, and takes up its listed job once in every 24 hours.
   */
  public Optional<Bid> bid(MarketTerms terms, Instant windowStart) {
    Bid fresh = population.bid(prosumer, terms, windowStart);
    Instant first = Objects.requireNonNullElse(firstStart, windowStart);
    long day = Duration.between(first, windowStart).toSeconds() / SECONDS_PER_DAY;
    boolean opening = firstStart == null;
    boolean newDay = day > lastJobDay;
    Optional<Bid> carried =
        fresh instanceof Household home
            ? carry(home, terms, opening || newDay)
            : last.flatMap(bid -> carry(bid, followedKw, fresh, terms));
    if (fresh instanceof Household) {
      lastJobDay = day;
    }
    firstStart = first;
    lastDay = population.day(terms, windowStart);
    boolean sameJob =
        carried.isPresent() && (fresh instanceof Vehicle || fresh instanceof Appliance);
    if (opening || (!listed && purse.isEmpty() && !sameJob)) {
      moneyLeft += purse.orElse(fresh.budget().orElse(0));
    }
    last = carried;
    if (carried.isEmpty() && (opening || !listed || newDay)) {
      last = Optional.of(fresh);
      lastJobDay = day;
    }
    if (fresh.budget().isPresent()) {
      last = last.map(bid -> bid.withBudget(Math.min(moneyLeft, MAX_BUDGET)));
    }
    followedKw = new double[terms.getIntervals()];
    assetsKw = Map.of();
    return last;
  }

  /** Notes the schedules that a household's assets kept, from the window's start. */
  public void followed(Map<String, double[]> schedulesKw) {
    assetsKw = schedulesKw;
  }

  /** Notes the schedule that it kept in the window of its last bid, and what it paid for that. */
  public void followed(double[] scheduleKw, double paid) {
    followedKw = scheduleKw.clone();
    moneyLeft = Math.max(0, moneyLeft - paid);
  }

  /** What really flows in the window of its last bid, given the schedule that it kept. */
  public Flow flow(long window) {
    Day day = requireNonNull(lastDay);
    double storedKwh = 0;
    double usedKwh = 0;
    for (Household.Asset asset : lastAssets()) {
      double[] ownKw = scheduleOf(asset, day.terms());
      storedKwh += storedKwh(asset.bid(), ownKw, day);
      usedKwh += usedKwh(asset.bid().kind(), ownKw, day);
    }
    Optional<Homes> homes = population.homes();
    if (homes.isPresent()) {
      return homes.get().flow(prosumer, day, assetsKw, storedKwh);
    }
    Draws draws = new Draws(population.seed(), window, prosumer.number(), -1);
    double[] powerKw =
        Arrays.stream(followedKw).map(kw -> kw * (1 + draws.between(-WOBBLE, WOBBLE))).toArray();
    return prosumer.kind() == BidKind.HOUSEHOLD
        ? new Flow(powerKw, usedKwh, storedKwh)
        : new Flow(
            powerKw,
            usedKwh(prosumer.kind(), powerKw, day),
            last.map(bid -> storedKwh(bid, followedKw, day)).orElse(0.0));
  }

  private static double usedKwh(BidKind kind, double[] powerKw, Day day) {
    return kind == BidKind.STORAGE
        ? 0
        : day.hours() * Arrays.stream(powerKw).map(kw -> Math.max(0, -kw)).sum();
  }

  private static double storedKwh(Bid bid, double[] powerKw, Day day) {
    return bid instanceof Storage
        ? ((Storage) carry(bid, powerKw, bid, day.terms()).orElseThrow()).initialKwh()
        : 0;
  }

  /** What the loads among a household's assets asked for in its last bid. */
  public double[] loadKw(int intervals) {
    double[] loadKw = new double[intervals];
    for (Household.Asset asset : lastAssets()) {
      if (asset.bid() instanceof Load load) {
        Arrays.setAll(loadKw, t -> loadKw[t] + load.loadKw().at(t));
      }
    }
    return loadKw;
  }

  private List<Household.Asset> lastAssets() {
    return last.orElse(null) instanceof Household home ? home.assets() : List.of();
  }

  private double[] scheduleOf(Household.Asset asset, MarketTerms terms) {
    return Arrays.copyOf(assetsKw.getOrDefault(asset.name(), new double[0]), terms.getIntervals());
  }

  /** Carries each asset as if it stood alone. Those whose job is over may take it up again. */
  private Optional<Bid> carry(Household fresh, MarketTerms terms, boolean newJobs) {
    List<Household.Asset> assets = new ArrayList<>();
    for (Household.Asset asset : fresh.assets()) {
      lastAssets().stream()
          .filter(old -> old.name().equals(asset.name()))
          .findAny()
          .flatMap(old -> carry(old.bid(), scheduleOf(old, terms), asset.bid(), terms))
          .map(
              carried ->
                  // Its end value follows the prices of the day.
                  carried instanceof Storage battery
                      ? battery.toBuilder()
                          .endValuePerKwh(((Storage) asset.bid()).endValuePerKwh())
                          .build()
                      : carried)
          .or(() -> Optional.of(asset.bid()).filter(job -> newJobs))
          .ifPresent(bid -> assets.add(new Household.Asset(asset.name(), bid)));
    }
    return assets.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Household(assets, fresh.importLimitKw(), fresh.exportLimitKw(), fresh.budget()));
  }

  /** The fresh bid's forecasts with the state that the last one left; none if its job is over. */
  static Optional<Bid> carry(Bid last, double[] scheduleKw, Bid fresh, MarketTerms terms) {
    return CarryOver.next(last, terms, scheduleKw, Optional.empty(), 0)
        .map(
            carried ->
                carried instanceof Thermostat room
                    ? ((Thermostat) fresh).toBuilder().initialTempC(room.initialTempC()).build()
                    : carried instanceof Load || carried instanceof Renewable ? fresh : carried);
  }
}
