package eve.web.dashboard;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.Message;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.Household;
import eve.bids.InvalidBidException;
import eve.billing.BillRevision;
import eve.billing.Customers;
import eve.billing.Sealer;
import eve.billing.SensorValues;
import eve.billing.StandingBid;
import eve.crypto.CryptoException;
import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.Rules;
import eve.wire.SensorRecord;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;

/** Opens one window's statements, with the key of their prosumer or of its aggregator. */
public final class SealedDocuments {
  private static final int KW_DECIMALS = 3;
  private static final int KWH_DECIMALS = 4;
  private static final int PRICE_DECIMALS = 6;

  private final Sealer sealer;
  private final Calendar calendar;
  private final Rules rules;
  private final long window;

  SealedDocuments(EveClient client, Charter charter, long window) {
    sealer = new Sealer(client.network(), client.identity());
    calendar = charter.calendar();
    rules = calendar.rules();
    this.window = window;
  }

  /** Returns each kind's dispatched supply and demand in kW, from opened statements. */
  public static JsonNode kinds(List<ObjectNode> statements, int intervals) {
    SortedMap<String, double[]> supplyKw = new TreeMap<>();
    SortedMap<String, double[]> demandKw = new TreeMap<>();
    for (JsonNode statement : statements) {
      JsonNode dispatchKw = statement.path("dispatch").path("power_kw");
      for (int t = 0; t < Math.min(intervals, dispatchKw.size()); t++) {
        double kw = dispatchKw.get(t).asDouble();
        if (kw != 0) {
          (kw > 0 ? supplyKw : demandKw)
                  .computeIfAbsent(statement.path("asset").asText(), kind -> new double[intervals])[
                  t] +=
              kw;
        }
      }
    }
    ObjectNode json = Json.object();
    ObjectNode supply = json.putObject("supply_kw");
    ObjectNode demand = json.putObject("demand_kw");
    supplyKw.forEach((kind, kw) -> supply.set(kind, Json.rounded(Arrays.stream(kw), KW_DECIMALS)));
    demandKw.forEach((kind, kw) -> demand.set(kind, Json.rounded(Arrays.stream(kw), KW_DECIMALS)));
    return json;
  }

  /** Opens all that it can, and names the parts that it cannot. */
  ObjectNode open(Statement statement) {
    Customer customer = statement.getCustomer();
    ObjectNode json =
        Json.object()
            .put("id", customer.getId())
            .put("asset", customer.getAsset())
            .put("bus", customer.getBus());
    if (customer.hasLastWindow()) {
      // A community's member has one as soon as it has a last day.
      long endMillis = Customers.end(Customers.membership(customer, Long.MAX_VALUE));
      json.put("last_window", customer.getLastWindow())
          .put("revoked", calendar.begin(customer.getLastWindow() + 1) < endMillis);
    }
    if (statement.getPruned()) {
      json.put("pruned", true);
    }
    if (!statement.getBid().getSealed().isEmpty()) {
      add(json, "bid", () -> bid(statement));
    }
    if (statement.hasDispatch()) {
      add(json, "dispatch", () -> dispatch(statement));
    }
    if (statement.hasReadings()) {
      // The meter operator also reads a member that joined on a past date, and had no meter then.
      json.set(
          "meter_kw",
          meterKw(
              Customers.meter(customer, window).orElse(SensorSpec.getDefaultInstance()),
              statement));
    }
    if (statement.getBillsCount() > 0) {
      add(json, "bill", () -> bill(statement));
    }
    return json;
  }

  private static void add(ObjectNode json, String part, Supplier<JsonNode> opening) {
    try {
      json.set(part, opening.get());
    } catch (CryptoException | InvalidBidException e) {
      json.withArrayProperty("unreadable").add(part);
    }
  }

  private JsonNode bid(Statement statement) {
    Bid bid =
        sealer.reading(statement).openBid(statement.getCustomer().getId(), statement.getBid());
    ObjectNode json = fields(bid);
    if (bid instanceof Household home) {
      json.remove("assets");
      for (Household.Asset asset : home.assets()) {
        json.put(asset.name() + ": kind", asset.bid().kind().label());
        fields(asset.bid())
            .properties()
            .forEach(field -> json.set(asset.name() + ": " + field.getKey(), field.getValue()));
      }
    }
    if (statement.getBid().getFirstWindow() != window) {
      json.put("standing_since_window", statement.getBid().getFirstWindow());
    }
    return json;
  }

