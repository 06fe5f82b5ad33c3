package eve.bids;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** The kinds of asset that can bid. */
public enum BidKind {
  LOAD,
  RENEWABLE,
  GRID,
  EV,
  APPLIANCE,
  STORAGE,
  THERMOSTAT,
  HOUSEHOLD;

  /** The name used in files and certificates, such as {@code ev}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The kind with this label, if there is one. */
  public static Optional<BidKind> ofLabel(String label) {
    return Arrays.stream(values()).filter(kind -> kind.label().equals(label)).findFirst();
  }
}
