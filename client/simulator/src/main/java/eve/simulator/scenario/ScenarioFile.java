package eve.simulator.scenario;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.Descriptors.FieldDescriptor;
import eve.bids.BidKind;
import eve.bids.Horizon;
import eve.bids.InvalidBidException;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.market.BidJson;
import eve.formats.table.Stamp;
import eve.formats.table.Zones;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.ledger.Limits;
import eve.simulator.demo.Cheats;
import eve.simulator.demo.Scenario;
import eve.simulator.demo.ScheduledFault;
import eve.simulator.population.Conditions;
import eve.simulator.population.Conditions.Quantity;
import eve.simulator.population.Day;
import eve.simulator.population.Homes;
import eve.simulator.population.Mix;
import eve.simulator.population.OwnProsumers;
import eve.simulator.population.Population;
import eve.simulator.population.TimeSeries;
import eve.wire.MarketTerms;
import eve.wire.Rules;
import eve.wire.StorageBid;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;

/** A scenario file: what a researcher's run is to be. Its paths start from its own folder. */
public final class ScenarioFile {
  private static final int VERSION = 1;
  private static final List<String> KEYS =
      Stream.concat(
              SupplyKeys.KEYS.stream(),
              Stream.of(
                  "version",
                  "feeder",
                  "source",
                  "limits",
                  "grid_prices",
                  "aggregators",
                  "replicas",
                  "prosumers",
                  "mix",
                  "budget",
                  "bids",
                  "homes",
                  "battery",
                  "forecast_error",
                  "horizon_hours",
                  "start",
                  "time_zone",
                  "windows",
                  "intervals",
                  "interval_seconds",
                  "seed",
                  "pricing",
                  "verification",
                  "load",
                  "solar",
                  "weather",
                  "wholesale",
                  "field",
                  "cheats",
                  "faults"))
          .toList();
  private static final List<String> KINDS =
      Arrays.stream(BidKind.values())
          .filter(kind -> kind != BidKind.GRID && kind != BidKind.HOUSEHOLD)
          .map(BidKind::label)
          .toList();

  private static final List<String> BATTERY_KEYS =
      StorageBid.getDescriptor().getFields().stream()
          .map(FieldDescriptor::getName)
          .filter(name -> !name.equals("budget"))
          .toList();

  private final Path path;
  private final JsonFile top;
  private final Optional<BidsFile> bids;
  private final Optional<HomesFile> homes;
  private final ZoneId zone;
  private final SupplyKeys supply;

  public ScenarioFile(Path path) {
    this.path = path;
    top = JsonFile.read(TextFile.read(path)).withKeys(KEYS);
    top.get("version").ifPresent(version -> version.whole(VERSION, VERSION));
    zone =
        top.get("time_zone")
            .map(name -> Zones.named(name.text(), name::refuse))
            .orElse(ZoneOffset.UTC);
    supply = new SupplyKeys(top, path.toString(), this::pathOf, zone);
    bids = top.get("bids").map(name -> new BidsFile(TextFile.read(pathOf(name))));
    refuseWith("bids", "prosumers", "mix", "budget");
    refuseWith("homes", "prosumers", "mix", "budget", "load", "solar", "weather");
    if (bids.isPresent() && top.get("homes").isPresent()) {
      throw top.required("homes").refuse("cannot go with bids. Keep one of them.");
    }
    for (String key : List.of("battery", "forecast_error")) {
      if (top.get(key).isPresent() && top.get("homes").isEmpty()) {
        throw top.required(key).refuse("is for homes, and the scenario has none");
      }
    }
    homes = top.get("homes").map(name -> new HomesFile(name, this::pathOf, zone));
  }

  private void refuseWith(String own, String... others) {
    for (String key : others) {
      if (top.get(own).isPresent() && top.get(key).isPresent()) {
        throw top.required(key).refuse("is for generated prosumers, and cannot go with " + own);
      }
    }
  }

  /** Tells whether its prosumers are all on one bus, unless it is given a feeder. */
  public boolean hasHomes() {
    return homes.isPresent();
  }

  /** How many windows its table of homes covers, up to the limit; none without one. */
  public Optional<Integer> windowsOfHomes(Rules rules) {
    long seconds = (long) rules.getIntervals() * rules.getIntervalSeconds();
    return homes.map(
        table ->
            (int)
                Math.max(
                    1,
                    Math.min(
                        Scenario.MAX_WINDOWS,
                        Duration.between(start(), table.end()).toSeconds() / seconds)));
  }

  private Instant start() {
    return top.get("start")
        .map(time -> start(time, zone))
        .or(() -> homes.map(table -> table.start().plusMillis(999).truncatedTo(ChronoUnit.SECONDS)))
        .orElse(Scenario.USUAL_START);
  }

