package eve.cli.research;

import static eve.formats.Labels.label;
import static eve.formats.Labels.words;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.Dispatch;
import eve.aggregator.pricing.Sites;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Levies;
import eve.bids.Load;
import eve.bids.Reach;
import eve.bids.Terms;
import eve.cli.console.Output;
import eve.formats.TextFile;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingResult;
import eve.wire.ClearingRound;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A cleared market, explained: as text, as JSON, and round by round as CSV. */
final class ClearingReport {
  /** Less than this share of a load is what smoothing leaves unserved, not shedding. */
  private static final double LEAST_SHED_SHARE = 1e-3;

  private static final int MOST_NAMES_SHOWN = 10;
  private static final int MOST_HOUSEHOLDS_SHOWN = 5;

  private final MarketTerms terms;
  private final ClearingResult result;
  private final SortedMap<String, double[]> dispatchKw = new TreeMap<>();
  private final SortedMap<String, Dispatch> plans = new TreeMap<>();
  private final SortedMap<String, Integer> starts = new TreeMap<>();
  private final SortedMap<String, Double> shedKwh = new TreeMap<>();
  private final SortedMap<String, String> outOfReach = new TreeMap<>();
  private final List<String> refusals = new ArrayList<>();
  private final List<String> heldByBudget = new ArrayList<>();
  private final Map<BidKind, Trade> byKind = new EnumMap<>(BidKind.class);
  private final Optional<Sites> sites;
  private double cost;
  private double fees;
  private double surplus;

  private record Trade(int bids, double boughtKwh, double soldKwh) {
    Trade plus(Trade other) {
      return new Trade(bids + other.bids, boughtKwh + other.boughtKwh, soldKwh + other.soldKwh);
    }
  }

  ClearingReport(Market market, LocalClearing clearing) {
    terms = market.terms();
    sites = market.sites();
    result = clearing.result();
    cost = result.getCost();
    clearing
        .refusals()
        .forEach(
            (prosumer, reason) ->
                refusals.add("prosumer " + TextFile.quote(prosumer) + ": " + reason));

    market
        .allBids()
        .forEach(
            (prosumer, bid) ->
                add(
                    prosumer,
                    bid,
                    clearing.dispatch().getOrDefault(prosumer, Dispatch.idle(terms))));
    result.getClearedList().stream()
        .filter(ClearedEnergy::getTakesImbalance)
        .forEach(
            supplier ->
                chargeImbalance(
                    market
                        .bids()
                        .getOrDefault(supplier.getAggregator(), Collections.emptySortedMap())));
  }

  private void add(String prosumer, Bid bid, Dispatch dispatch) {
    double hours = Terms.hours(terms);
    double[] powerKw = dispatch.clearedKw();
    List<Double> prices =
        BusPrices.ahead(result, sites.map(known -> known.busOf(prosumer)).orElse(0));
    for (int t = 0; t < result.getPricesCount(); t++) {
      fees += Levies.on(bid, terms).on(t, hours * powerKw[t]);
      surplus -= hours * powerKw[t] * prices.get(t);
    }
    plans.put(prosumer, dispatch);
    dispatchKw.put(prosumer, powerKw);
    Reach.missed(bid, terms).ifPresent(words -> outOfReach.put(prosumer, words));
    dispatch.start().ifPresent(start -> starts.put(prosumer, start));
    if (dispatch.heldByBudget()) {
      heldByBudget.add(prosumer);
    }
    double boughtKwh = hours * Arrays.stream(powerKw).map(kw -> Math.max(0, -kw)).sum();
    byKind.merge(
        bid.kind(),
        new Trade(1, boughtKwh, hours * Arrays.stream(powerKw).map(kw -> Math.max(0, kw)).sum()),
        Trade::plus);
    if (bid instanceof Load load) {
      addShed(prosumer, load, powerKw);
    } else if (bid instanceof Household home) {
      for (Household.Asset asset : home.assets()) {
        if (asset.bid() instanceof Load load) {
          addShed(
              prosumer,
              load,
              dispatch.assetsKw().getOrDefault(asset.name(), new double[powerKw.length]));
        }
      }
    }
  }

