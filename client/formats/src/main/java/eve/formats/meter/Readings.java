package eve.formats.meter;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A list of readings in about three bytes each, so that a month of 10,000 meters fits in memory. It
 * keeps only how a reading differs from what the two before it foretell. Belongs to one thread.
 */
final class Readings {
  /** Of one series; they are unpacked together. */
  static final int MAX_COUNT = 2_000_000;

  /** The start, the length, the line and the origin, each with a bit that says it is written. */
  private static final int FIELDS = 4;

  private static final int LONGEST_ENTRY = 1 + 10 * (FIELDS + 1);
  private static final int RECENT_ORIGINS = 8;

  /** A value is a whole number of one of these, unless it is zero or is written bit for bit. */
  private static final double[] PER_UNIT = {0, 1e3, 1e6};

  private final List<Reading.Origin> origins = new ArrayList<>(1);
  private final long[] last = new long[FIELDS];
  private final long[] steps = new long[FIELDS];
  private byte[] bytes = new byte[LONGEST_ENTRY];
  private int size;
  private int count;

  static Readings of(List<Reading> readings) {
    Readings packed = new Readings();
    readings.forEach(packed::add);
    packed.bytes = Arrays.copyOf(packed.bytes, packed.size);
    return packed;
  }

  int count() {
    return count;
  }

  void add(Reading reading) {
    if (size + LONGEST_ENTRY > bytes.length) {
      bytes = Arrays.copyOf(bytes, size + size / 4 + 2 * LONGEST_ENTRY);
    }
    int head = size++;
    int flags =
        put(0, reading.start())
            | put(1, reading.millis())
            | put(2, reading.line())
            | put(3, placeOf(reading.origin()));
    double value = reading.value();
    int scale = value == 0 ? 0 : 1;
    while (scale > 0 && scale < PER_UNIT.length && !isWhole(value, PER_UNIT[scale])) {
      scale++;
    }
    if (reading.isEmpty()) {
      scale++;
    } else if (scale > 0) {
      write(
          scale < PER_UNIT.length
              ? Math.round(value * PER_UNIT[scale])
              : Double.doubleToLongBits(value));
    }
    bytes[head] = (byte) (flags | scale << FIELDS);
    count++;
  }

  private static boolean isWhole(double value, double perUnit) {
    return (double) Math.round(value * perUnit) / perUnit == value;
  }

  private int put(int field, long value) {
    long step = value - last[field];
    long change = step - steps[field];
    last[field] = value;
    steps[field] = step;
    if (change == 0) {
      return 0;
    }
    write(change);
    return 1 << field;
  }

  private int placeOf(Reading.Origin origin) {
    for (int k = origins.size() - 1; k >= Math.max(0, origins.size() - RECENT_ORIGINS); k--) {
      if (origins.get(k).equals(origin)) {
        return k;
      }
    }
    origins.add(origin);
    return origins.size() - 1;
  }

  private void write(long signed) {
    long rest = (signed << 1) ^ (signed >> 63);
    for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
      bytes[size++] = (byte) (rest | 0x80);
    }
    bytes[size++] = (byte) rest;
  }

  private long read(int[] at) {
    long rest = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = bytes[at[0]++];
      rest |= (next & 0x7fL) << shift;
      if (next >= 0) {
        return (rest >>> 1) ^ -(rest & 1);
      }
    }
  }

  /** In the order in which they were added. */
  List<Reading> unpack() {
    List<Reading> readings = new ArrayList<>(count);
    long[] fields = new long[FIELDS];
    long[] by = new long[FIELDS];
    int[] at = {0};
    while (at[0] < size) {
      int head = bytes[at[0]++];
      for (int field = 0; field < FIELDS; field++) {
        by[field] += (head >> field & 1) == 0 ? 0 : read(at);
        fields[field] += by[field];
      }
      int scale = head >> FIELDS;
      double value = scale == 0 ? 0 : Double.NaN;
      if (scale > 0 && scale <= PER_UNIT.length) {
        value =
            scale < PER_UNIT.length
                ? (double) read(at) / PER_UNIT[scale]
                : Double.longBitsToDouble(read(at));
      }
      readings.add(
          new Reading(
              fields[0], fields[0] + fields[1], value, origins.get((int) fields[3]), fields[2]));
    }
    return readings;
  }
}
