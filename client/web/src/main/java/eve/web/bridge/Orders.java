package eve.web.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.Bid;
import eve.bids.InvalidBidException;
import eve.formats.market.BidJson;
import eve.formats.market.ClockTimes;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.network.community.CommunityLedger;
import eve.network.device.BillJson;
import eve.network.device.MeterLimit;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.web.server.Denial;
import eve.wire.Code;
import eve.wire.MarketTerms;
import eve.wire.WindowRecord;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.LongFunction;

/** A device's requests that the ledger answers. Each call waits for it. */
record Orders(EveClient client, Function<EveClient, ZoneId> zones) {
  private static final double MAX_STATE = 1e9;

  /** A measurement waits while a window is being priced. */
  private static final Duration MEASURING_PATIENCE = Duration.ofSeconds(60);

  /** Places a bid, which has the fields of a bid's file and those that say when it holds. */
  ObjectNode bid(JsonNode body) {
    String asset = client.identity().certificate().attributes().asset();
    if (asset.equals(CommunityRules.PASSIVE)) {
      throw new Denial(Denial.FORBIDDEN, "This is a passive member, whose aggregator bids for it.");
    }
    ObjectNode typed = Fields.object("", body).deepCopy();
    Fields when = Fields.takenFrom("", typed, List.of("window", "until", "standing"));
    boolean standing = when.flag("standing");
    if (standing && when.has("until")) {
      throw when.refuse("until", "does not go with standing.");
    }
    if (BidJson.field(typed, "kind").isMissingNode()) {
      typed.put("kind", asset);
    }
    return fromFirstWindow(
        when,
        first -> {
          long last = last(when, first, standing);
          MarketTerms terms = MarketRules.terms(client.rules().join(), 1);
          Bid bid =
              BidJson.read(
                  typed,
                  terms,
                  new ClockTimes(client.startOf(first), zones.apply(client), last > first));
          if (!bid.kind().label().equals(asset)) {
            throw new InvalidBidException(
                "kind", "must be " + asset + ", as your certificate says");
          }
          Optional<String> missed = MeterLimit.outOfReach(client, first, bid, terms);
          new Prosumer(client).bid(first, last, bid).join();
          return span(first, last).put("out_of_reach", missed.orElse(null));
        });
  }

  /** Takes back the bids for some windows; if none is named, for all. */
  ObjectNode withdraw(JsonNode body) {
    Fields when = Fields.of("", body, List.of("window", "until"));
    return fromFirstWindow(
        when,
        first -> {
          long last = last(when, first, !when.has("window"));
          new Prosumer(client).withdrawBid(first, last).join();
          return span(first, last);
        });
  }

  private ObjectNode fromFirstWindow(Fields when, LongFunction<ObjectNode> order) {
    boolean named = when.has("window");
    try {
      return order.apply(named ? when.window("window") : openWindow());
    } catch (CompletionException e) {
      Code code = CommunityLedger.codeOf(e);
      if (named && (code == Code.BIDDING_CLOSED || code == Code.OUT_OF_RANGE)) {
        throw when.refuse(Denial.CONFLICT, "window", "is refused: " + Failures.words(e));
      }
      if (code != Code.BIDDING_CLOSED) {
        throw e;
      }
      // Bidding can close between asking for the next window and bidding in it.
      return order.apply(openWindow());
    }
  }

  private long openWindow() {
    return client.progress().join().getBiddingWindow();
  }

  private static long last(Fields when, long first, boolean endless) {
    if (!when.has("until")) {
      return endless ? Prosumer.UNTIL_REPLACED : first;
    }
    if (when.window("until") < first) {
      throw when.refuse("until", "must not be before the first window, " + first + ".");
    }
    return when.window("until");
  }

  private ObjectNode span(long first, long last) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("window", first)
        .put("last_window", last == Prosumer.UNTIL_REPLACED ? null : Long.valueOf(last))
        .put("begins", client.startOf(first).toString());
  }

  /** Puts fresh states of a household's assets into its standing bid. */
  ObjectNode measure(JsonNode body, Instant now) {
    Fields fields = Fields.of("", body, List.of("time", "states"));
    Instant at = fields.has("time") ? Instant.ofEpochMilli(Reading.past(fields, "time", now)) : now;
    Fields given = new Fields("states.", Fields.object("states.", fields.json().path("states")));
    if (given.json().isEmpty()) {
      throw fields.refuse("states", "names no asset.");
    }
    Map<String, Double> states = new LinkedHashMap<>();
    given
        .json()
        .fieldNames()
        .forEachRemaining(name -> states.put(name, given.number(name, -MAX_STATE, MAX_STATE)));
    try {
      long window =
          new Prosumer(client.withReceipts(unkept -> {}))
              .measured(at, states)
              .orTimeout(MEASURING_PATIENCE.toSeconds(), TimeUnit.SECONDS)
              .join();
      return JsonNodeFactory.instance
          .objectNode()
          .put("window", window)
          .put("begins", client.startOf(window).toString());
    } catch (CompletionException e) {
      if (e.getCause() instanceof TimeoutException) {
        throw new Denial(
            Denial.UNAVAILABLE,
            "The market is still pricing the next window. Measure again later.");
      }
      if (!(e.getCause() instanceof InvalidBidException invalid)
          || invalid.field().equals("time")) {
        throw e;
      }
      throw fields.refuse(Denial.CONFLICT, "states", "do not fit: " + invalid.getMessage());
    }
  }

  /** Reads a window's bill, and checks it. */
  Optional<ObjectNode> bill(long window) {
    return new Prosumer(client)
        .bill(window)
        .join()
        .map(
            bill -> {
              WindowRecord record = client.window(window).join();
              return BillJson.of(client, bill, record.hasCommunity(), zones.apply(client))
                  .put(
                      "currency",
                      record.hasCommunity() ? record.getCommunity().getCurrency() : null);
            });
  }
}
