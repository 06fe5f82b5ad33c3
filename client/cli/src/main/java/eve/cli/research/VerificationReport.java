package eve.cli.research;

import static eve.formats.Labels.label;
import static eve.formats.Labels.words;
import static eve.numeric.Doubles.sum;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.aggregator.offline.LocalVerification;
import eve.cli.console.Output;
import eve.cli.console.VerdictWords;
import eve.formats.Labels;
import eve.numeric.Doubles;
import eve.wire.Verdict;
import eve.wire.ZoneJudgement;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A verified window, as text and as JSON. */
final class VerificationReport {
  private final LocalVerification result;
  private final Verdict verdict;

  VerificationReport(LocalVerification result) {
    this.result = result;
    verdict = result.verdict();
  }

  ObjectNode json(String method) {
    ObjectNode json =
        Output.object()
            .put("method", method)
            .put("status", label(verdict.getStatus()))
            .put("rounds", verdict.getRounds());
    result.accused().forEach(json.putArray("accused")::add);
    ObjectNode reasons = json.putObject("reasons");
    verdict
        .getAccusedList()
        .forEach(
            accusation ->
                reasons.put(Integer.toString(accusation.getZone()), label(accusation.getReason())));
    verdict.getSuspectBusesList().forEach(json.putArray("suspect_buses")::add);
    verdict.getUnverifiedZonesList().forEach(json.putArray("unverified_zones")::add);
    if (!result.zones().isEmpty()) {
      addAccounts(json);
    }
    ObjectNode injections = json.putObject("injection_kw");
    result
        .injectionKw()
        .forEach((bus, kw) -> Doubles.list(kw).forEach(injections.putArray(bus.toString())::add));
    return json;
  }

  private void addAccounts(ObjectNode json) {
    ArrayNode between = json.putArray("between");
    ObjectNode disputed = json.putObject("disputed_kwh");
    for (Verdict.Dispute dispute : verdict.getBetweenList()) {
      int low = Math.min(dispute.getUpstreamZone(), dispute.getDownstreamZone());
      int high = Math.max(dispute.getUpstreamZone(), dispute.getDownstreamZone());
      between.addArray().add(low).add(high);
      disputed.put(low + "-" + high, dispute.getDisputedKwh());
    }
    verdict.getUnaccountedZonesList().forEach(json.putArray("unaccounted_zones")::add);
    verdict.getOutvotedSensorsList().forEach(json.putArray("outvoted_sensors")::add);
    verdict.getAuditZonesList().forEach(json.putArray("audit_zones")::add);
    verdict.getLossFromTradeList().forEach(json.putArray("loss_from_trade")::add);
    verdict.getRepairZonesList().forEach(json.putArray("repair_zones")::add);
    ObjectNode zones = json.putObject("zones");
    for (ZoneJudgement zone : result.zones()) {
      ObjectNode entry =
          zones
              .putObject(Integer.toString(zone.getZone()))
              .put("inflow_kwh", sum(zone.getInflowKwhList()))
              .put("loss_kwh", sum(zone.getLossKwhList()))
              .put("supplier_kwh", sum(zone.getSupplierKwhList()))
              .put("missing_kw", zone.hasMissingKw() ? zone.getMissingKw() : null)
              .put("missing_sigma_kw", zone.hasMissingKw() ? zone.getMissingSigmaKw() : null);
      if (!zone.getSilent()) {
        entry
            .put("metered_kwh", sum(zone.getMeteredKwhList()))
            .put("estimated_kwh", sum(zone.getEstimatedKwhList()))
            .put("unaccounted_kwh", sum(zone.getUnaccountedKwhList()));
      }
    }
    VerdictWords.addTo(json, verdict);
    ObjectNode billing = json.putObject("billing");
    result
        .billing()
        .forEach(
            (meter, energy) -> {
              ObjectNode entry = billing.putObject(meter);
              ArrayNode energies = entry.putArray("energy_kwh");
              Doubles.list(energy.energyKwh())
                  .forEach(kwh -> energies.add(kwh.isNaN() ? null : kwh));
              energy.basis().stream().map(Labels::label).forEach(entry.putArray("basis")::add);
            });
  }

  void print(Output output) {
    output.line("Status: %s (rounds: %d)", words(verdict.getStatus()), verdict.getRounds());
    verdict
        .getAccusedList()
        .forEach(
            accusation ->
                output.line(
                    "Zone %d is accused of %s: %s.",
                    accusation.getZone(), label(accusation.getReason()), accusation.getEvidence()));
    verdict
        .getBetweenList()
        .forEach(
            dispute ->
                output.line(
                    "The fault lies between %s and zone %d, whose meters at bus %d differ by %.2f kWh.",
                    dispute.getUpstreamZone() == 0
                        ? "the utility"
                        : "zone " + dispute.getUpstreamZone(),
                    dispute.getDownstreamZone(),
                    dispute.getBus(),
                    dispute.getDisputedKwh()));
    list(output, "Zones with unaccounted energy", verdict.getUnaccountedZonesList());
    list(output, "Zones to inspect, without a fine", verdict.getInspectZonesList());
    VerdictWords.hints(verdict).forEach(hint -> output.line("%s", hint));
    list(output, "Zones in which no theft would have shown", verdict.getUncheckedZonesList());
    list(output, "Buses to inspect", verdict.getSuspectBusesList());
    list(output, "Outvoted sensors", verdict.getOutvotedSensorsList());
    list(output, "Zones that could not be verified", verdict.getUnverifiedZonesList());
    list(output, "Zones to audit for their losses", verdict.getAuditZonesList());
    list(
        output,
        "Zones whose readings explain a high loss, as when neighbours supply each other",
        verdict.getLossFromTradeList());
    list(output, "Zones with a dead, absent or disbelieved sensor", verdict.getRepairZonesList());
    if (result.zones().isEmpty()) {
      output.line(
          "This method compares the zones' messages alone. It sees neither theft nor consistent shading.");
    } else {
      printZones(output);
    }
  }

  private void printZones(Output output) {
    output.line("");
    output.line(
        "Zone   Inflow kWh   Metered kWh   Estimated kWh   Loss kWh   Unaccounted kWh   Blind to theft below kW");
    for (ZoneJudgement zone : result.zones()) {
      Function<List<Double>, String> known =
          kwh -> zone.getSilent() ? "" : String.format(Locale.ROOT, "%.2f", sum(kwh));
      output.line(
          "%4d %12.2f %13s %15s %10.2f %17s %25s",
          zone.getZone(),
          sum(zone.getInflowKwhList()),
          zone.getSilent() ? "silent" : known.apply(zone.getMeteredKwhList()),
          known.apply(zone.getEstimatedKwhList()),
          sum(zone.getLossKwhList()),
          known.apply(zone.getUnaccountedKwhList()),
          VerdictWords.kw(verdict.getSights(zone.getZone() - 1)));
    }
    for (Verdict.Sight sight : verdict.getSightsList()) {
      if (sight.getBalancedWithCount() > 0 && sight.getZone() < sight.getBalancedWith(0)) {
        list(
            output,
            "No measured tie parts zone "
                + sight.getZone()
                + " from these, so they are balanced as one",
            sight.getBalancedWithList());
      }
    }
  }

  private static void list(Output output, String title, List<?> items) {
    if (!items.isEmpty()) {
      output.line(
          "%s: %s", title, items.stream().map(String::valueOf).collect(Collectors.joining(", ")));
    }
  }
}
