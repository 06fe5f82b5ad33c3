package eve.grid;

import java.util.OptionalInt;

/** A feeder, its zones or a sensor were refused. The message gives the reason. */
public final class InvalidGridException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  private final int bus;

  public InvalidGridException(String reason) {
    this(0, reason);
  }

  InvalidGridException(int bus, String reason) {
    super(reason);
    this.bus = bus;
  }

  /** The id of the bus at which the fault shows, if there is one. */
  public OptionalInt bus() {
    return bus == 0 ? OptionalInt.empty() : OptionalInt.of(bus);
  }
}
