package eve.formats.community;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Sharing;
import eve.billing.Tally;
import eve.wire.BillSums;
import java.time.YearMonth;
import java.util.Collection;
import java.util.Map;

/** A month's settlement as programs read it. Amounts are what a member pays. */
public final class SettlementJson {
  private SettlementJson() {}

  /** Lists the members in the map's order. */
  public static ObjectNode of(YearMonth month, int intervals, Map<String, BillSums> members) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("month", month.toString())
            .put("intervals", intervals);
    ArrayNode list = json.putArray("members");
    members.forEach((id, sums) -> put(list.addObject().put("id", id), sums));
    BillSums all = total(members.values());
    put(json.putObject("community"), all)
        .put("self_sufficiency", selfSufficiency(all))
        .put("self_consumption", selfConsumption(all));
    return json;
  }

  public static BillSums total(Collection<BillSums> members) {
    return members.stream().reduce(BillSums.getDefaultInstance(), Tally::plus);
  }

  /** The share of what members took that other members gave. */
  public static double selfSufficiency(BillSums all) {
    return share(all.getLocalImportMwh(), all.getImportMwh());
  }

  /** The share of what members gave that other members took. */
  public static double selfConsumption(BillSums all) {
    return share(all.getLocalExportMwh(), all.getExportMwh());
  }

  private static double share(long part, long whole) {
    return whole == 0 ? 0 : (double) part / (double) whole;
  }

  /** The fees include dues and any penalty, so that energy, fees and VAT add up to the total. */
  private static ObjectNode put(ObjectNode json, BillSums sums) {
    return json.put("import_kwh", Sharing.kwh(sums.getImportMwh()))
        .put("export_kwh", Sharing.kwh(sums.getExportMwh()))
        .put("local_import_kwh", Sharing.kwh(sums.getLocalImportMwh()))
        .put("local_export_kwh", Sharing.kwh(sums.getLocalExportMwh()))
        .put("energy_micros", Tally.energyMicros(sums))
        .put("fees_micros", sums.getFeesMicros() + sums.getDuesMicros() + sums.getPenaltyMicros())
        .put("vat_micros", sums.getVatMicros())
        .put("total_micros", Tally.totalMicros(sums))
        .put("alone_micros", sums.getAloneMicros());
  }
}
