package eve.contracts;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.contracts.account.Money;
import eve.contracts.state.Audience;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.Certificate;
import eve.genesis.Charter;
import eve.ledger.Application;
import eve.ledger.Execution;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.StateView;
import eve.ledger.Transaction;
import eve.ledger.UpgradeNeeded;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Notice;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.Result;
import eve.wire.Topics;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** EVE's contracts, as a replica runs them. Safe for any thread. */
public final class Contracts implements Application {
  private static final StateView NOTHING =
      new StateView() {
        @Override
        public @Nullable ByteString get(ByteString key) {
          return null;
        }

        @Override
        public void scan(
            ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {}
      };

  private final Charters.Cache cache;
  private final int newestProtocol;
  private final Execution genesis;

  /** Throws {@link IllegalArgumentException} if the network's genesis cannot found a market. */
  public Contracts(Network network) {
    this(network, Network.PROTOCOL_VERSION);
  }

  Contracts(Network network, int newestProtocol) {
    this.newestProtocol = newestProtocol;
    cache = new Charters.Cache(new Charter(network));
    State state = new State(NOTHING);
    try {
      router(state, 0).found();
    } catch (Refusal refusal) {
      throw new IllegalArgumentException("organisations: " + refusal.getMessage(), refusal);
    }
    genesis = state.overlay().finish(network.genesis().getProtocolVersion(), List.of());
  }

  @Override
  public Execution genesis() {
    return genesis;
  }

  @Override
  public Execution execute(
      long height, long timeMillis, List<Transaction> transactions, StateView view) {
    State state = new State(view);
    Router router = router(state, height);
    int protocol = router.protocolOfBlock();
    if (protocol > newestProtocol) {
      throw new UpgradeNeeded(height, protocol, newestProtocol);
    }
    Progress before = state.progress();
    router.clock().beginBlock(timeMillis);
    List<Entry> entries = new ArrayList<>();
    for (Transaction transaction : transactions) {
      Slot<Result> answered = state.answered().at(transaction.expiryMillis()).at(transaction.id());
      if (transaction.isTimely(state.timeMillis()) && !answered.exists()) {
        Result result =
            state.overlay().atomically(() -> apply(state, router, transaction), Refusal::resultOf);
        answered.put(result);
        entries.add(
            Entry.newBuilder().setTransactionId(transaction.id()).setResult(result).build());
      }
    }
    router.clock().endBlock(before);
    new Pruner(new Charters(cache, state), state).prune(transactions.size());
    return state.overlay().finish(protocol, entries);
  }

  @Override
  public Result query(SignedRead read, StateView view) {
    State state = new State(view);
    return state
        .overlay()
        .atomically(
            () ->
                accepted(
                    router(state, 0)
                        .answer(
                            Caller.of(state, read.signer()),
                            Refusal.parse(Query.parser(), read.request()))),
            Refusal::resultOf);
  }

  @Override
  public Result maySubscribe(SignedRead read, StateView view) {
    State state = new State(view);
    return state
        .overlay()
        .atomically(
            () -> {
              new AccessTable(new Charters(cache, state), state)
                  .check(
                      Caller.of(state, read.signer()),
                      Refusal.parse(Topics.parser(), read.request()));
              return Result.getDefaultInstance();
            },
            Refusal::resultOf);
  }

  @Override
  public List<ByteString> visible(SignedRead read, List<Event> events, StateView view) {
    State state = new State(view);
    return state
        .overlay()
        .atomically(
            () -> {
              Caller reader = Caller.of(state, read.signer());
              Topics topics = Refusal.parse(Topics.parser(), read.request());
              return events.stream()
                  .filter(event -> Audience.includes(event.getAudience(), reader))
                  .map(Event::getNotice)
                  .filter(notice -> Audience.wants(topics, Refusal.parse(Notice.parser(), notice)))
                  .distinct()
                  .toList();
            },
            refused -> List.of());
  }

  @Override
  public Standing standing(ByteString signer, StateView view) {
    State state = new State(view);
    return state
        .member(signer)
        .find()
        .map(
            member ->
                member.getRevoked() || state.timeMillis() > member.getValidUntilMillis()
                    ? Standing.BARRED
                    : Standing.MEMBER)
        .orElse(Standing.UNKNOWN);
  }

  @Override
  public boolean vouchesFor(Certificate certificate, StateView view) {
    return new Charters(cache, new State(view)).latest().vouchesFor(certificate);
  }

  @Override
  public int missingPosts(StateView view) {
    return router(new State(view), 0).clock().missingPosts();
  }

  @Override
  public List<String> audit(StateView view) {
    return new Money(new State(view)).audit();
  }

  private Router router(State state, long height) {
    return new Router(new Charters(cache, state), state, height);
  }

  private static Result apply(State state, Router router, Transaction transaction) {
    Refusal.require(
        transaction.expiryMillis() >= state.timeMillis(),
        Code.EXPIRED,
        "the transaction expired before it was ordered");
    return accepted(
        router.apply(
            Caller.of(state, transaction.signer()),
            Refusal.parse(Operation.parser(), transaction.operation())));
  }

  private static Result accepted(MessageLite value) {
    return Result.newBuilder().setValue(value.toByteString()).build();
  }
}