  /** Also takes the backslashes of a path that was written on Windows. */
  private Path pathOf(JsonFile name) {
    if (name.text().chars().anyMatch(Character::isISOControl)) {
      throw name.refuse("has a control character. Write a path with forward slashes.");
    }
    Path named = path.resolveSibling(name.text().replace('\\', '/'));
    if (!Files.exists(named)) {
      throw name.refuse("names " + named + ", but there is no such file");
    }
    return named;
  }

  /** What the file says for each of {@code eve demo}'s options, by the option's name. */
  public Map<String, Object> options() {
    Map<String, Object> options = new LinkedHashMap<>();
    bids.ifPresent(
        file -> {
          options.put("--intervals", file.terms().getIntervals());
          options.put(
              "--interval-seconds", (int) Math.round(60 * file.terms().getIntervalMinutes()));
        });
    top.get("feeder").ifPresent(name -> options.put("--grid", pathOf(name)));
    whole(options, "source", 1, Integer.MAX_VALUE);
    for (String key : List.of("grid_prices", "field")) {
      top.get(key)
          .ifPresent(
              given ->
                  options.put(
                      "--" + key.replace('_', '-'),
                      Boolean.valueOf(given.choice(List.of("true", "false")))));
    }
    whole(options, "aggregators", 1, Limits.MAX_ZONES);
    whole(options, "replicas", 1, Limits.MAX_REPLICAS);
    whole(options, "prosumers", 0, Population.MAX_PROSUMERS);
    whole(options, "windows", 1, Scenario.MAX_WINDOWS);
    whole(options, "horizon_hours", 0, Horizon.MAX_HOURS);
    whole(options, "intervals", 1, Limits.MAX_INTERVALS);
    whole(
        options,
        "interval_seconds",
        MarketRules.MIN_INTERVAL_SECONDS,
        MarketRules.MAX_INTERVAL_SECONDS);
    top.get("seed")
        .ifPresent(seed -> options.put("--seed", seed.whole(Long.MIN_VALUE, Long.MAX_VALUE)));
    top.get("pricing")
        .ifPresent(
            method -> options.put("--pricing", method.choice(List.of("newton", "subgradient"))));
    top.get("verification")
        .ifPresent(
            method -> options.put("--verification", method.choice(List.of("witness", "admm"))));
    options.put("--cheat", listOf("cheats").stream().map(JsonFile::text).toList());
    options.put("--fault", listOf("faults").stream().map(ScenarioFile::fault).toList());
    return options;
  }

  /** The limits that it states, or those of the file that it names. */
  public Optional<JsonFile> limits() {
    return top.get("limits")
        .map(
            limits ->
                limits.json().isTextual() ? JsonFile.read(TextFile.read(pathOf(limits))) : limits);
  }

  private void whole(Map<String, Object> options, String key, int least, int most) {
    top.get(key)
        .ifPresent(
            value -> options.put("--" + key.replace('_', '-'), (int) value.whole(least, most)));
  }

  private List<JsonFile> listOf(String key) {
    return top.get(key)
        .map(value -> value.json().isArray() ? value.items() : List.of(value))
        .orElse(List.of());
  }

  private static String fault(JsonFile entry) {
    try {
      ScheduledFault.of(entry.text());
      return entry.text();
    } catch (BadInputException e) {
      throw entry.refuse("has " + String.valueOf(e.getMessage()).replace("--fault ", ""));
    }
  }

  /** The run, from this file and from the options as they stand after the command line. */
  public Scenario scenario(
      Feeder feeder,
      OptionalInt prosumers,
      Rules given,
      long seed,
      int windows,
      List<String> cheats) {
    Rules rules = supply.fit(rules(given));
    Instant start = start();
    long seconds = (long) rules.getIntervals() * rules.getIntervalSeconds();
    int ahead = Day.windowsSeen(MarketRules.terms(rules, 1)) - 1;
    Instant end = start.plusSeconds(windows * seconds);
    Span span = new Span(start, end, end.plusSeconds(ahead * seconds));
    Conditions conditions = conditions(rules, span);
    for (String key : List.of("bids", "homes")) {
      if (top.get(key).isPresent() && prosumers.isPresent()) {
        throw top.required(key).refuse("lists the prosumers, so --prosumers cannot be given");
      }
    }
    Population population =
        bids.<OwnProsumers>map(file -> file.read(feeder, rules, start, zone))
            .or(() -> homes.map(table -> homes(table, feeder, rules, span, seed)))
            .map(own -> new Population(own, seed, conditions))
            .orElseGet(
                () ->
                    new Population(
                        feeder,
                        prosumers.orElseGet(() -> Population.defaultCount(feeder)),
                        seed,
                        top.get("mix").map(ScenarioFile::mix).orElse(Mix.USUAL),
                        conditions,
                        top.get("budget").stream()
                            .mapToDouble(amount -> amount.number(0, 1_000_000_000))
                            .findAny()));
    for (JsonFile entry : listOf("cheats")) {
      try {
        new Cheats(List.of(), feeder, population)
            .replaceWith(cheats.stream().filter(entry.text()::equals).toList());
      } catch (BadInputException e) {
        throw entry.refuse("has " + String.valueOf(e.getMessage()).replace("--cheat ", ""));
      }
    }
    return Scenario.of(feeder, population, rules, seed, cheats, start)
        .compared(supply.passiveShare());
  }

