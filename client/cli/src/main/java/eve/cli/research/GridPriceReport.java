package eve.cli.research;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.grid.GridLimits;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.wire.ClearingResult;
import eve.wire.GridResult;
import eve.wire.GridViolations.Violation;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The part of a cleared market's report that is about the feeder.
 *
 * @param surplus what the buyers pay beyond what the sellers get
 */
record GridPriceReport(ClearingResult result, double surplus) {
  private static final int MOST_LIMITS_SHOWN = 20;

  void addTo(ObjectNode json) {
    GridResult grid = result.getGrid();
    ObjectNode prices = json.putObject("bus_prices");
    ObjectNode parts = json.putObject("bus_price_parts");
    ObjectNode later = json.putObject("later_bus_prices");
    for (GridResult.Bus bus : buses()) {
      String id = Integer.toString(bus.getBus());

      inWindow(prices.putArray(id), bus::getPrices);
      inWindow(
          parts.withObjectProperty("losses").putArray(id), t -> BusPrices.ofLosses(result, bus, t));
      inWindow(
          parts.withObjectProperty("congestion").putArray(id),
          t -> BusPrices.part(bus.getCongestionList(), t));
      inWindow(
          parts.withObjectProperty("voltage").putArray(id),
          t -> BusPrices.part(bus.getVoltageList(), t));
      if (result.getLaterPricesCount() > 0) {
        bus.getPricesList()
            .subList(result.getPricesCount(), bus.getPricesCount())
            .forEach(later.putArray(id)::add);
      }
    }
    ArrayNode limits = json.putArray("limits");
    ArrayNode laterLimits = json.putArray("later_limits");
    for (GridResult.Limit limit : grid.getLimitsList()) {
      (binds(limit) ? limits : laterLimits)
          .addObject()
          .put("kind", label(limit.getKind()))
          .put("bus", Integer.toString(limit.getBus()))
          .put("interval", limit.getInterval())
          .put("value", limit.getValue())
          .put("limit", limit.getLimit())
          .put("excess", excess(limit))
          .put("broken", limit.getBroken())
          .put("price_per_kwh", limit.getPricePerKwh());
    }
    inWindow(json.putArray("losses_kw"), grid::getLossesKw);
    json.put("surplus", surplus)
        .put("limit_cost", grid.getLimitCost())
        .put("price_error", grid.getPriceError())
        .put("crowded", grid.getCrowded());
  }

  void print(Output output) {
    GridResult grid = result.getGrid();
    output.line("");
    output.line("Interval   Lowest price (bus)   Highest price (bus)   Losses kW");
    for (int t = 0; t < result.getPricesCount(); t++) {
      int interval = t;
      List<GridResult.Bus> byPrice =
          buses().stream()
              .sorted(Comparator.comparingDouble(bus -> bus.getPrices(interval)))
              .toList();
      output.line(
          "%8d %20s %21s %11.2f",
          t,
          priceAt(byPrice.get(0), t),
          priceAt(byPrice.get(byPrice.size() - 1), t),
          grid.getLossesKw(t));
    }
    List<GridResult.Limit> limits =
        grid.getLimitsList().stream()
            .filter(this::binds)
            .sorted(
                Comparator.comparing(GridResult.Limit::getBroken)
                    .thenComparing(
                        limit ->
                            limit.getBroken()
                                ? excess(limit)
                                    / GridLimits.tolerance(limit.getKind(), limit.getLimit())
                                : limit.getPricePerKwh())
                    .reversed())
            .toList();
    long broken = limits.stream().filter(GridResult.Limit::getBroken).count();
    output.line("");
    if (grid.getPriceError() > BusPrices.MOST_ERROR) {
      output.line(
          "Warning     a bus's price may be off by up to %.0f%%", 100 * grid.getPriceError());
    }
    output.line("Surplus     %.4f, from losses and full limits", surplus);
    if (broken == 0 && result.getLeftOutCount() == 0) {
      output.line("Limits      all are kept");
    } else if (broken == 0) {
      output.line("Limits      NOT KNOWN: they are kept only without the bids of those left out");
    } else {
      output.line(
          "Limits      BROKEN: %d, which the bids could not avoid for the penalty. That costs %.4f.",
          broken, grid.getLimitCost());
    }
    if (grid.getCrowded()) {
      output.line(
          "            More limits bind than a market has room for. Fewer intervals leave more.");
    }
    limits.stream().limit(MOST_LIMITS_SHOWN).forEach(limit -> output.line("  %s", words(limit)));
    if (limits.size() > MOST_LIMITS_SHOWN) {
      output.line("  and %d more (--json lists all)", limits.size() - MOST_LIMITS_SHOWN);
    }
  }

  private static String priceAt(GridResult.Bus bus, int interval) {
    return String.format(
        Locale.ROOT, "%.5f (%d)", Doubles.rounded(bus.getPrices(interval), 1e5), bus.getBus());
  }

  private static String words(GridResult.Limit limit) {
    boolean line = limit.getKind() == Violation.Kind.OVERLOAD;
    String figure = line ? "%.1f kVA" : "%.4f pu";
    return String.format(
            Locale.ROOT,
            "interval %d: "
                + (line ? "the line to bus %d carries " : "bus %d is at ")
                + figure
                + ", against "
                + figure,
            limit.getInterval(),
            limit.getBus(),
            limit.getValue(),
            limit.getLimit())
        + (limit.getBroken()
            ? String.format(Locale.ROOT, ": broken by " + figure, excess(limit))
            : "")
        + (limit.getPricePerKwh() > 0
            ? String.format(Locale.ROOT, "; priced at %.4f per kWh", limit.getPricePerKwh())
            : "");
  }

  private static double excess(GridResult.Limit limit) {
    return GridLimits.excess(limit.getKind(), limit.getValue(), limit.getLimit());
  }

  private boolean binds(GridResult.Limit limit) {
    return limit.getInterval() < result.getPricesCount();
  }

  private List<GridResult.Bus> buses() {
    return result.getGrid().getBusesList().stream()
        .sorted(Comparator.comparingInt(GridResult.Bus::getBus))
        .toList();
  }

  private void inWindow(ArrayNode series, IntToDoubleFunction value) {
    IntStream.range(0, result.getPricesCount()).mapToDouble(value).forEach(series::add);
  }
}
