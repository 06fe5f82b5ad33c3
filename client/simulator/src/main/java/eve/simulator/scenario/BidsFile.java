package eve.simulator.scenario;

import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.InvalidBidException;
import eve.crypto.Attributes;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.market.BidJson;
import eve.formats.market.ClockTimes;
import eve.formats.market.MarketFile;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.simulator.population.ListedBids;
import eve.simulator.population.SimulatedAsset;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * A market file whose bids are a scenario's prosumers. Each needs a bus, which decides its zone.
 */
final class BidsFile {
  /** Names that a demo gives to its own members, and names that could not be a folder's. */
  private static final Pattern TAKEN =
      Pattern.compile(
          "(?i)grid|meter-operator|m\\d+|agg\\d+(-admin)?|replica\\d+|\\.+|.*[/\\\\].*");

  /** A connection carries this many times an asset's peak, which leaves room for a cheat. */
  static final double HEADROOM = 2.5;

  static final String BAD_NAME =
      " is repeated, taken by the demo, longer than 64 bytes or has a slash";

  private final JsonFile top;
  private final MarketTerms terms;

  BidsFile(TextFile file) {
    top = JsonFile.read(file).withKeys(MarketFile.KEYS);
    terms = MarketFile.termsOf(file, top);
  }

  /** The window and the prices that the file was written for. */
  MarketTerms terms() {
    return terms;
  }

  /** Reads the bids for a run under these rules. One that is not valid refuses the file. */
  ListedBids read(Feeder feeder, Rules rules, Instant start, ZoneId zone) {
    List<JsonFile> entries = top.required("bids").items();
    MarketTerms runTerms = MarketRules.terms(rules, entries.size());
    List<SimulatedAsset> prosumers = new ArrayList<>();
    List<Bid> bids = new ArrayList<>();
    Optional<GridSupply> grid = Optional.empty();
    Set<String> names = namesOf(feeder);
    for (JsonFile entry : entries) {
      try {
        Bid bid = BidJson.read(entry.json(), runTerms, new ClockTimes(start, zone));
        if (bid instanceof GridSupply supply) {
          if (grid.isPresent()) {
            throw new InvalidBidException(
                "kind", "is grid for the second time. A feeder has one source.");
          }
          grid = Optional.of(supply);
          continue;
        }
        String id = BidJson.name(entry.json(), "prosumer");
        if (!claim(names, id)) {
          throw new InvalidBidException("prosumer", TextFile.quote(id) + BAD_NAME);
        }
        int bus = BidJson.whole("bus", BidJson.field(entry.json(), "bus"));
        int index = feeder.indexOf(bus);
        if (index < 0 || !feeder.isLoadBus(index)) {
          throw new InvalidBidException("bus", bus + " is not a load bus of the feeder");
        }
        bids.add(bid);
        prosumers.add(
            new SimulatedAsset(
                bids.size(),
                id,
                bus,
                feeder.zone(index),
                bid.kind(),
                Math.max(1, HEADROOM * bid.peakKw())));
      } catch (InvalidBidException e) {
        throw entry.refuse("has one whose " + e.getMessage());
      }
    }
    return new ListedBids(prosumers, bids, grid, start);
  }

  /** The names that a feeder's own sensors have. */
  static Set<String> namesOf(Feeder feeder) {
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    Sensors.plan(feeder).forEach(sensor -> names.add(sensor.getId()));
    return names;
  }

  /** Adds a prosumer's name to those in use, and tells whether it may have it. */
  static boolean claim(Set<String> names, String id) {
    return Attributes.isName(id) && !TAKEN.matcher(id).matches() && names.add(id);
  }
}