  private void addShed(String prosumer, Load load, double[] powerKw) {
    double hours = Terms.hours(terms);
    double wantedKwh =
        hours * IntStream.range(0, terms.getIntervals()).mapToDouble(load.loadKw()::at).sum();
    double lackKwh = wantedKwh + hours * Arrays.stream(powerKw, 0, terms.getIntervals()).sum();
    if (result.getDispatchable() && lackKwh > LEAST_SHED_SHARE * wantedKwh) {
      shedKwh.merge(prosumer, lackKwh, Double::sum);
    }
  }

  /** The contract never sees the grid's bid, so its cost leaves out taking up the imbalance. */
  private void chargeImbalance(SortedMap<String, Bid> suppliersBids) {
    for (Map.Entry<String, Bid> entry : suppliersBids.entrySet()) {
      if (entry.getValue() instanceof GridSupply grid) {
        double[] powerKw = Objects.requireNonNull(dispatchKw.get(entry.getKey()));
        for (int t = 0; t < powerKw.length; t++) {
          cost +=
              Terms.hours(terms)
                  * (grid.costPerHour(t, powerKw[t])
                      - grid.costPerHour(t, powerKw[t] + result.getImbalanceKw(t)));
        }
        return;
      }
    }
  }

  /** The bids that were given up during the rounds. */
  List<String> refusals() {
    return refusals;
  }

  ObjectNode json() {
    ObjectNode json =
        Output.object().put("status", label(result.getStatus())).put("rounds", result.getRounds());
    result.getPricesList().forEach(json.putArray("prices")::add);
    result.getLaterPricesList().forEach(json.putArray("later_prices")::add);
    json.put("rationed", result.getRationed())
        .put("cost", result.getDispatchable() ? cost : null)
        .put("gap", result.getDispatchable() ? result.getGap() : null);
    result.getImbalanceKwList().forEach(json.putArray("imbalance_kw")::add);
    json.put("fees", fees);
    if (result.hasGrid()) {
      new GridPriceReport(result, surplus).addTo(json);
    }
    ObjectNode kinds = json.putObject("energy_by_kind");
    byKind.forEach(
        (kind, trade) ->
            kinds
                .putObject(kind.label())
                .put("bids", trade.bids())
                .put("bought_kwh", trade.boughtKwh())
                .put("sold_kwh", trade.soldKwh()));
    heldByBudget.forEach(json.putArray("held_by_budget")::add);
    outOfReach.forEach(json.putObject("out_of_reach")::put);
    shedKwh.forEach(json.putObject("shed_kwh")::put);
    starts.forEach(json.putObject("appliance_starts")::put);
    ArrayNode leftOut = json.putArray("left_out");
    result
        .getLeftOutList()
        .forEach(
            fault ->
                leftOut
                    .addObject()
                    .put("aggregator", fault.getAggregator())
                    .put("reason", label(fault.getReason()))
                    .put("evidence", fault.getEvidence()));
    ArrayNode withdrawals = json.putArray("withdrawals");
    result
        .getWithdrawalsList()
        .forEach(
            one ->
                withdrawals
                    .addObject()
                    .put("aggregator", one.getAggregator())
                    .put("round", one.getRound()));
    ObjectNode dispatch = json.putObject("dispatch_kw");
    dispatchKw.forEach(
        (prosumer, powerKw) -> Doubles.list(powerKw).forEach(dispatch.putArray(prosumer)::add));
    ObjectNode later = json.putObject("later_kw");
    ObjectNode assets = json.putObject("assets_kw");
    plans.forEach(
        (prosumer, plan) -> {
          if (plan.laterKw().length > 0) {
            Doubles.list(plan.laterKw()).forEach(later.putArray(prosumer)::add);
          }
          plan.assetsKw()
              .forEach(
                  (name, powerKw) ->
                      Doubles.list(powerKw)
                          .forEach(assets.withObjectProperty(prosumer).putArray(name)::add));
        });
    return json;
  }

