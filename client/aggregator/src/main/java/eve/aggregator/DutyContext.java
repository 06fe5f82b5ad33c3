package eve.aggregator;

import com.google.protobuf.Parser;
import eve.billing.Sealer;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.sdk.UnavailableException;
import eve.wire.AggregatorStanding;
import eve.wire.Audit;
import eve.wire.Audits;
import eve.wire.ChargePost;
import eve.wire.Charges;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Rules;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.ZoneAccount;
import eve.wire.ZoneQuery;
import eve.wire.ZoneVerification;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;

/** What each of an aggregator's duties works with. Immutable. */
record DutyContext(EveClient client, Outbox outbox, Sealer sealer) {
  /** Small enough that a transaction does not hold up a round of another window. */
  private static final int CHUNK_BYTES = 128 << 10;

  String name() {
    return client.identity().id();
  }

  int zone() {
    return Charter.zoneNamed(name());
  }

  Charter charter(long window) {
    return client.charter(window).join();
  }

  /** Returns the rules of genesis: all but the rates, which each window records, hold for ever. */
  Rules rules() {
    return client.network().genesis().getRules();
  }

  List<Statement> statements(long window, StatementsQuery.Part part) {
    return new Aggregator(client).statements(window, part).join();
  }

  <T> T ask(Query.Builder query, Parser<T> answer) {
    return client.query(query, answer).join();
  }

  ZoneQuery own(long window) {
    return ZoneQuery.newBuilder().setAggregator(name()).setWindow(window).build();
  }

  AggregatorStanding standing() {
    return ask(
        Query.newBuilder().setStanding(Name.newBuilder().setId(name())),
        AggregatorStanding.parser());
  }

  ZoneAccount account(long window) {
    return new Admin(client).zoneAccount(window, name()).join();
  }

  ZoneVerification verification(long window) {
    return ask(Query.newBuilder().setZoneVerification(own(window)), ZoneVerification.parser());
  }

  List<Audit> audits(Audit.Outcome... outcomes) {
    return ask(Query.newBuilder().setAudits(Empty.getDefaultInstance()), Audits.parser())
        .getAuditsList()
        .stream()
        .filter(audit -> List.of(outcomes).contains(audit.getOutcome()))
        .toList();
  }

  /** Posts what an earlier run of this service may have posted already, or what may be too late. */
  void postOnce(Operation.Builder operation) {
    try {
      outbox.post(operation.build()).join();
    } catch (CompletionException e) {
      if (!isRefusal(e, Code.ALREADY_DONE) && !isRefusal(e, Code.WRONG_STAGE)) {
        throw e;
      }
    }
  }

  /** Posts dispatches or bills, in as many transactions as they need, and waits for all. */
  void postCharges(
      long window, List<ChargePost> charges, Function<Charges, Operation.Builder> operation) {
    List<CompletableFuture<?>> posted = new ArrayList<>();
    int first = 0;
    while (first < charges.size()) {
      int end = first;
      for (int bytes = 0;
          end < charges.size() && bytes < CHUNK_BYTES && end - first < Limits.MAX_ITEMS;
          end++) {
        bytes += charges.get(end).getSerializedSize();
      }
      posted.add(
          outbox.post(
              operation
                  .apply(
                      Charges.newBuilder()
                          .setWindow(window)
                          .addAllCharges(charges.subList(first, end))
                          .build())
                  .build()));
      first = end;
    }
    CompletableFuture.allOf(posted.toArray(CompletableFuture[]::new)).join();
  }

  /** Gives nothing where the replicas have moved what is read to their archives. */
  static <T> Optional<T> unlessArchived(Supplier<T> reading) {
    try {
      return Optional.of(reading.get());
    } catch (CompletionException e) {
      if (UnavailableException.isArchived(e)) {
        return Optional.empty();
      }
      throw e;
    }
  }

  static boolean isRefusal(CompletionException failure, Code code) {
    return failure.getCause() instanceof RefusedException refused && refused.code() == code;
  }
}
