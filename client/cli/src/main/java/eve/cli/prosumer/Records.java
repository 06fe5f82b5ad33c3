package eve.cli.prosumer;

import eve.sdk.EveClient;
import eve.wire.Query;
import eve.wire.Statement;
import eve.wire.StatementQuery;

/** A prosumer's sealed records. */
final class Records {
  private Records() {}

  static Statement own(EveClient client, long window) {
    return client
        .query(
            Query.newBuilder()
                .setStatement(
                    StatementQuery.newBuilder()
                        .setProsumer(client.identity().id())
                        .setWindow(window)
                        .setReadsSettlements(true)),
            Statement.parser())
        .join();
  }
}
