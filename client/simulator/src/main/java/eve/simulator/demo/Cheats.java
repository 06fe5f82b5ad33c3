package eve.simulator.demo;

import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.ledger.Limits;
import eve.sdk.internal.Spelling;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.cheats.PricingCheat;
import eve.simulator.grid.FieldSimulator;
import eve.simulator.population.Population;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The cheats of one run, as {@code --cheat} names them. */
public final class Cheats {
  /** The forms, for help and for errors. */
  public static final String FORMS =
      "lie:aggK, shade:aggK, theft:BUS:KW, silent:aggK, rogue:aggK[:KIND], dead:COUNT, late:aggK[:MINUTES], ignore:PROSUMER, overstate:PROSUMER, overcharge:aggK";

  private static final Pattern WINDOWS = Pattern.compile("([1-9]\\d{0,5})(?:-(\\d{1,6}))?");

  final Set<String> liars = ConcurrentHashMap.newKeySet();
  final Set<String> silent = ConcurrentHashMap.newKeySet();
  final Set<String> overchargers = ConcurrentHashMap.newKeySet();
  final Map<String, PricingCheat> rogues = new ConcurrentHashMap<>();
  final List<MeterCheat> readings = new ArrayList<>();
  final Set<String> deadMeters = ConcurrentHashMap.newKeySet();
  final Set<String> ignorers = ConcurrentHashMap.newKeySet();
  final Set<String> overstaters = ConcurrentHashMap.newKeySet();

  private final Feeder feeder;
  private final Population population;
  private final List<String> planned;

  /** Reads the cheats; throws {@link BadInputException} for one that does not fit the market. */
  public Cheats(List<String> texts, Feeder feeder, Population population) {
    this.feeder = feeder;
    this.population = population;
    planned = List.copyOf(texts);
    replaceWith(texts);
  }

  /** Keeps to the cheats that are planned for a window. Call it between windows. */
  void enter(long window) {
    if (planned.stream().anyMatch(text -> text.contains("@"))) {
      replaceWith(planned.stream().filter(text -> windowsOf(text).test(window)).toList());
    }
  }

  /** Reads the {@code @5} or {@code @5-8} at a cheat's end. Without it, a cheat lasts the run. */
  private static LongPredicate windowsOf(String text) {
    if (!text.contains("@")) {
      return window -> true;
    }
    Matcher range = WINDOWS.matcher(text.substring(text.lastIndexOf('@') + 1).replace(" ", ""));
    String form = "a window or a range must follow the @, such as @5 or @5-8.";
    require(range.matches(), form);
    long first = Long.parseLong(range.group(1));
    long last = range.group(2) == null ? first : Long.parseLong(range.group(2));
    require(first <= last, form);
    return window -> window >= first && window <= last;
  }

  /** Changes the cheats. The aggregators' threads may be reading them meanwhile. */
  public void replaceWith(List<String> texts) {
    Stream.of(
            liars,
            silent,
            overchargers,
            rogues.keySet(),
            readings,
            deadMeters,
            ignorers,
            overstaters)
        .forEach(Collection::clear);
    for (String text : texts) {
      try {
        windowsOf(text);
        String cheat = text.contains("@") ? text.substring(0, text.lastIndexOf('@')) : text;
        add(
            Arrays.stream(cheat.toLowerCase(Locale.ROOT).split(":", -1))
                .map(String::strip)
                .toList());
      } catch (NumberFormatException e) {
        throw new BadInputException(
            "--cheat " + text + ": expected a number. The forms are " + FORMS + ".", e);
      } catch (IllegalArgumentException e) {
        throw new BadInputException("--cheat " + text + ": " + e.getMessage(), e);
      }
    }
  }

  /** Tells whether some round will have to wait for its time-out. */
  public boolean causeTimeOuts() {
    return !silent.isEmpty() || rogues.containsValue(PricingCheat.SILENT);
  }

  boolean needGridPrices() {
    return rogues.values().stream().anyMatch(PricingCheat::isAboutTables);
  }

  /** Tells whether a clock is late, as it can be only in the field. */
  public boolean needTheField() {
    return readings.stream().anyMatch(MeterCheat.Late.class::isInstance);
  }

