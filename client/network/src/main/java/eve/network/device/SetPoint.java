package eve.network.device;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.numeric.Doubles;
import eve.sdk.Plan;
import java.time.Instant;
import java.util.Optional;

/**
 * What a member is to do in one interval, by that window's own dispatch and by no other.
 *
 * @param reason why there is no step, or empty
 */
public record SetPoint(
    long window, Instant start, Instant end, Optional<Plan.Step> step, String reason) {

  /** Has every field, also when there is no set point, since templates fail on a missing one. */
  public ObjectNode json() {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("fresh", step.isPresent())
            .put("reason", step.isPresent() ? null : reason)
            .put("window", window)
            .put("start", start.toString())
            .put("end", end.toString())
            .put("power_kw", step.map(own -> toTheWatt(own.powerKw())).orElse(null));
    ObjectNode assets = json.putObject("assets_kw");
    step.ifPresent(own -> own.assetsKw().forEach((name, kw) -> assets.put(name, toTheWatt(kw))));
    return json;
  }

  /** Describes a step of a schedule. */
  public static ObjectNode json(Plan.Step step) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("start", step.start().toString())
            .put("end", step.end().toString())
            .put("binding", step.binding())
            .put("price_per_kwh", rounded(step.pricePerKwh()))
            .put("power_kw", toTheWatt(step.powerKw()));
    ObjectNode assets = json.putObject("assets_kw");
    step.assetsKw().forEach((name, kw) -> assets.put(name, toTheWatt(kw)));
    return json;
  }

  /** So that the solver's dust does not show as a power. */
  private static double toTheWatt(double kw) {
    return Doubles.rounded(kw, 1e3);
  }

  /** Rounds a price or an energy to millionths. */
  public static double rounded(double value) {
    return Doubles.rounded(value, 1e6);
  }
}
