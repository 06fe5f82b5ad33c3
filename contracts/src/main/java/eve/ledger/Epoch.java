package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.AuthorityCertificate;
import eve.crypto.Certificate;
import eve.crypto.Hashes;
import eve.wire.ReplicaSpec;
import eve.wire.Roster;
import eve.wire.Seat;
import eve.wire.VotedAuthority;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Internal. A run of blocks with one set of replicas. Immutable. */
public final class Epoch {
  private final Roster roster;
  private final List<Network.Node> replicas;
  private final List<Network.Node> joining;

  /** Throws {@link eve.crypto.CryptoException} if a certificate cannot be read. */
  public Epoch(Roster roster) {
    this.roster = roster;
    replicas = roster.getReplicasList().stream().map(Epoch::nodeOf).toList();
    joining = roster.getJoiningList().stream().map(Epoch::nodeOf).toList();
  }

  public static Network.Node nodeOf(Seat seat) {
    ReplicaSpec spec = seat.getReplica();
    return new Network.Node(
        seat.getId(),
        Certificate.parse(spec.getCertificate().toByteArray()),
        spec.getHost(),
        spec.getPeerPort(),
        spec.getClientPort());
  }

  /** Returns what the last header before a roster's epoch holds. */
  public static ByteString hash(Roster roster) {
    return ByteString.copyFrom(Hashes.tagged("eve roster", roster.toByteArray()));
  }

  public static boolean hasIssued(VotedAuthority authority, Certificate certificate) {
    return authority.getOrganisation().equals(certificate.attributes().aggregator())
        && certificate.isIssuedBy(
            AuthorityCertificate.parse(authority.getCertificate().toByteArray()));
  }

  /** Returns f, the number of so many replicas that may be faulty. */
  public static int faultsOf(int size) {
    return (size - 1) / 3;
  }

  /** Returns the fewest of so many replicas of which any two sets share a correct one. */
  public static int quorumOf(int size) {
    return (size + faultsOf(size)) / 2 + 1;
  }

  public Roster roster() {
    return roster;
  }

  public int number() {
    return roster.getEpoch();
  }

  public long firstHeight() {
    return roster.getFirstHeight();
  }

  /** Returns those that vote, in the order of their ids. */
  public List<Network.Node> replicas() {
    return replicas;
  }

  public List<Network.Node> joining() {
    return joining;
  }

  /** Returns those that vote, and then those that join. */
  public List<Network.Node> listed() {
    return Stream.concat(replicas.stream(), joining.stream()).toList();
  }

  public int size() {
    return replicas.size();
  }

  public int faults() {
    return faultsOf(size());
  }

  public int quorum() {
    return quorumOf(size());
  }

  /** Returns a replica's place among those that vote. */
  public OptionalInt seatOf(int id) {
    return IntStream.range(0, size()).filter(seat -> replicas.get(seat).id() == id).findFirst();
  }

  public Optional<Network.Node> voter(int id) {
    return replicas.stream().filter(node -> node.id() == id).findFirst();
  }
}
