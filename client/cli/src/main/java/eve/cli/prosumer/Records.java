package eve.cli.prosumer;

import eve.network.community.OwnBills;
import eve.sdk.EveClient;
import eve.wire.Statement;

/** A prosumer's sealed records. */
final class Records {
  private Records() {}

  static Statement own(EveClient client, long window) {
    return OwnBills.statement(client, window).join();
  }
}
