package eve.simulator.demo;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.Terms;
import eve.billing.Micros;
import eve.billing.Sharing;
import eve.numeric.Doubles;
import eve.simulator.population.Flow;
import eve.simulator.population.SimulatedAsset;
import eve.simulator.population.Tariff;
import eve.wire.BillLine;
import eve.wire.WindowRecord;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** What a run comes to, beside the same prosumers alone. Belongs to the driver's thread. */
public final class Summary {
  private final Scenario scenario;
  private final double hours;
  private final Side together = new Side();
  private final Side alone = new Side();
  private final Map<String, Integer> verdicts = new TreeMap<>();
  private int windows;
  private int fellBack;
  private int unserved;
  private int doubtfulBills;
  private int brokenLimits;
  private long gainMicros;

  /**
   * One interval of all prosumers.
   *
   * @param powerKw the sum of their meters, positive into the grid
   */
  record Interval(double powerKw, double supplierCost, double alonePowerKw, double aloneCost) {}

  /** One connection's sums. */
  private static final class Sums {
    private double importKwh;
    private double exportKwh;
    private double usedKwh;
    private double storedKwh;
    private double peakKw;
    private double peakExportKw;
    private long costMicros;

    void add(Flow flow, double hours) {
      for (double kw : flow.powerKw()) {
        importKwh += hours * Math.max(0, -kw);
        exportKwh += hours * Math.max(0, kw);
        peakKw = Math.max(peakKw, -kw);
        peakExportKw = Math.max(peakExportKw, kw);
      }
      usedKwh += flow.usedKwh();
      storedKwh = flow.storedKwh();
    }

    ObjectNode into(ObjectNode json) {
      return json.put("cost", Micros.units(costMicros))
          .put(
              "self_sufficiency",
              usedKwh > 0 ? Double.valueOf(Doubles.rounded(1 - importKwh / usedKwh, 1e9)) : null)
          .put("peak_kw", peakKw)
          .put("peak_export_kw", peakExportKw)
          .put("used_kwh", usedKwh)
          .put("import_kwh", importKwh)
          .put("export_kwh", exportKwh)
          .put("stored_kwh", storedKwh);
    }
  }

  /** The run with the market, or without. */
  private final class Side {
    private final Map<String, Sums> members = new HashMap<>();
    private final Sums all = new Sums();
    private double supplierCost;

    Sums of(String id) {
      return members.computeIfAbsent(id, none -> new Sums());
    }

    /** Adds each one's flow, and returns the sum. */
    double[] add(SortedMap<String, Flow> flows) {
      double[] sumKw = new double[scenario.rules().getIntervals()];
      flows.forEach(
          (id, flow) -> {
            of(id).add(flow, hours);
            Arrays.setAll(sumKw, t -> sumKw[t] + flow.powerKw()[t]);
          });
      all.add(
          new Flow(
              sumKw,
              flows.values().stream().mapToDouble(Flow::usedKwh).sum(),
              flows.values().stream().mapToDouble(Flow::storedKwh).sum()),
          hours);
      return sumKw;
    }

    void charge(String id, long micros) {
      of(id).costMicros += micros;
      all.costMicros += micros;
    }

    void into(ObjectNode json, long gain) {
      json.put("community_gain", Micros.units(gain))
          .put("cost_after_gain", Micros.units(all.costMicros - gain));
      ArrayNode list = all.into(json.put("supplier_cost", supplierCost)).putArray("members");
      for (SimulatedAsset prosumer : scenario.population().prosumers()) {
        of(prosumer.id())
            .into(
                list.addObject()
                    .put("id", prosumer.id())
                    .put("kind", prosumer.kind().label())
                    .put("passive", scenario.passive().contains(prosumer.id())));
      }
    }
  }

  public Summary(Scenario scenario) {
    this.scenario = scenario;
    hours = Terms.hours(scenario.terms());
  }

  /** Adds a window, and returns its intervals. */
  List<Interval> add(PlayedWindow window, Delivery delivery) {
    WindowRecord record = window.record();
    windows++;
    fellBack += record.getFellBack() ? 1 : 0;
    unserved += delivery.unserved();
    brokenLimits += window.brokenLimits().size();
    gainMicros += record.getSettlement().getGainMicros();
    verdicts.merge(label(record.getVerdict().getStatus()), 1, Integer::sum);
    doubtfulBills +=
        delivery.flows().size()
            - (int) window.bills().stream().filter(billed -> billed.bill().isRight()).count();
    window
        .bills()
        .forEach(billed -> together.charge(billed.prosumer(), billed.bill().totalMicros()));
    double[] sumKw = together.add(delivery.flows());
    double[] aloneKw = alone.add(delivery.alone());
    Tariff listed = scenario.tariff(record.getWindow());
    Tariff tariff = listed.drawing(Doubles.times(-1, sumKw));
    Tariff aloneTariff = listed.drawing(Doubles.times(-1, aloneKw));
    List<Interval> intervals = new ArrayList<>();
    for (int t = 0; t < sumKw.length; t++) {
      // Where the supplier pays more than it asks, a community shares nothing.
      double cost =
          tariff.sell()[t] > tariff.buy()[t]
              ? costApart(delivery.flows(), tariff, t)
              : tariff.cost(t, hours * sumKw[t]);
      double aloneCost = costApart(delivery.alone(), aloneTariff, t);
      together.supplierCost += cost;
      alone.supplierCost += aloneCost;
      billAlone(delivery.alone(), aloneTariff, t, aloneKw[t]);
      intervals.add(new Interval(sumKw[t], cost, aloneKw[t], aloneCost));
    }
    return intervals;
  }

  private double costApart(Map<String, Flow> flows, Tariff tariff, int t) {
    return flows.values().stream()
        .mapToDouble(flow -> tariff.cost(t, hours * flow.powerKw()[t]))
        .sum();
  }

  private void billAlone(Map<String, Flow> flows, Tariff tariff, int t, double sumKw) {
    Sharing nothing =
        new Sharing(scenario.rules().getCommunity(), tariff.buy()[t], tariff.sell()[t], 0, 0);
    // Alone, what neighbours' flows cancel is still bought from the supplier and sold to it.
    double cancelledKwh = -hours * Math.abs(sumKw) / 2;
    for (Map.Entry<String, Flow> entry : flows.entrySet()) {
      double kwh = hours * entry.getValue().powerKw()[t];
      Sharing.Usage usage = new Sharing.Usage(BillLine.Basis.METERED, Sharing.mwh(kwh), 0, false);
      alone.charge(
          entry.getKey(),
          nothing.line(usage, 0).getAloneMicros()
              + Micros.of(Math.abs(kwh) * scenario.rules().getRates().getTariffPerKwh()));
      cancelledKwh += Math.abs(kwh) / 2;
    }
    alone.all.importKwh += cancelledKwh;
    alone.all.exportKwh += cancelledKwh;
  }

  /** Returns the run so far. Money is in units of the currency. */
  public ObjectNode json() {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("from", scenario.start().toString())
            .put("to", scenario.startOf(windows + 1L).toString())
            .put("windows", windows)
            .put("fallback_windows", fellBack)
            .put("unserved_bids", unserved)
            .put("doubtful_bills", doubtfulBills)
            .put("broken_limits", scenario.hasFeederModel() ? Integer.valueOf(brokenLimits) : null);
    verdicts.forEach(json.putObject("verdicts")::put);
    together.into(json, gainMicros);
    alone.into(json.putObject("alone"), 0);
    return json;
  }
}
