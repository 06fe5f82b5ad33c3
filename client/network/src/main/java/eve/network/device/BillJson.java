package eve.network.device;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.wire.BillLine;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;

/** One window's checked bill, as {@code eve bill} and the bridge give it. */
public final class BillJson {
  private BillJson() {}

  /** Describes a bill. One that went by the meters has more in each line. */
  public static ObjectNode of(EveClient client, Bill bill, boolean metered, ZoneId zone) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("window", bill.window())
            .put("revision", bill.revision());
    ArrayNode lines = json.putArray("lines");
    Instant from = client.startOf(bill.window());
    for (BillLine line : bill.lines()) {
      describe(
          line,
          metered,
          lines
              .addObject()
              .put("from", from.toString())
              .put("from_local", DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(from.atZone(zone))));
      from = from.plusSeconds(client.network().genesis().getRules().getIntervalSeconds());
    }
    json.put("dispatch_micros", bill.dispatchMicros())
        .put("billed_micros", bill.billedMicros())
        .put("total_micros", bill.totalMicros())
        .put("held_micros", bill.heldMicros())
        .put("remark", bill.remark())
        .put("right", bill.isRight());
    bill.problems().forEach(json.putArray("problems")::add);
    bill.unchecked().forEach(json.putArray("unchecked")::add);
    return json.put("overcharge_micros", bill.overchargeMicros());
  }

  private static void describe(BillLine line, boolean metered, ObjectNode json) {
    json.put("basis", label(line.getBasis()))
        .put("scheduled_kwh", line.getScheduledKwh())
        .put("energy_kwh", line.getEnergyKwh())
        .put("price_per_kwh", line.getPricePerKwh())
        .put("deviation_micros", line.getDeviationMicros())
        .put("tariff_micros", line.getTariffMicros())
        .put("penalty_micros", line.getPenaltyMicros());
    if (metered) {
      json.put("local_kwh", line.getLocalKwh())
          .put("local_micros", line.getLocalMicros())
          .put("exchange_fee_micros", line.getExchangeFeeMicros())
          .put("dues_micros", line.getDuesMicros())
          .put("vat_micros", line.getVatMicros())
          .put("alone_micros", line.getAloneMicros());
    }
  }
}
