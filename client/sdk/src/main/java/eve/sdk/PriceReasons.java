package eve.sdk;

import eve.genesis.Charter;
import eve.grid.PlannedLimits;
import eve.pricing.BusPrices;
import eve.wire.GridResult;
import eve.wire.GridViolations.Violation;
import eve.wire.PriceRow;
import eve.wire.WindowRecord;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** Says in words why a bus's prices differ from the source's, and so from its neighbours'. */
final class PriceReasons {
  /** What four decimals would show as nothing. */
  private static final double LEAST_EFFECT = 5e-5;

  private static final int MOST_OWN = 6;
  private static final int MOST_ELSEWHERE = 3;
  private static final DateTimeFormatter CLOCK = DateTimeFormatter.ofPattern("HH:mm", Locale.ROOT);

  private static final DateTimeFormatter EXACT_CLOCK =
      DateTimeFormatter.ofPattern("HH:mm:ss", Locale.ROOT);

  private final Charter charter;
  private final WindowRecord record;
  private final ZoneId zone;
  private final List<Price> times;
  private final Optional<GridResult.Bus> own;

  /**
   * For each bus, how much of the price of its rating, and of its voltage limit, reaches this one.
   */
  private final double[] ofRatings;

  private final double[] ofVoltages;

  /**
   * One limit in intervals that follow one another, with the most that it adds to the bus's price.
   */
  private record Spell(
      GridResult.Limit first, int end, boolean broken, double price, double effect) {}

  /** Bus 0 stands for a reader who has none. */
  PriceReasons(Charter charter, WindowRecord record, int bus, ZoneId zone) {
    this.charter = charter;
    this.record = record;
    this.zone = zone;
    times = Plans.prices(charter.genesis(), record, 0);
    own = BusPrices.of(record.getClearing(), bus);
    PlannedLimits limits = new PlannedLimits(charter.feeder(), 0);
    int index = own.isPresent() ? charter.feeder().indexOf(bus) : 0;
    ofRatings = limits.relievedKw(PriceRow.Kind.FORWARD, index);
    ofVoltages = limits.relievedKw(PriceRow.Kind.LOW_VOLTAGE, index);
  }

  List<String> sentences() {
    List<Spell> spells = spells();
    List<Spell> felt = spells.stream().filter(spell -> spell.effect() >= LEAST_EFFECT).toList();
    List<String> sentences = new ArrayList<>();
    double error = record.getClearing().getGrid().getPriceError();
    if (error > BusPrices.MOST_ERROR) {
      sentences.add(
          String.format(
              Locale.ROOT,
              "A bus's price may be off by up to %.0f%%, since the final schedules differ from the drafts that set it.",
              100 * error));
    }
    for (Spell spell : chief(felt, Comparator.comparingDouble(Spell::effect), MOST_OWN)) {
      sentences.add(
          String.format(
              Locale.ROOT,
              "%s, which %s your price by up to %.4f per kWh.",
              describe(spell),
              spell.first().getByFeeding() ? "lowers" : "raises",
              spell.effect()));
    }
    if (felt.size() > MOST_OWN) {
      sentences.add("Other limits move your price by less.");
    }
    own.flatMap(this::losses).ifPresent(sentences::add);
    List<Spell> others = spells.stream().filter(spell -> !felt.contains(spell)).toList();
    for (Spell spell :
        chief(
            others,
            Comparator.comparingDouble(Spell::price),
            own.isPresent() ? MOST_ELSEWHERE : MOST_OWN)) {
      sentences.add(
          describe(spell)
              + (spell.first().getByFeeding()
                  ? ", which lowers the prices "
                  : ", which raises the prices ")
              + (isLine(spell.first()) ? "behind it" : "near it")
              + (own.isPresent() ? ", but not yours." : "."));
    }
    return List.copyOf(sentences);
  }

