package eve.contracts;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import eve.contracts.account.Money;
import eve.contracts.settlement.CommunityAudit;
import eve.contracts.state.Audience;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.contracts.v1.FirstOperations;
import eve.crypto.Certificate;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Application;
import eve.ledger.ContractFault;
import eve.ledger.Execution;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.ledger.Receipts;
import eve.ledger.SignedRead;
import eve.ledger.StateView;
import eve.ledger.Transaction;
import eve.ledger.UpgradeNeeded;
import eve.pricing.Quota;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Member;
import eve.wire.Notice;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.Result;
import eve.wire.Roster;
import eve.wire.Rules;
import eve.wire.Topics;
import eve.wire.TransactionBody;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** EVE's contracts, as a replica runs them. Safe for any thread. */
public final class Contracts implements Application {
  private final Charters.Cache cache;

  private final Costs costs;
  private final Execution genesis;
  private final Consumer<ContractFault> faults;

  /** Makes contracts to which a fault is fatal, for checking a genesis and for tests. */
  public Contracts(Network network) {
    this(
        network,
        fault -> {
          throw new AssertionError(fault.describe(), fault.cause());
        });
  }

  /**
   * Throws {@link IllegalArgumentException} if the network's genesis cannot found a market.
   *
   * @param faults is told of each fault, on the thread that met it
   */
  public Contracts(Network network, Consumer<ContractFault> faults) {
    this.faults = faults;
    Protocol founding = network.foundingProtocol();
    if (!founding.isSpoken()) {
      throw new IllegalArgumentException(
          "organisations: they found it at protocol version "
              + founding.version()
              + ". Install a newer release.");
    }
    // Replicas differ in which later epochs they know.
    Charter charter = new Charter(network.asFounded());
    if ((charter.genesis().getRules().hasCommunity() && !founding.servesCommunities())
        || (!charter.organisations().equals(charter.aggregators())
            && !founding.allowsPartnersWithoutZone())) {
      throw new IllegalArgumentException(
          "organisations: an older release made some of their keys, and it knows neither communities nor partners without a zone");
    }
    if (charter.genesis().hasTaps() && !founding.modelsTaps()) {
      throw new IllegalArgumentException(
          "organisations: an older release made some of their keys, and it knows no transformer with a tap");
    }
    if (charter.genesis().getRules().hasHorizonHours() && !founding.looksAhead()) {
      throw new IllegalArgumentException(
          "organisations: an older release made some of their keys, and it knows no horizon");
    }
    Rules rules = charter.genesis().getRules();
    if (rules.hasTolerances() && !founding.allowsForTheField()) {
      throw new IllegalArgumentException(
          "organisations: an older release made some of their keys, and it knows no tolerances");
    }
    if (rules.hasGridPricing()) {
      if (!founding.pricesBuses()) {
        throw new IllegalArgumentException(
            "organisations: an older release made some of their keys, and it knows no grid prices");
      }
      MarketRules.checkGridPricing(rules, charter.feeder(), rules.getGridPricing());
    }
    cache = new Charters.Cache(charter);
    costs = new Costs(charter);
    State state = new State(StateView.EMPTY);
    try {
      router(state, 0).found(founding);
    } catch (Refusal refusal) {
      throw new IllegalArgumentException("organisations: " + refusal.getMessage(), refusal);
    }
    genesis = state.overlay().finish(founding.version(), List.of());
  }

  @Override
  public Execution genesis() {
    return genesis;
  }

  @Override
  public Execution execute(
      long height, long timeMillis, List<Transaction> transactions, StateView view) {
    State state = stateAt(height, view);
    Router router = router(state, height);
    Protocol protocol = router.protocolOfBlock();
    if (!protocol.isSpoken()) {
      throw new UpgradeNeeded(height, protocol.version(), Protocol.NEWEST.version());
    }
    Progress before = state.progress();
    router.clock().beginBlock(timeMillis);
    List<Entry> entries = new ArrayList<>();
    for (Transaction transaction : transactions) {
      Slot<Result> answered = answered(state, transaction);
      if (transaction.isTimely(state.timeMillis()) && !answered.exists()) {
        Result result =
            carryOut(
                state,
                () -> "transaction " + HexFormat.of().formatHex(transaction.id().toByteArray()),
                () -> apply(state, router, transaction),
                Refusal::resultOf);
        Entry entry =
            Entry.newBuilder().setTransactionId(transaction.id()).setResult(result).build();
        answered.put(Receipts.leaf(protocol, entry).getResult());
        entries.add(entry);
      }
    }
    router.clock().endBlock(before);
    new Pruner(new Charters(cache, state), state).prune(transactions.size());
    Execution done = state.overlay().finish(protocol.version(), entries);
    return new Charters(cache, state)
        .rosters()
        .voted()
        .filter(next -> next.getFirstHeight() > height)
        .map(done::followedBy)
        .orElse(done);
  }

  private static Slot<Result> answered(State state, Transaction transaction) {
    return state.answered().at(transaction.expiryMillis()).at(transaction.id());
  }

