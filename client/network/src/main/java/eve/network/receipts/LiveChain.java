package eve.network.receipts;

import com.google.protobuf.ByteString;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.network.health.HealthCheck;
import eve.network.health.Turnout;
import eve.sdk.Connection;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.sdk.UnavailableException;
import eve.wire.Code;
import eve.wire.Header;
import eve.wire.ReadBody;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The chain of a running network, as one member may ask it. One thread at a time may use it. */
final class LiveChain implements PresentChain, AutoCloseable {
  private static final Duration STATUS_PATIENCE = Duration.ofSeconds(5);
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Duration READ_LIFETIME = Duration.ofMinutes(3);
  private static final int MAX_REMEMBERED = 10_000;

  /** An enrolled key is never forgotten, so one that is unknown has done nothing on this chain. */
  private static final List<Code> ABSENT = List.of(Code.NOT_FOUND, Code.UNKNOWN_IDENTITY);

  private final Connection connection;
  private final EveClient client;
  private final long height;
  private final Map<Long, Header> headers = new HashMap<>();

  /** Once the network has not answered in time, it is not waited for again. */
  private @Nullable Unknown outage;

  LiveChain(Network network, Identity asker) {
    connection = new Connection(network, asker);
    client = EveClient.over(connection, asker).withTimeout(PATIENCE);
    Turnout turnout = new HealthCheck(client.withTimeout(STATUS_PATIENCE)).turnout();
    // No higher than a correct replica is.
    height =
        turnout.answers().stream()
            .flatMap(Optional::stream)
            .map(ReplicaStatus::getHeight)
            .sorted(Comparator.reverseOrder())
            .skip(client.network().faults())
            .findFirst()
            .orElse(0L);
    if (!turnout.decides()) {
      outage = new Unknown(turnout.summary() + " 'eve status' says more.", false);
    }
  }

  @Override
  public long height() throws Unknown {
    requireAnswering();
    return height;
  }

  @Override
  public Header header(long at) throws Unknown {
    Header header = headers.get(at);
    if (header == null) {
      requireAnswering();
      try {
        header = connection.heldHeader(emptyRead(), at, PATIENCE).join();
      } catch (CompletionException e) {
        throw unknown(e);
      }
      if (headers.size() >= MAX_REMEMBERED) {
        headers.clear();
      }
      headers.put(at, header);
    }
    return header;
  }

  @Override
  public Optional<Receipt> receipt(Identity signer, ByteString transactionId) throws Unknown {
    requireAnswering();
    try {
      return Optional.of(client.as(signer).receipt(transactionId).join());
    } catch (CompletionException e) {
      if (e.getCause() instanceof RefusedException refused && ABSENT.contains(refused.code())) {
        return Optional.empty();
      }
      throw unknown(e);
    }
  }

  /** Returns the network with the epochs that its replicas have proved. */
  Network network() {
    return client.network();
  }

  /** Returns a community's currency; nothing for another network. */
  String currency() {
    String founded = client.network().genesis().getRules().getCommunity().getCurrency();
    return outage != null
        ? founded
        : client
            .rules()
            .thenApply(rules -> rules.getCommunity().getCurrency())
            .exceptionally(unanswered -> founded)
            .join();
  }

  @Override
  public void close() {
    client.close();
  }

  private void requireAnswering() throws Unknown {
    if (outage != null) {
      throw outage;
    }
  }

  private Unknown unknown(CompletionException failure) {
    Throwable cause = Objects.requireNonNullElse(failure.getCause(), failure);
    Unknown unknown =
        new Unknown(
            (cause instanceof RefusedException ? "The replicas refuse to say: " : "")
                + cause.getMessage(),
            UnavailableException.isArchived(failure));
    if (cause instanceof UnavailableException && !unknown.isArchived()) {
      outage = unknown;
    }
    return unknown;
  }

  private SignedRead emptyRead() {
    return SignedRead.sign(
        client.identity().signingKey(),
        ReadBody.newBuilder()
            .setNetwork(client.network().id())
            .setExpiryMillis(connection.nowMillis() + READ_LIFETIME.toMillis())
            .build());
  }
}