  private static List<Spell> chief(List<Spell> spells, Comparator<Spell> weight, int most) {
    return spells.stream()
        .sorted(weight.reversed())
        .limit(most)
        .sorted(Comparator.comparingInt(spell -> spell.first().getInterval()))
        .toList();
  }

  private List<Spell> spells() {
    List<Spell> spells = new ArrayList<>();
    for (GridResult.Limit limit : record.getClearing().getGrid().getLimitsList()) {
      double effect = effect(limit);
      Spell before =
          spells.stream()
              .filter(spell -> continues(spell, limit))
              .findFirst()
              .orElse(new Spell(limit, 0, limit.getBroken(), 0, 0));
      spells.remove(before);
      spells.add(
          new Spell(
              before.first(),
              limit.getInterval() + 1,
              before.broken(),
              Math.max(before.price(), limit.getPricePerKwh()),
              Math.max(before.effect(), effect)));
    }
    return spells;
  }

  /** Its share of what limits of its kind add to the bus's price, by how far each one reaches. */
  private double effect(GridResult.Limit limit) {
    double all =
        record.getClearing().getGrid().getLimitsList().stream()
            .filter(
                other ->
                    other.getInterval() == limit.getInterval() && isLine(other) == isLine(limit))
            .mapToDouble(other -> other.getByFeeding() ? -reach(other) : reach(other))
            .sum();
    double part =
        own.map(
                bus ->
                    BusPrices.part(
                        isLine(limit) ? bus.getCongestionList() : bus.getVoltageList(),
                        limit.getInterval()))
            .orElse(0.0);
    // Limits that pull both ways can leave no sum to share by.
    return reach(limit) * (Math.abs(part - all) < Math.abs(all) ? part / all : 1);
  }

  private double reach(GridResult.Limit limit) {
    return limit.getPricePerKwh()
        * (isLine(limit) ? ofRatings : ofVoltages)[charter.feeder().indexOf(limit.getBus())];
  }

  private static String clock(ZonedDateTime time) {
    return (time.getSecond() == 0 ? CLOCK : EXACT_CLOCK).format(time);
  }

  private static boolean continues(Spell spell, GridResult.Limit limit) {
    GridResult.Limit first = spell.first();
    return spell.end() == limit.getInterval()
        && first.getBus() == limit.getBus()
        && first.getKind() == limit.getKind()
        && first.getByFeeding() == limit.getByFeeding()
        && spell.broken() == limit.getBroken();
  }

  private static boolean isLine(GridResult.Limit limit) {
    return limit.getKind() == Violation.Kind.OVERLOAD;
  }

  private String describe(Spell spell) {
    GridResult.Limit limit = spell.first();
    String state;
    if (isLine(limit)) {
      state =
          (spell.broken() ? "overloaded" : "full")
              + (limit.getByFeeding() ? " with power that is fed in" : "");
    } else if (spell.broken()) {
      state = limit.getByFeeding() ? "too high" : "too low";
    } else {
      state = limit.getByFeeding() ? "as high as it may be" : "as low as it may be";
    }
    return (isLine(limit) ? "The line to bus " : "The voltage at bus ")
        + limit.getBus()
        + (times.get(limit.getInterval()).binding() ? " is " : " is expected to be ")
        + state
        + " from "
        + clock(times.get(limit.getInterval()).start().atZone(zone))
        + " to "
        + clock(times.get(spell.end() - 1).end().atZone(zone));
  }

  private Optional<String> losses(GridResult.Bus bus) {
    double most =
        IntStream.range(0, record.getPricesCount())
            .mapToObj(t -> BusPrices.ofLosses(record.getClearing(), bus, t))
            .max(Comparator.comparingDouble(Math::abs))
            .orElse(0.0);
    return Math.abs(most) < LEAST_EFFECT
        ? Optional.empty()
        : Optional.of(
            String.format(
                Locale.ROOT,
                "Losses on the way to bus %d %s your price by up to %.4f per kWh.",
                bus.getBus(),
                most > 0 ? "raise" : "lower",
                Math.abs(most)));
  }
}
