package eve.cli.console;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Micros;
import eve.sdk.EveClient;
import java.math.BigDecimal;

/**
 * Amounts of money as a network's people read them.
 *
 * @param currency empty unless the network is a community
 */
public record Amounts(String currency) {
  private static final int LEAST_DECIMALS = 2;

  public static Amounts of(EveClient client) {
    return new Amounts(client.rules().join().getCommunity().getCurrency());
  }

  public boolean isCommunity() {
    return !currency.isEmpty();
  }

  /** Never rounds. */
  public String text(long micros) {
    if (!isCommunity()) {
      return Micros.text(micros);
    }
    BigDecimal exact = new BigDecimal(Micros.text(micros)).stripTrailingZeros();
    return exact.setScale(Math.max(LEAST_DECIMALS, exact.scale())).toPlainString() + " " + currency;
  }

  /** Returns a document that names the currency, if there is one. */
  public ObjectNode document() {
    return isCommunity() ? Output.object().put("currency", currency) : Output.object();
  }
}