  private Homes homes(HomesFile table, Feeder feeder, Rules rules, Span span, long seed) {
    Optional<JsonFile> entry = top.get("battery").map(given -> given.withKeys(BATTERY_KEYS));
    Optional<Storage> battery = entry.map(given -> battery(given, rules));
    List<Homes.Home> read =
        table.read(
            span,
            feeder,
            CommunityRules.hasFeederModel(rules),
            battery.map(Storage::peakKw).orElse(0.0));
    if (entry.isPresent() && read.stream().allMatch(home -> home.solarKw().isEmpty())) {
      throw entry.get().refuse("is for each home with solar power, and no home has any");
    }
    return new Homes(
        read,
        battery,
        entry.flatMap(given -> given.get("end_value_per_kwh")).isPresent(),
        top.get("forecast_error").map(share -> share.number(0, 1)).orElse(0.0),
        seed);
  }

  /** A battery starts empty, unless it says otherwise. */
  private static Storage battery(JsonFile entry, Rules rules) {
    ObjectNode bid = entry.json().deepCopy();
    bid.put("kind", BidKind.STORAGE.label());
    if (entry.get("initial_kwh").isEmpty()) {
      bid.put(
          "initial_kwh",
          entry.get("min_kwh").map(least -> least.number(0, 1_000_000_000)).orElse(0.0));
    }
    try {
      return (Storage) BidJson.read(bid, MarketRules.terms(rules, 1));
    } catch (InvalidBidException e) {
      throw entry.refuse("is one whose " + e.getMessage());
    }
  }

  private Conditions conditions(Rules rules, Span span) {
    Map<Quantity, TimeSeries> series = new EnumMap<>(Quantity.class);
    series.putAll(supply.series(span));
    for (Quantity quantity : Quantity.values()) {
      Optional<JsonFile> entry = top.get(label(quantity));
      if (entry.isPresent()) {
        SeriesFile file = new SeriesFile(entry.get(), quantity, this::pathOf, zone);
        TimeSeries values = file.read(rules, span);
        series.put(quantity, values);
        if (quantity == Quantity.WHOLESALE) {
          series.put(Quantity.RETAIL, file.markedUp(values, rules));
        }
      }
    }
    return new Conditions(zone, series, supply.isMetered());
  }

  /** A file of bids brings its own bounds on prices. */
  private Rules rules(Rules given) {
    if (bids.isEmpty()) {
      return given;
    }
    MarketTerms terms = bids.get().terms();
    Rules rules =
        given.toBuilder()
            .setShedPricePerKwh(terms.getShedPricePerKwh())
            .setSpillPricePerKwh(terms.getSpillPricePerKwh())
            .setInitialPricePerKwh(Terms.initialPrices(terms)[0])
            .build();
    try {
      MarketRules.check(rules);
    } catch (IllegalArgumentException e) {
      throw top.required("bids").refuse("has terms that a network cannot have: " + e.getMessage());
    }
    return rules;
  }

  private static Instant start(JsonFile time, ZoneId zone) {
    Stamp stamp =
        Stamp.parse(time.text(), Stamp.DateOrder.DMY)
            .filter(
                parsed ->
                    Stamp.parse(time.text(), Stamp.DateOrder.MDY).orElse(parsed).equals(parsed))
            .or(
                () ->
                    Stamp.parse(time.text(), Stamp.DateOrder.DMY).isEmpty()
                        ? Stamp.parse(time.text(), Stamp.DateOrder.MDY)
                        : Optional.empty())
            .filter(parsed -> parsed.local().getYear() > 1970 && parsed.local().getYear() < 2200)
            .orElseThrow(
                () -> time.refuse("must be a time such as 2025-06-02 00:00, from 1971 to 2199"));
    List<ZoneOffset> offsets =
        stamp.offset().map(List::of).orElse(zone.getRules().getValidOffsets(stamp.local()));
    if (offsets.size() != 1) {
      throw time.refuse(
          "is skipped or repeated when the clocks change. Write it with its offset, such as +01:00.");
    }
    return stamp.local().toInstant(offsets.get(0)).truncatedTo(ChronoUnit.SECONDS);
  }

  private static Mix mix(JsonFile entry) {
    JsonFile shares = entry.withKeys(KINDS);
    Map<BidKind, Double> weights = new EnumMap<>(BidKind.class);
    for (BidKind kind : BidKind.values()) {
      shares
          .get(kind.label())
          .ifPresent(share -> weights.put(kind, share.number(0, Population.MAX_PROSUMERS)));
    }
    if (weights.values().stream().noneMatch(weight -> weight > 0)) {
      throw entry.refuse("needs a share above zero");
    }
    return new Mix(weights);
  }
}