  void print(Output output) {
    output.line("Status      %s (rounds: %d)", words(result.getStatus()), result.getRounds());
    result
        .getLeftOutList()
        .forEach(
            fault ->
                output.line(
                    "Left out    %s in round %d: %s",
                    fault.getAggregator(), fault.getRound(), fault.getEvidence()));
    result
        .getWithdrawalsList()
        .forEach(
            one ->
                output.line(
                    "Stood down  %s in round %d, to amend its bids",
                    one.getAggregator(), one.getRound()));
    refusals.forEach(refusal -> output.line("Refused     %s", refusal));
    if (!result.getDispatchable()) {
      output.line("There is no dispatch. On a network, everybody would repeat the last one.");
      return;
    }
    output.line("Cost        %.4f, gap to the optimum %.2g", cost, result.getGap());
    if (result.getRationed()) {
      output.line("            Budgets kept prices from settling, so these are for rationed bids.");
    }
    boolean supplied = result.getClearedList().stream().anyMatch(ClearedEnergy::getTakesImbalance);
    output.line(
        "Imbalance   %.2g kW at most%s",
        Doubles.maxAbs(Doubles.array(result.getImbalanceKwList())),
        supplied ? ", taken up by the grid" : "");
    output.line("");
    output.line("Interval   Price per kWh%s", result.hasGrid() ? " at the source" : "");
    for (int t = 0; t < result.getPricesCount(); t++) {
      output.line("%8d %15.5f", t, result.getPrices(t));
    }
    Horizon horizon = Horizon.of(terms);
    for (int t = horizon.window(); t < horizon.intervals(); t++) {
      int last = horizon.firstStep(t + 1) - 1;
      output.line(
          "%8s %15.5f   advice",
          horizon.span(t) == 1 ? last : horizon.firstStep(t) + "-" + last,
          result.getLaterPrices(t - horizon.window()));
    }
    if (result.hasGrid()) {
      new GridPriceReport(result, surplus).print(output);
    }
    output.line("");
    output.line("Kind          Bids    Bought kWh      Sold kWh");
    byKind.forEach(
        (kind, trade) ->
            output.line(
                "%-10s %7d %13.2f %13.2f",
                kind.label(), trade.bids(), trade.boughtKwh(), trade.soldKwh()));
    printHouseholds(output);
    output.line("");
    output.line("Held by a budget: %s", names(heldByBudget));
    output.line(
        "Shed %.2f kWh: %s",
        shedKwh.values().stream().mapToDouble(kwh -> kwh).sum(), names(shedKwh.keySet()));
    if (!outOfReach.isEmpty()) {
      output.line("Served as far as they can be: %s", names(outOfReach.keySet()));
      outOfReach.entrySet().stream()
          .limit(MOST_NAMES_SHOWN)
          .forEach(missed -> output.line("  %s: %s", missed.getKey(), missed.getValue()));
    }
  }

  /** Prints each asset's schedule, at the intervals of the prices above. */
  private void printHouseholds(Output output) {
    List<String> homes =
        plans.keySet().stream()
            .filter(id -> !Objects.requireNonNull(plans.get(id)).assetsKw().isEmpty())
            .toList();
    for (String home : homes.stream().limit(MOST_HOUSEHOLDS_SHOWN).toList()) {
      output.line("");
      output.line("%s, in kW to the grid:", home);
      Objects.requireNonNull(plans.get(home))
          .assetsKw()
          .forEach(
              (name, powerKw) ->
                  output.line(
                      "  %-12s%s",
                      name,
                      IntStream.range(0, powerKw.length)
                          .mapToObj(
                              t ->
                                  String.format(
                                      Locale.ROOT,
                                      t == terms.getIntervals() ? "   advice %6.2f" : " %6.2f",
                                      Doubles.rounded(powerKw[t], 100)))
                          .collect(Collectors.joining())));
    }
    if (homes.size() > MOST_HOUSEHOLDS_SHOWN) {
      output.line("--json has the schedules of all %,d households.", homes.size());
    }
  }

  String traceCsv() {
    StringBuilder csv = new StringBuilder("round,interval,price_per_kwh,imbalance_kw\n");
    for (ClearingRound round : result.getTraceList()) {
      for (int t = 0; t < round.getPricesCount(); t++) {
        csv.append(round.getRound())
            .append(',')
            .append(t)
            .append(',')
            .append(round.getPrices(t))
            .append(',')
            .append(round.getImbalanceKw(t))
            .append('\n');
      }
    }
    return csv.toString();
  }

  private static String names(Collection<String> prosumers) {
    String shown = prosumers.stream().limit(MOST_NAMES_SHOWN).collect(Collectors.joining(", "));
    int more = prosumers.size() - MOST_NAMES_SHOWN;
    return prosumers.isEmpty()
        ? "nobody"
        : more > 0 ? shown + " and " + more + " more (--json lists all)" : shown;
  }
}
