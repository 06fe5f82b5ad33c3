package eve.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.contracts.Contracts;
import eve.contracts.MemoryState;
import eve.crypto.Certificate;
import eve.crypto.Hashes;
import eve.crypto.Identity;
import eve.crypto.KnownKeys;
import eve.ledger.Execution;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Operation;
import eve.wire.Result;
import eve.wire.Signed;
import eve.wire.TransactionBody;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The state after a recording, which the present contracts must replay to the release's bytes. */
public final class ReleasedLedger extends MemoryState {
  final List<String> faults = new ArrayList<>();
  private final Recording recording;
  private final Network network;
  private final Contracts contracts;
  private long height;
  private long timeMillis;

  ReleasedLedger(Recording recording) throws InvalidMessageException {
    this.recording = recording;
    network = recording.network();
    contracts = new Contracts(network, fault -> faults.add(fault.work()));
    for (int index = 0; index < recording.steps().size(); index++) {
      Recording.Step step = recording.steps().get(index);
      replay(step, "%s, step %d, a %s".formatted(recording, index, step.kind()));
    }
  }

  /**
   * Returns the chain that the command's tests keep as {@code stored/1-every-operation.zip}.
   *
   * <p>It has the grid and the members of {@code TestLedger}, the stepped clock and one replica,
   * and has accepted every operation and carried every motion of protocol 1. Windows 1 and 2 are
   * settled, and window 3 is dispatched and takes readings. Bidding for window 4 has closed, and in
   * its first pricing round only agg1 has posted. No proposal, hold, audit or upgrade is open.
   */
  public static ReleasedLedger everyOperation() throws InvalidMessageException {
    return new ReleasedLedger(
        Recording.all().stream()
            .filter(recording -> recording.name().equals("every-operation"))
            .findFirst()
            .orElseThrow());
  }

  public Network network() {
    return network;
  }

  public long height() {
    return height;
  }

  public long timeMillis() {
    return timeMillis;
  }

  /** Returns the members by their ids. Only {@link #everyOperation} has {@link KnownKeys}. */
  public Map<String, Identity> identities() throws InvalidProtocolBufferException {
    List<ByteString> issued = new ArrayList<>();
    network.genesis().getOrganisationsList().forEach(each -> issued.addAll(each.getMembersList()));
    network.genesis().getReplicasList().forEach(replica -> issued.add(replica.getCertificate()));
    for (Recording.Step step : recording.steps()) {
      if (step.kind() == Recording.Kind.BLOCK
          && step.entries().get(0).getResult().getCode() == Code.OK) {
        Operation operation =
            Operation.parseFrom(
                TransactionBody.parseFrom(step.requests().get(0).getBody()).getOperation());
        operation.getEnrol().getMembersList().forEach(each -> issued.add(each.getCertificate()));
        if (operation.getPropose().hasNewKeys()) {
          issued.add(operation.getPropose().getNewKeys());
        }
      }
    }
    Map<String, Certificate> latest = new TreeMap<>();
    issued.stream()
        .map(der -> Certificate.parse(der.toByteArray()))
        .forEach(certificate -> latest.put(certificate.attributes().id(), certificate));
    Map<String, Identity> identities = new TreeMap<>();
    latest.forEach((id, certificate) -> identities.put(id, KnownKeys.identity(certificate)));
    return identities;
  }

  private void replay(Recording.Step step, String place) throws InvalidMessageException {
    if (step.kind() == Recording.Kind.QUERY || step.kind() == Recording.Kind.SUBSCRIPTION) {
      SignedRead read = SignedRead.check(step.requests().get(0), network.id(), 0);
      Result result =
          step.kind() == Recording.Kind.QUERY
              ? contracts.query(read, this)
              : contracts.maySubscribe(read, this);
      assertThat(result).as(place).isEqualTo(step.entries().get(0).getResult());
      return;
    }
    List<Transaction> transactions = new ArrayList<>();
    for (Signed signed : step.requests()) {
      transactions.add(Transaction.parse(signed, network.id()));
    }
    Execution execution =
        step.kind() == Recording.Kind.GENESIS
            ? contracts.genesis()
            : contracts.execute(step.height(), step.timeMillis(), transactions, this);
    List<Entry> entries = execution.entries();
    assertThat(execution.protocolVersion()).as("%s: its protocol", place).isEqualTo(1);
    assertThat(entries).as("%s: its results", place).isEqualTo(step.entries());
    assertThat(eventsDigest(execution)).as("%s: its events", place).isEqualTo(step.eventsDigest());
    assertThat(writesDigest(execution)).as("%s: its writes", place).isEqualTo(step.writesDigest());
    if (step.kind() != Recording.Kind.TRIAL) {
      apply(execution);
      height = step.height();
      timeMillis = step.timeMillis();
    }
  }

  static ByteString eventsDigest(Execution execution) {
    return digest(execution.events().stream().map(event -> event.toByteString()));
  }

  static ByteString writesDigest(Execution execution) {
    return digest(
        execution.writes().entrySet().stream()
            .flatMap(
                write ->
                    Stream.of(
                        write.getKey(),
                        ByteString.copyFromUtf8(write.getValue().isPresent() ? "put" : "delete"),
                        write.getValue().orElse(ByteString.EMPTY))));
  }

  private static ByteString digest(Stream<ByteString> parts) {
    MessageDigest digest = Hashes.newSha256();
    parts.forEachOrdered(
        part -> {
          digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(part.size()).array());
          digest.update(part.asReadOnlyByteBuffer());
        });
    return ByteString.copyFrom(digest.digest());
  }
}
