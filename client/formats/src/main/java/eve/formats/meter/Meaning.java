package eve.formats.meter;

import java.util.Locale;
import java.util.Optional;

/**
 * What a column's name, or a cell, says of the values that it stands for.
 *
 * @param total it calls itself the sum of others
 * @param rest the words that say none of this
 */
record Meaning(
    Way way,
    Optional<Unit> unit,
    Medium medium,
    Count count,
    Part part,
    boolean total,
    String rest) {
  static final Meaning NONE =
      new Meaning(
          Way.NONE, Optional.empty(), Medium.UNSTATED, Count.UNSTATED, Part.WHOLE, false, "");

  /** Which way the energy flows. */
  enum Way {
    NONE,
    IMPORT,
    EXPORT,
    /** The import, unless panels stand beside it and it is all that the house used. */
    USE,
    /** The export, or all that the panels made. */
    GENERATION,
    /** Such as "Lieferung", which is import from one side and export from the other. */
    EITHER,
    /** Import less export. */
    NET,
    /** What a house, or a community, supplied to itself. */
    SHARE,
    /** The words contradict each other. */
    BOTH;

    boolean isIn() {
      return this == IMPORT || this == USE;
    }

    boolean isOut() {
      return this == EXPORT || this == GENERATION;
    }

    /** The plainer of the two. */
    Way and(Way other) {
      if (this == NONE || other == NONE || this == other) {
        return this == NONE ? other : this;
      }
      if (this == SHARE || other == SHARE) {
        return SHARE;
      }
      boolean plain = this == IMPORT || this == EXPORT;
      return plain == (other == IMPORT || other == EXPORT) ? BOTH : plain ? this : other;
    }
  }

  /** What is measured. Of two that are stated, the later one here holds. */
  enum Medium {
    UNSTATED,
    ELECTRICITY,
    NOT_ACTIVE_ENERGY,
    NOT_ELECTRICITY,
    THE_SUM_OF_OTHERS,
    /** Rows in whose place an option names others. */
    NOT_NAMED;

    boolean counts() {
      return this == UNSTATED || this == ELECTRICITY;
    }

    String reason() {
      return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
  }

  /** How plainly a name speaks of a running total. */
  enum Count {
    UNSTATED,
    PERHAPS,
    REGISTER
  }

  /** Both together; this one's unit goes first. */
  Meaning and(Meaning other) {
    return new Meaning(
        way.and(other.way),
        unit.or(other::unit),
        medium.compareTo(other.medium) > 0 ? medium : other.medium,
        count.compareTo(other.count) > 0 ? count : other.count,
        part.and(other.part),
        total || other.total,
        (rest + " " + other.rest).strip());
  }

  Meaning with(Way other) {
    return new Meaning(other, unit, medium, count, part, total, rest);
  }

  Meaning with(Medium other) {
    return new Meaning(way, unit, other, count, part, total, rest);
  }

  Meaning withUnit(Optional<Unit> other) {
    return new Meaning(way, other, medium, count, part, total, rest);
  }

  Meaning with(Part other) {
    return new Meaning(way, unit, medium, count, other, total, rest);
  }

  Meaning withRest(String words) {
    return new Meaning(way, unit, medium, count, part, total, words);
  }

  /** Tells whether it says which way the energy flows, or that it does not count. */
  boolean isTelling() {
    return way != Way.NONE || !medium.counts();
  }
}
