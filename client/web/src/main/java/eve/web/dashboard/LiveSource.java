package eve.web.dashboard;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.sdk.EveException;
import eve.sdk.Prosumer;
import eve.sdk.RefusedException;
import eve.web.server.Denial;
import eve.wire.Account;
import eve.wire.Code;
import eve.wire.Name;
import eve.wire.Query;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import eve.wire.StatementsQuery;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.regex.Pattern;

/** Reads each document from the ledger, signed as its viewer, so the ledger's access rules hold. */
public final class LiveSource implements Source {
  private static final Pattern TRANSACTION_ID = Pattern.compile("[0-9a-fA-F]{64}");

  private final EveClient shared;
  private final Map<String, Identity> viewers = new LinkedHashMap<>();

  public LiveSource(EveClient shared, List<Identity> identities) {
    this.shared = shared;
    identities.forEach(identity -> viewers.put(identity.id(), identity));
  }

  @Override
  public ByteString read(String viewer, Address address) {
    try {
      return Json.gzip(document(viewer, address));
    } catch (CompletionException e) {
      if (e.getCause() instanceof RefusedException refusal) {
        throw new Denial(
            refusal.code() == Code.NOT_FOUND ? Denial.NOT_FOUND : Denial.FORBIDDEN,
            "The ledger says: " + refusal.getMessage());
      }
      if (e.getCause() instanceof EveException silence) {
        throw new Denial(Denial.UNAVAILABLE, "The ledger does not answer: " + silence.getMessage());
      }
      throw e;
    }
  }

  public JsonNode viewers() {
    ArrayNode json = Json.array();
    for (Identity identity : viewers.values()) {
      Attributes attributes = identity.certificate().attributes();
      json.addObject()
          .put("id", attributes.id())
          .put("role", attributes.role().label())
          .put("aggregator", attributes.aggregator());
    }
    return json;
  }

  public EveClient clientOf(String viewer) {
    Identity identity = viewers.get(viewer);
    if (identity == null) {
      throw new Denial(Denial.FORBIDDEN, "This dashboard does not hold that identity.");
    }
    return shared.as(identity);
  }

  /** Returns all of an aggregator's statements, opened. */
  public static List<ObjectNode> statements(
      EveClient aggregator, Charter charter, long window, StatementsQuery.Part part) {
    SealedDocuments sealed = new SealedDocuments(aggregator, charter, window);
    return new Aggregator(aggregator)
        .statements(window, part).join().stream().map(sealed::open).toList();
  }

  private JsonNode document(String viewer, Address address) {
    EveClient client = address.kind() == Address.Kind.VIEWERS ? shared : clientOf(viewer);
    PublicDocuments global = new PublicDocuments(client);
    long number = address.number();
    return switch (address.kind()) {
      case VIEWERS -> viewers();
      case WINDOW -> global.window(number);
      case HISTORY -> global.history(number);
      case LAYOUT -> PublicDocuments.layout(global.charter(number));
      case ZONES -> global.zones(global.charter(number), number);
      case BOOKS -> global.books();
      case KINDS -> {
        Charter charter = global.charter(number);
        yield SealedDocuments.kinds(
            statements(client, charter, number, StatementsQuery.Part.MARKET), charter.intervals());
      }
      case PROSUMERS ->
          Json.array()
              .addAll(
                  statements(client, global.charter(number), number, StatementsQuery.Part.WHOLE));
      case STATEMENT -> statement(client, global.charter(number), number, address.subject());
      case RECEIPT -> PublicDocuments.receipt(client.receipt(idOf(address.subject())).join());
    };
  }

  private static JsonNode statement(EveClient client, Charter charter, long window, String id) {
    Query.Builder statement =
        Query.newBuilder()
            .setStatement(
                StatementQuery.newBuilder()
                    .setProsumer(id)
                    .setWindow(window)
                    .setReadsSettlements(true));
    Query.Builder balance = Query.newBuilder().setBalance(Name.newBuilder().setId(id));
    ObjectNode json =
        new SealedDocuments(client, charter, window)
            .open(client.query(statement, Statement.parser()).join())
            .put(
                "balance_micros",
                client.query(balance, Account.parser()).join().getBalanceMicros());
    if (json.has("bill") && id.equals(client.identity().id())) {
      new Prosumer(client)
          .bill(window)
          .join()
          .ifPresent(bill -> SealedDocuments.noteCheck(json, bill));
    }
    return json;
  }

  private static ByteString idOf(String hex) {
    if (!TRANSACTION_ID.matcher(hex).matches()) {
      throw new Denial(Denial.BAD_REQUEST, "A transaction's id has 64 hexadecimal digits.");
    }
    return ByteString.fromHex(hex);
  }
}
