package eve.crypto;

import java.util.Arrays;
import java.util.Locale;

/** What a certificate's holder is to the network. */
public enum Role {
  ADMIN,
  AGGREGATOR,
  PROSUMER,
  METER,
  REPLICA;

  /** Returns the name that certificates and messages use. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  static Role ofLabel(String label) {
    return Arrays.stream(values())
        .filter(role -> role.label().equals(label))
        .findAny()
        .orElseThrow(() -> new CryptoException("the certificate names an unknown role"));
  }
}