  @Override
  public boolean remembers(Transaction transaction, StateView view) {
    return answered(new State(view), transaction).exists();
  }

  @Override
  public Result query(SignedRead read, StateView view) {
    WithHistory whole = new WithHistory(view);
    return serve(
        read,
        whole,
        (state, reader) -> {
          Query query = request(state, Query.parser(), read.request());
          whole.requireKept(state, reader, query);
          return accepted(router(state, 0).answer(reader, query));
        },
        Refusal::resultOf);
  }

  @Override
  public Result maySubscribe(SignedRead read, StateView view) {
    return serve(
        read,
        view,
        (state, reader) -> {
          new AccessTable(new Charters(cache, state), state)
              .check(reader, request(state, Topics.parser(), read.request()));
          return Result.getDefaultInstance();
        },
        Refusal::resultOf);
  }

  @Override
  public List<ByteString> visible(SignedRead read, List<Event> events, StateView view) {
    return serve(
        read,
        view,
        (state, reader) -> {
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
        .map(member -> standing(member, state))
        .orElse(Standing.UNKNOWN);
  }

  /** A replica that was removed may still ask for the epochs, which tell it so. */
  private static Standing standing(Member member, State state) {
    if (member.getRevoked() && member.getRole().equals(Role.REPLICA.label())) {
      return Standing.UNKNOWN;
    }
    return member.getRevoked() || state.timeMillis() > member.getValidUntilMillis()
        ? Standing.BARRED
        : Standing.MEMBER;
  }

  /** A member outlasts the authority that enrolled it. */
  @Override
  public boolean admits(Network network, Certificate certificate, StateView view) {
    State state = new State(view);
    Charters charters = new Charters(cache, state);
    return charters.rosters().vouchesFor(certificate)
        || (state.member(ByteString.copyFrom(certificate.signingKey().bytes())).exists()
            && (network.vouchesFor(certificate) || charters.latest().vouchesFor(certificate)));
  }

  @Override
  public Optional<Roster> roster(StateView view) {
    return new Charters(cache, new State(view)).rosters().voted();
  }

  @Override
  public Optional<ByteString> readiness(int replica, ByteString pledge, StateView view) {
    return router(new State(view), 0)
        .seating()
        .awaited(replica, pledge)
        .map(word -> Operation.newBuilder().setSayReady(word).build().toByteString());
  }

  @Override
  public long weight(Transaction transaction) {
    return costs.weight(transaction.operation());
  }

  @Override
  public Optional<Quota> quota(ByteString signer, StateView view) {
    try {
      return Optional.of(costs.quota(Caller.of(new State(view), signer)));
    } catch (Refusal noMember) {
      return Optional.empty();
    }
  }

  @Override
  public int missingPosts(StateView view) {
    return router(new State(view), 0).clock().missingPosts();
  }

  @Override
  public List<String> audit(StateView view) {
    State state = new State(view);
    return Stream.concat(
            new Money(state).audit().stream(),
            new CommunityAudit(new Charters(cache, state), state).problems().stream())
        .toList();
  }

  private State stateAt(long height, StateView view) {
    return new State(view, (work, cause) -> faults.accept(new ContractFault(height, work, cause)));
  }

  private <T> T serve(
      SignedRead read,
      StateView view,
      BiFunction<State, Caller, T> answer,
      Function<RuntimeException, T> otherwise) {
    State state = stateAt(0, view);
    return carryOut(
        state,
        () -> "a member's read",
        () -> answer.apply(state, Caller.of(state, read.signer())),
        otherwise);
  }

  /** Serves a member's request, and undoes it if it is refused or meets a fault. */
  private static <T> T carryOut(
      State state,
      Supplier<String> name,
      Supplier<T> request,
      Function<RuntimeException, T> otherwise) {
    return state
        .overlay()
        .atomically(
            request,
            failure -> {
              if (!Refusal.isMeant(failure)) {
                state.fault(name.get(), failure);
              }
              return otherwise.apply(failure);
            });
  }

  private Router router(State state, long height) {
    return new Router(new Charters(cache, state), state, height);
  }

  private static Result apply(State state, Router router, Transaction transaction) {
    Refusal.require(
        transaction.expiryMillis() >= state.timeMillis(),
        Code.EXPIRED,
        "the transaction expired before it was ordered");
    Caller caller = Caller.of(state, transaction.signer());
    if (state.protocol().refusesUnknownFields()) {
      Refusal.requireKnown(TransactionBody.parser(), transaction.signed().getBody());
    }
    return accepted(
        router.apply(
            caller,
            request(
                state,
                Operation.parser(),
                state.protocol().servesCommunities()
                    ? transaction.operation()
                    : FirstOperations.only(transaction.operation()))));
  }

  private static <T> T request(State state, Parser<T> parser, ByteString bytes) {
    if (state.protocol().refusesUnknownFields()) {
      Refusal.requireKnown(parser, bytes);
    }
    return Refusal.parse(parser, bytes);
  }

  private static Result accepted(MessageLite value) {
    return Result.newBuilder().setValue(value.toByteString()).build();
  }
}
