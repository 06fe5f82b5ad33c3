package eve.aggregator.pricing;

import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.Horizon;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.Clearing;
import eve.pricing.PricedGrid;
import eve.pricing.Probes;
import eve.pricing.Quota;
import eve.pricing.Reply;
import eve.pricing.SelfCheck;
import eve.wire.BusDetail;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingResult;
import eve.wire.MarketTerms;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.PricingRequest.Restart;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * One aggregator's bids for one window, and its side of the pricing rounds.
 *
 * <p>Give {@link #answer} every request of the window, in order, and then call {@link #dispatch}.
 * The answers depend only on the terms, the bids and the requests, to the last bit, so a new
 * portfolio that replays the requests takes the place of one that was lost. It belongs to one
 * thread at a time, and shares its work with the common pool.
 */
public final class Portfolio {
  /** Slices follow from the number of bids alone, so that sums are the same on any machine. */
  private static final int BIDS_PER_SLICE = 200;

  private static final int MOST_SLICES = 32;
  private static final double ROUNDING = 1e-8;
  private static final String UNSOLVED =
      "bid could not be solved at this market's prices; check its ratings and its budget";

  private final MarketTerms terms;
  private final Optional<PricedGrid> grid;

  /**
   * Neighbours follow one another, so that rounding appliances' starts evens out on each branch.
   */
  private final Comparator<Holding> order;

  private final List<Holding> holdings = new ArrayList<>();
  private List<Slice> slices = List.of();
  private final SelfCheck selfCheck;
  private final SortedMap<String, String> refusals = new TreeMap<>();
  private final List<Holding> refused = new ArrayList<>();
  private boolean hasReadmitted;
  private int withdrawals;
  private int steerings;
  private Probes last;
  private Reply lastReply = Reply.of(PricingMessage.getDefaultInstance());

  /**
   * Takes the bids by prosumer id.
   *
   * @throws eve.bids.InvalidBidException if one fails {@link Bid#validate}; refuse those beforehand
   */
  public Portfolio(MarketTerms terms, Map<String, ? extends Bid> bids) {
    this(terms, bids, "", Optional.empty());
  }

  /** The same for an aggregator whose prosumers may have sites on a feeder. */
  public Portfolio(
      MarketTerms terms,
      Map<String, ? extends Bid> bids,
      String aggregator,
      Optional<Sites> sites) {
    Terms.validate(terms);
    this.terms = terms;
    grid = sites.map(Sites::grid);
    int[] places = sites.map(Sites::depthFirstPlaces).orElse(new int[1]);
    order =
        Comparator.<Holding>comparingInt(holding -> places[holding.bus])
            .thenComparing(holding -> holding.prosumer);
    new TreeMap<String, Bid>(bids)
        .forEach(
            (prosumer, bid) -> {
              bid.validate(terms);
              int bus =
                  sites
                      .map(known -> known.grid().feeder().indexOf(known.busOf(prosumer)))
                      .orElse(0);
              holdings.add(new Holding(prosumer, bus, bid, terms));
            });
    holdings.sort(order);
    selfCheck = new SelfCheck(terms, grid, aggregator);
    last = new Probes(terms, grid, PricingRequest.getDefaultInstance());
  }

  /**
   * The message for a round. Asking again for the latest round gives the same message.
   *
   * @throws IllegalStateException if a round was skipped
   */
  public Reply answer(PricingRequest request) {
    int lastRound = last.request().getRound();
    if (request.getRound() == lastRound) {
      return lastReply;
    }
    if (request.getRound() != lastRound + 1) {
      throw new IllegalStateException(
          "round " + request.getRound() + " cannot follow round " + lastRound);
    }
    boolean newton = terms.getMethod() == MarketTerms.Method.NEWTON;
    if (request.getRoundInAttempt() == 1) {
      restart(request);
    }
    Probes probes = new Probes(terms, grid, request);
    Optional<Tables> tables =
        grid.map(priced -> new Tables(priced.feeder(), Horizon.of(terms), holdings));
    PricingMessage.Builder message =
        PricingMessage.newBuilder()
            .setWeight(
                Doubles.sum(
                    holdings.stream()
                        .mapToDouble(holding -> holding.program.totalWeight)
                        .toArray()));
    BusDetail.Builder detail = BusDetail.newBuilder();
    List<List<RowSums>> sums =
        slices.parallelStream().map(slice -> slice.answer(last, probes, newton)).toList();
    for (int probe = 0; probe < request.getProbesCount(); probe++) {
      RowSums total = sums.get(0).get(probe);
      for (int slice = 1; slice < sums.size(); slice++) {
        total.add(sums.get(slice).get(probe));
      }
      message.addAnswers(total.toAnswer());
      tables.ifPresent(byBus -> detail.addAnswers(total.toDetail()));
    }
    boolean mayClear = false;
    if (!newton) {
      message.setOffer(
          RunningMeans.update(holdings, probes.intervals(), request.getRoundInAttempt()));
    } else if (request.getWantsOffer()) {
      double[] quotaKwh =
          tables
              .map(byBus -> byBus.foreseenKwh(last.rows()))
              .orElseGet(() -> Quota.of(lastReply.sums().getAnswers(request.getBase()), request));
      OfferMaker.Offer offer =
          OfferMaker.make(
              slices.stream().map(Slice::offerMaker).toList(),
              terms,
              probes,
              last.rows(),
              quotaKwh);
      message
          .getOfferBuilder()
          .setCost(offer.cost())
          .addAllEnergyKwh(tables.isPresent() ? List.of() : Doubles.list(offer.totalKwh()));
      mayClear = offer.isNear(quotaKwh);
    }
    tables.ifPresent(byBus -> byBus.addTo(detail, probes));
    last = probes;
    Reply reply = new Reply(message.build(), detail.build());
    boolean passes = selfCheck.passes(request, reply);
    if (!passes) {
      refuseUnsolved();
    }
    boolean standsDown = !passes || amends(request, mayClear);
    withdrawals += standsDown ? 1 : 0;
    lastReply =
        standsDown ? Reply.of(PricingMessage.newBuilder().setWithdrawn(true).build()) : reply;
    return lastReply;
  }

  /** Why bids were given up in the rounds so far, by prosumer. They get no dispatch. */
  public SortedMap<String, String> refusals() {
    return new TreeMap<>(refusals);
  }

  /**
   * Each prosumer's dispatch, by id.
   *
   * @param aggregator the name under which this portfolio posted
   * @throws IllegalStateException if the result holds no energy for it, or is of another round
   */
  public SortedMap<String, Dispatch> dispatch(ClearingResult result, String aggregator) {
    ClearedEnergy own =
        result.getClearedList().stream()
            .filter(cleared -> cleared.getAggregator().equals(aggregator))
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("nothing was cleared for " + aggregator));
    if (result.getRounds() != last.request().getRound()) {
      throw new IllegalStateException("round " + result.getRounds() + " has not been answered");
    }
    Map<Integer, double[]> prices = new TreeMap<>();
    Dispatcher dispatcher =
        new Dispatcher(
            terms,
            bus ->
                prices.computeIfAbsent(
                    bus,
                    index ->
                        Doubles.array(
                            BusPrices.ahead(
                                result, grid.map(priced -> priced.feeder().id(index)).orElse(0)))));
    SortedMap<String, Dispatch> dispatches = new TreeMap<>();
    boolean owesImbalance = own.getTakesImbalance();
    for (Holding holding : holdings) {
      Dispatch dispatch =
          dispatcher.dispatch(
              holding,
              own.getFromOffer() ? holding.offer : holding.answer(last.request().getOfferProbe()));
      if (owesImbalance && holding.bid.kind() == BidKind.GRID) {
        double[] suppliedKw =
            Doubles.plus(dispatch.clearedKw(), -1, Doubles.array(result.getImbalanceKwList()));
        dispatch =
            new Dispatch(
                suppliedKw, suppliedKw, OptionalInt.empty(), false, dispatch.laterKw(), Map.of());
        owesImbalance = false;
      }
      dispatches.put(holding.prosumer, dispatch);
    }
    return dispatches;
  }

  /**
   * Changes bids that would spoil the result, and says whether the rounds must start again.
   * Batteries are steered and freed only at prices that may be final.
   */
  private boolean amends(PricingRequest request, boolean mayClear) {
    return terms.getMethod() == MarketTerms.Method.NEWTON
        && amendmentsLeft() > 0
        && (refusesOutsized(request) || (mayClear && (steersBatteries() || freesBatteries())));
  }

  private int amendmentsLeft() {
    return Clearing.mostAmendments(terms) - withdrawals;
  }

  private boolean refusesOutsized(PricingRequest request) {
    if (request.getRoundInAttempt() != Clearing.LATE_ROUND) {
      return false;
    }
    return refuse(Outsized.among(holdings, terms, request), Outsized.REFUSAL);
  }

  /** Gives up the bid that is furthest from solved. */
  private void refuseUnsolved() {
    refuse(
        holdings.stream()
            .filter(holding -> holding.unsolvedBy > ROUNDING && holding.bid.kind() != BidKind.GRID)
            .max(Comparator.comparingDouble(holding -> holding.unsolvedBy))
            .stream()
            .toList(),
        UNSOLVED);
  }

  private boolean refuse(List<Holding> faulty, String reason) {
    faulty.forEach(holding -> refusals.put(holding.prosumer, reason));
    refused.addAll(faulty);
    return holdings.removeIf(holding -> refusals.containsKey(holding.prosumer));
  }

  private boolean steersBatteries() {
    if (amendmentsLeft() == 1) {
      steerings = Math.max(steerings, Batteries.MOST_STEERINGS - 1);
    }
    int probe = last.request().getOfferProbe();
    boolean steered =
        Batteries.steer(holdings, terms, bus -> last.prices(probe, bus), probe, steerings);
    steerings += steered ? 1 : 0;
    return steered;
  }

  /** Only while it could still steer them again. */
  private boolean freesBatteries() {
    boolean freed = amendmentsLeft() > 1 && Batteries.free(holdings, terms, last);
    steerings = freed ? 0 : steerings;
    return freed;
  }

  /**
   * Undoes what was amended for a market that others have since changed. After a withdrawal that
   * happens once, lest two aggregators that must refuse bids use up each other's amendments.
   */
  private void reconsider(Restart restart) {
    if (restart == Restart.AFTER_EXCLUSION) {
      readmit();
      holdings.replaceAll(Holding::unsteered);
      hasReadmitted = false;
      withdrawals = 0;
      steerings = 0;
    } else if (restart == Restart.AFTER_WITHDRAWAL
        && !lastReply.sums().getWithdrawn()
        && !hasReadmitted
        && !refused.isEmpty()
        && withdrawals <= amendmentsLeft()) {
      readmit();
      hasReadmitted = true;
    }
  }

  private void readmit() {
    holdings.addAll(refused);
    holdings.sort(order);
    refused.clear();
    refusals.clear();
  }

  private void restart(PricingRequest request) {
    reconsider(request.getRestart());
    MarketTerms sized =
        request.getSizeKw() > 0 ? terms.toBuilder().setSizeKw(request.getSizeKw()).build() : terms;
    holdings.replaceAll(
        holding -> {
          holding.heldLate &= request.getRation() || request.getChecked();
          boolean rationed = request.getRation() && (holding.rationed || holding.heldLate);
          return rationed == holding.rationed && holding.bid.kind() != BidKind.GRID
              ? holding
              : holding.under(sized, rationed);
        });
    long size = holdings.size();
    int count = (int) Math.min(MOST_SLICES, 1 + size / BIDS_PER_SLICE);
    slices =
        IntStream.range(0, count)
            .mapToObj(
                k -> holdings.subList((int) (k * size / count), (int) ((k + 1) * size / count)))
            .map(own -> new Slice(own, Horizon.of(terms).intervals()))
            .toList();
  }
}