  private static ObjectNode fields(Bid bid) {
    return Json.of((Message) BidCodec.toWire(bid).getField(BidCodec.slotOf(bid.kind())));
  }

  private JsonNode dispatch(Statement statement) {
    DispatchBody body =
        sealer
            .reading(statement)
            .openDispatch(statement.getCustomer().getId(), window, statement.getDispatch());
    ObjectNode json = Json.object().put("amount_micros", statement.getDispatch().getAmountMicros());
    json.set("power_kw", kw(body.getPowerKwList()));
    if (!body.getRefusal().isEmpty()) {
      json.put("refusal", body.getRefusal());
    }
    StandingBid.outOfReach(body, MarketRules.terms(rules, 1), statement.getCustomer(), window)
        .ifPresent(words -> json.put("out_of_reach", words));
    return body.getHeldByBudget() ? json.put("held_by_budget", true) : json;
  }

  private JsonNode meterKw(SensorSpec meter, Statement statement) {
    SensorRecord record = statement.getReadings();
    Sealer opener = sealer.reading(statement);
    return kw(
        SensorValues.of(
                rules,
                meter,
                record.getPartsList(),
                part -> opener.openReading(record.getSensor(), window, part))
            .values()
            .getPKwList());
  }

  private JsonNode bill(Statement statement) {
    List<Charge> revisions = statement.getBillsList();
    Charge latest = revisions.get(revisions.size() - 1);
    BillBody body =
        sealer.reading(statement).openBill(statement.getCustomer().getId(), window, latest);
    List<BillLine> lines = body.getLinesList();
    ObjectNode json =
        Json.object()
            .put("revision", latest.getRevision())
            .put("remark", body.getRemark())
            .put("dispatch_micros", latest.getDispatchMicros())
            .put("billed_micros", BillRevision.charged(revisions))
            .put("held_micros", revisions.stream().mapToLong(Charge::getHeldMicros).sum());
    // By column, which compresses far better than by line.
    lines.stream().map(line -> label(line.getBasis())).forEach(json.putArray("basis")::add);
    json.set("price_per_kwh", column(lines, BillLine::getPricePerKwh, PRICE_DECIMALS));
    json.set("scheduled_kwh", column(lines, BillLine::getScheduledKwh, KWH_DECIMALS));
    json.set("energy_kwh", column(lines, BillLine::getEnergyKwh, KWH_DECIMALS));
    json.set("deviation_micros", micros(lines, BillLine::getDeviationMicros));
    json.set("tariff_micros", micros(lines, BillLine::getTariffMicros));
    json.set("penalty_micros", micros(lines, BillLine::getPenaltyMicros));
    if (latest.getSettlement() != 0) {
      json.set("local_kwh", column(lines, BillLine::getLocalKwh, KWH_DECIMALS));
      json.set("exchange_fee_micros", micros(lines, BillLine::getExchangeFeeMicros));
      json.set("dues_micros", micros(lines, BillLine::getDuesMicros));
      json.set("vat_micros", micros(lines, BillLine::getVatMicros));
    }
    return json;
  }

  private static JsonNode kw(List<Double> values) {
    return Json.rounded(values.stream().mapToDouble(Double::doubleValue), KW_DECIMALS);
  }

  private static JsonNode column(
      List<BillLine> lines, ToDoubleFunction<BillLine> field, int decimals) {
    return Json.rounded(lines.stream().mapToDouble(field), decimals);
  }

  private static JsonNode micros(List<BillLine> lines, ToLongFunction<BillLine> field) {
    ArrayNode json = Json.array();
    lines.forEach(line -> json.add(field.applyAsLong(line)));
    return json;
  }

  /** Adds the result of the prosumer's own check of its bill. */
  public static void noteCheck(ObjectNode statement, Bill bill) {
    bill.problems().forEach(statement.putArray("problems")::add);
    bill.unchecked().forEach(statement.putArray("unchecked")::add);
  }
}