  boolean needAFeeder() {
    return !liars.isEmpty() || !readings.isEmpty();
  }

  private void add(List<String> words) {
    String subject = words.size() > 1 ? words.get(1) : "";
    switch (words.get(0) + "/" + (words.size() - 1)) {
      case "lie/1" -> liars.add(aggregator(subject));
      case "silent/1" -> silent.add(aggregator(subject));
      case "overcharge/1" -> overchargers.add(aggregator(subject));
      case "shade/1" -> readings.add(new MeterCheat.Shade(zone(subject)));
      case "late/1" -> readings.add(late(zone(subject), 10));
      case "late/2" -> readings.add(late(zone(subject), Integer.parseInt(words.get(2))));
      case "theft/2" ->
          readings.add(theft(Integer.parseInt(subject), Double.parseDouble(words.get(2))));
      case "rogue/1" -> rogues.put(aggregator(subject), PricingCheat.FALSE_BOUND);
      case "rogue/2" -> rogues.put(aggregator(subject), rogue(words.get(2)));
      case "dead/1" -> killMeters(Integer.parseInt(subject));
      case "ignore/1" -> ignorers.add(prosumer(subject));
      case "overstate/1" -> overstaters.add(prosumer(subject));
      case "none/0" -> {}
      default ->
          throw new IllegalArgumentException(
              "the forms are "
                  + FORMS
                  + "."
                  + Spelling.nearest(
                          words.get(0), List.of(FORMS.replaceAll(":[^,]*", "").split(", ")))
                      .filter(near -> !near.equals(words.get(0)))
                      .map(near -> " Did you mean " + near + "?")
                      .orElse(""));
    }
  }

  private String aggregator(String name) {
    return Charter.nameOf(zone(name));
  }

  private int zone(String name) {
    return IntStream.rangeClosed(1, feeder.zoneCount())
        .filter(zone -> Charter.nameOf(zone).equals(name))
        .findAny()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "the aggregators are agg1 to " + Charter.nameOf(feeder.zoneCount()) + "."));
  }

  private String prosumer(String id) {
    List<String> ids = population.prosumers().stream().map(prosumer -> prosumer.id()).toList();
    return ids.stream()
        .filter(id::equalsIgnoreCase)
        .findAny()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "there is no such prosumer. " + Spelling.hint(id, ids)));
  }

  private MeterCheat theft(int bus, double kw) {
    List<Integer> loadBuses =
        IntStream.range(0, feeder.size())
            .filter(feeder::isLoadBus)
            .map(feeder::id)
            .sorted()
            .boxed()
            .toList();
    require(
        loadBuses.contains(bus),
        "bus "
            + bus
            + " has no load. Among those that have are "
            + loadBuses.stream()
                .sorted(Comparator.comparingInt(other -> Math.abs(other - bus)))
                .limit(5)
                .sorted()
                .toList()
            + ".");
    require(kw > 0 && kw <= Limits.MAX_POWER_KW, "the stolen power must be above zero.");
    return new MeterCheat.Theft(bus, kw);
  }

  private static MeterCheat late(int zone, int minutes) {
    int most = FieldSimulator.MOST_LATE_SECONDS / 60;
    require(minutes >= 1 && minutes <= most, "a clock can be from 1 to " + most + " minutes late.");
    return new MeterCheat.Late(zone, 60 * minutes);
  }

  private static PricingCheat rogue(String kind) {
    return Arrays.stream(PricingCheat.values())
        .filter(cheat -> cheat.name().equalsIgnoreCase(kind.replace('-', '_')))
        .findAny()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "the kinds are "
                        + Arrays.toString(PricingCheat.values()).toLowerCase(Locale.ROOT)
                        + "."));
  }

  /** Spreads them evenly over the population, and so over the feeder. */
  private void killMeters(int count) {
    int all = population.prosumers().size();
    require(count >= 1 && count <= all, "there are " + all + " meters.");
    for (long k = 0; k < count; k++) {
      deadMeters.add(population.prosumers().get((int) (k * all / count)).meterId());
    }
  }

  private static void require(boolean holds, String problem) {
    if (!holds) {
      throw new IllegalArgumentException(problem);
    }
  }
}
