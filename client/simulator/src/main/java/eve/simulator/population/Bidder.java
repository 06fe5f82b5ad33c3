package eve.simulator.population;

import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.CarryOver;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.wire.MarketTerms;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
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
  private MarketTerms lastTerms = MarketTerms.getDefaultInstance();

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
    Optional<Bid> carried = last.flatMap(bid -> carry(bid, followedKw, fresh, terms));
    Instant first = Objects.requireNonNullElse(firstStart, windowStart);
    long day = Duration.between(first, windowStart).toSeconds() / SECONDS_PER_DAY;
    boolean opening = firstStart == null;
    firstStart = first;
    lastTerms = terms;
    boolean sameJob =
        carried.isPresent() && (fresh instanceof Vehicle || fresh instanceof Appliance);
    if (opening || (!listed && purse.isEmpty() && !sameJob)) {
      moneyLeft += purse.orElse(fresh.budget().orElse(0));
    }
    last = carried;
    if (carried.isEmpty() && (opening || !listed || day > lastJobDay)) {
      last = Optional.of(fresh);
      lastJobDay = day;
    }
    if (fresh.budget().isPresent()) {
      last = last.map(bid -> bid.withBudget(Math.min(moneyLeft, MAX_BUDGET)));
    }
    followedKw = new double[terms.getIntervals()];
    return last;
  }

  /** Notes the schedule that it kept in the window of its last bid, and what it paid for that. */
  public void followed(double[] scheduleKw, double paid) {
    followedKw = scheduleKw.clone();
    moneyLeft = Math.max(0, moneyLeft - paid);
  }

  /** What really flows in the window of its last bid, given the schedule that it kept. */
  public Flow flow(long window) {
    Draws draws = new Draws(population.seed(), window, prosumer.number(), -1);
    double[] powerKw =
        Arrays.stream(followedKw).map(kw -> kw * (1 + draws.between(-WOBBLE, WOBBLE))).toArray();
    double takenKw = Arrays.stream(powerKw).map(kw -> Math.max(0, -kw)).sum();
    return new Flow(
        powerKw,
        prosumer.kind() == BidKind.STORAGE ? 0 : takenKw * Terms.hours(lastTerms),
        last.flatMap(bid -> carry(bid, followedKw, bid, lastTerms))
            .map(bid -> bid instanceof Storage battery ? battery.initialKwh() : 0.0)
            .orElse(0.0));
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
