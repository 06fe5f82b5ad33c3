package eve.web.dashboard;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.Labels;
import eve.genesis.Charter;
import eve.network.community.OwnBills;
import eve.network.community.ZoneSavings;
import eve.network.health.Chores;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.sdk.EveException;
import eve.sdk.Prosumer;
import eve.sdk.RefusedException;
import eve.sdk.UnavailableException;
import eve.web.server.Denial;
import eve.wire.Account;
import eve.wire.Code;
import eve.wire.Name;
import eve.wire.Query;
import eve.wire.StatementsQuery;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Reads each document from the ledger, signed as its viewer, so the ledger's access rules hold. */
public final class LiveSource implements Source {
  private static final Pattern TRANSACTION_ID = Pattern.compile("[0-9a-fA-F]{64}");

  private final EveClient shared;
  private final Map<String, Identity> viewers = new LinkedHashMap<>();

  private final Map<String, ZoneSavings> savings = new ConcurrentHashMap<>();
  private final Function<ByteString, Optional<String>> transactions;

  /** The function says what a transaction did, by its id, where that is known. */
  public LiveSource(
      EveClient shared,
      List<Identity> identities,
      Function<ByteString, Optional<String>> transactions) {
    this.shared = shared;
    this.transactions = transactions;
    identities.forEach(identity -> viewers.put(identity.id(), identity));
  }

  @Override
  public ByteString read(String viewer, Address address) {
    return Json.gzip(orDenial(() -> document(viewer, address)));
  }

  /** Reads from the ledger, and turns its refusal or its silence into a {@link Denial}. */
  public static <T> T orDenial(Supplier<T> read) {
    try {
      return read.get();
    } catch (CompletionException e) {
      if (e.getCause() instanceof RefusedException refusal) {
        throw new Denial(
            refusal.code() == Code.NOT_FOUND ? Denial.NOT_FOUND : Denial.FORBIDDEN,
            "The ledger says: " + refusal.getMessage());
      }
      if (UnavailableException.isArchived(e)) {
        throw new Denial(
            Denial.NOT_FOUND,
            "This has left the replicas for their archives. 'eve bill' and 'eve export' read those with --archive.");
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

  /** Reads a document as the viewer. */
  public JsonNode document(String viewer, Address address) {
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
      case RECEIPT -> {
        ByteString id = idOf(address.subject());
        yield PublicDocuments.receipt(client.receipt(id).join(), transactions.apply(id));
      }
      case HOME -> new HomeDocument(client, address.subject()).of(number);
      case MONTH ->
          CommunityDocuments.month(
              client,
              number,
              colleague(client, Role.AGGREGATOR)
                  .filter(aggregator -> !aggregator.identity().id().equals(Charter.UTILITY))
                  .map(
                      aggregator ->
                          savings.computeIfAbsent(
                              aggregator.identity().id(), name -> new ZoneSavings(aggregator))));
      case CHORES -> chores(client);
    };
  }

  /** Returns the identity with this role that is held for a staff member's organisation. */
  private Optional<EveClient> colleague(EveClient staff, Role role) {
    Attributes own = staff.identity().certificate().attributes();
    if (own.role() != Role.ADMIN && own.role() != Role.AGGREGATOR) {
      throw new Denial(Denial.FORBIDDEN, "Only aggregators and admins may read this.");
    }
    return viewers.values().stream()
        .filter(
            other ->
                other.certificate().attributes().role() == role
                    && other.certificate().attributes().aggregator().equals(own.aggregator()))
        .findFirst()
        .map(shared::as);
  }

  private JsonNode chores(EveClient staff) {
    Chores chores =
        new Chores(staff, colleague(staff, Role.ADMIN), colleague(staff, Role.AGGREGATOR));
    ObjectNode json = Json.object();
    ArrayNode topics = json.putArray("topics");
    for (Chores.Topic topic : chores.topics()) {
      topic
          .lines()
          .forEach(
              topics
                      .addObject()
                      .put("name", topic.name())
                      .put("state", Labels.label(topic.state()))
                      .putArray("lines")
                  ::add);
    }
    chores.covered().forEach(json.putArray("covered")::add);
    return json;
  }

  private static JsonNode statement(EveClient client, Charter charter, long window, String id) {
    Query.Builder balance = Query.newBuilder().setBalance(Name.newBuilder().setId(id));
    ObjectNode json =
        new SealedDocuments(client, charter, window)
            .open(OwnBills.statement(client, id, window).join())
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
