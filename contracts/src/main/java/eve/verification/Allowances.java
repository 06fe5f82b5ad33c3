package eve.verification;

import eve.wire.Allowance;
import eve.wire.Tolerances;
import java.util.Map;
import java.util.TreeMap;

/**
 * What one window's verification allows for, beside the sensors' sigmas.
 *
 * @param tolerances an absent one is zero
 * @param zones what is known of each zone's unmetered use and its past; nothing for an absent zone
 */
public record Allowances(Tolerances tolerances, Map<Integer, Allowance> zones) {
  public static final Allowances NONE = new Allowances(FieldTolerances.NONE, new TreeMap<>());

  Allowance of(ZoneModel zone) {
    return zones.getOrDefault(zone.number(), Allowance.getDefaultInstance()).toBuilder()
        .setTolerances(FieldTolerances.ofZone(tolerances, zone))
        .build();
  }
}
