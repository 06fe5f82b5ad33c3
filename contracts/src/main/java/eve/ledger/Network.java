package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.AuthorityCertificate;
import eve.crypto.Certificate;
import eve.crypto.CryptoException;
import eve.crypto.Hashes;
import eve.crypto.PublicSigningKey;
import eve.crypto.Role;
import eve.wire.EpochProof;
import eve.wire.Genesis;
import eve.wire.Header;
import eve.wire.Organisation;
import eve.wire.ReplicaSpec;
import eve.wire.Roster;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A genesis and the epochs that are known to follow it, with what replicas and clients need from
 * them: the id, the replicas and the authorities. Immutable.
 */
public final class Network {
  public static final int GENESIS_FORMAT = 1;

  /**
   * What a genesis states as its protocol version: the oldest that its clients may speak. The first
   * SDK refuses any other, so the version of the blocks is the {@linkplain #foundingProtocol
   * founders' word}.
   */
  public static final int PROTOCOL_VERSION = 1;

  /** A replica: its number, its certificate and where it listens. */
  public record Node(int id, Certificate certificate, String host, int peerPort, int clientPort) {
    public PublicSigningKey key() {
      return certificate.signingKey();
    }
  }

  private final Genesis genesis;
  private final ByteString id;
  private final SortedMap<String, AuthorityCertificate> authorities;
  private final List<Epoch> epochs;
  private final List<EpochProof> proofs;

  /** Reads a genesis; throws {@link IllegalArgumentException} naming the field that is wrong. */
  public Network(Genesis given) {
    Genesis genesis = LaterSettings.unfold(given);
    require(
        genesis.getFormatVersion() == GENESIS_FORMAT,
        "format_version",
        "this EVE reads format " + GENESIS_FORMAT + ", not " + genesis.getFormatVersion());
    require(
        new Protocol(genesis.getProtocolVersion()).isSpoken(),
        "protocol_version",
        "this EVE speaks up to version "
            + Protocol.NEWEST.version()
            + ", not "
            + genesis.getProtocolVersion());
    require(
        genesis.getReplicasCount() >= 1 && genesis.getReplicasCount() <= Limits.MAX_REPLICAS,
        "replicas",
        "there must be 1 to " + Limits.MAX_REPLICAS);
    this.genesis = genesis;
    authorities = new TreeMap<>();
    id =
        ByteString.copyFrom(
            Hashes.tagged("eve genesis", LaterSettings.fold(genesis).toByteArray()));
    for (Organisation organisation : genesis.getOrganisationsList()) {
      String place = "organisations[" + authorities.size() + "].authority";
      AuthorityCertificate authority =
          read(place, AuthorityCertificate::parse, organisation.getAuthority());
      require(
          authority.organisation().equals(organisation.getName()),
          place,
          "it belongs to another organisation");
      require(
          authorities.put(organisation.getName(), authority) == null,
          place,
          "the organisation is listed twice");
    }
    proofs = List.of();
    Roster.Builder founders = Roster.newBuilder().setFirstHeight(1);
    List<Node> replicas = new ArrayList<>();
    for (ReplicaSpec spec : genesis.getReplicasList()) {
      founders.addReplicasBuilder().setId(replicas.size()).setReplica(spec);
      addFounder(replicas, spec);
    }
    epochs = List.of(new Epoch(founders.build()));
  }

  private Network(Network earlier, List<Epoch> epochs, List<EpochProof> proofs) {
    genesis = earlier.genesis;
    id = earlier.id;
    authorities = earlier.authorities;
    this.epochs = epochs;
    this.proofs = proofs;
  }

  private void addFounder(List<Node> replicas, ReplicaSpec spec) {
    String place = "replicas[" + replicas.size() + "]";
    Certificate certificate =
        read(place + ".certificate", Certificate::parse, spec.getCertificate());
    require(
        certificate.attributes().role() == Role.REPLICA && isFromFounder(certificate),
        place + ".certificate",
        "it is not a replica's, from one of the authorities");
    require(
        replicas.stream().noneMatch(other -> other.key().equals(certificate.signingKey())),
        place + ".certificate",
        "two replicas have this key");
    require(!spec.getHost().isBlank(), place + ".host", "it is missing");
    for (int port : new int[] {spec.getPeerPort(), spec.getClientPort()}) {
      require(port >= 1 && port <= 0xffff, place, "a port must be from 1 to 65535");
      require(
          spec.getPeerPort() != spec.getClientPort()
              && replicas.stream()
                  .noneMatch(
                      other ->
                          other.host().equals(spec.getHost())
                              && (other.peerPort() == port || other.clientPort() == port)),
          place,
          "port " + port + " is used twice");
    }
    replicas.add(
        new Node(
            replicas.size(),
            certificate,
            spec.getHost(),
            spec.getPeerPort(),
            spec.getClientPort()));
  }

  public Genesis genesis() {
    return genesis;
  }

  /**
   * Internal. Returns the newest protocol that all the founders' authorities say that they speak.
   */
  public Protocol foundingProtocol() {
    int common =
        authorities.values().stream()
            .mapToInt(AuthorityCertificate::protocolVersion)
            .min()
            .orElse(0);
    return new Protocol(Math.max(genesis.getProtocolVersion(), common));
  }

  /** Returns the hash of the genesis, which does not depend on how its file is laid out. */
  public ByteString id() {
    return id;
  }

  /**
   * Internal. Returns this network with the further epochs that are proved, or itself if there are
   * none. Throws if one does not follow, or is not the one that is known.
   */
  public Network with(List<EpochProof> given) throws InvalidMessageException {
    Network known = this;
    for (EpochProof proof : given) {
      int number = proof.getRoster().getEpoch();
      if (number < 1 || number >= known.epochs.size()) {
        known = known.followedBy(proof);
      } else if (!known.proofs.get(number - 1).getRoster().equals(proof.getRoster())
          || !known
              .proofs
              .get(number - 1)
              .getLast()
              .getHeader()
              .equals(proof.getLast().getHeader())) {
        throw new InvalidMessageException(
            "its epoch " + number + " is not the one that is known here");
      }
    }
    return known;
  }

  private Network followedBy(EpochProof proof) throws InvalidMessageException {
    Roster roster = proof.getRoster();
    Header last = proof.getLast().getHeader();
    if (roster.getEpoch() != epochs.size()
        || roster.getEpoch() > Limits.MAX_EPOCHS
        || last.getHeight() < epoch().firstHeight()
        || roster.getFirstHeight() != last.getHeight() + 1
        || !last.getNextEpoch().equals(Epoch.hash(roster))
        || roster.getReplicasCount() < 1
        || roster.getReplicasCount() > Limits.MAX_REPLICAS
        || roster.getJoiningCount() > Limits.MAX_REPLICAS) {
      throw new InvalidMessageException(
          "its epoch " + roster.getEpoch() + " does not follow epoch " + epoch().number());
    }
    Headers.check(this, proof.getLast());
    try {
      return new Network(
          this,
          Stream.concat(epochs.stream(), Stream.of(new Epoch(roster))).toList(),
          Stream.concat(proofs.stream(), Stream.of(proof)).toList());
    } catch (CryptoException e) {
      throw new InvalidMessageException("epoch " + roster.getEpoch() + ": " + e.getMessage());
    }
  }

  /** Internal. Returns it as genesis alone gives it. */
  public Network asFounded() {
    return new Network(this, epochs.subList(0, 1), List.of());
  }

  /** Internal. Returns the proofs of the epochs after genesis's, in order. */
  public List<EpochProof> proofs() {
    return proofs;
  }

  /** Internal. Returns the known epochs, from genesis's on. */
  public List<Epoch> epochs() {
    return epochs;
  }

  /** Internal. Returns the newest epoch that is known. */
  public Epoch epoch() {
    return epochs.get(epochs.size() - 1);
  }

  /** Internal. Returns the epoch of a block, as far as that is known. */
  public Epoch at(long height) {
    int number = epochs.size() - 1;
    while (number > 0 && epochs.get(number).firstHeight() > height) {
      number--;
    }
    return epochs.get(number);
  }

  /** Returns the replicas that vote in the newest epoch that is known. Their ids can have gaps. */
  public List<Node> replicas() {
    return epoch().replicas();
  }

  /** Returns a replica by its id, as it was last listed. */
  public Node replica(int replica) {
    return newestFirst()
        .filter(node -> node.id() == replica)
        .findFirst()
        .orElseThrow(() -> new IndexOutOfBoundsException("there is no replica " + replica));
  }

  /** Internal. Returns the ids of all replicas that have ever been listed, in order. */
  public List<Integer> everyId() {
    return newestFirst().map(Node::id).distinct().sorted().toList();
  }

  private Stream<Node> newestFirst() {
    return IntStream.range(0, epochs.size())
        .mapToObj(back -> epochs.get(epochs.size() - 1 - back))
        .flatMap(epoch -> epoch.listed().stream());
  }

  public int size() {
    return epoch().size();
  }

  /** Returns f, the number of replicas that may be faulty. */
  public int faults() {
    return epoch().faults();
  }

  /** Returns the fewest replicas of which any two sets share a correct one. */
  public int quorum() {
    return epoch().quorum();
  }

  /**
   * Returns the replica that has or had this certificate's key. The key decides, so renewal is
   * free.
   */
  public OptionalInt replicaOf(Certificate certificate) {
    return newestFirst()
        .filter(node -> node.key().equals(certificate.signingKey()))
        .mapToInt(Node::id)
        .findFirst();
  }

  /** Tells whether an organisation is in this genesis, and did not join by a later vote. */
  public boolean hasAuthorityOf(String organisation) {
    return authorities.containsKey(organisation);
  }

  /** Tells whether an authority of the certificate's own organisation issued it, then or now. */
  public boolean vouchesFor(Certificate certificate) {
    return isFromFounder(certificate)
        || proofs.stream()
            .flatMap(proof -> proof.getRoster().getAuthoritiesList().stream())
            .distinct()
            .anyMatch(voted -> Epoch.hasIssued(voted, certificate));
  }

  private boolean isFromFounder(Certificate certificate) {
    AuthorityCertificate authority = authorities.get(certificate.attributes().aggregator());
    return authority != null && certificate.isIssuedBy(authority);
  }

  private static <T> T read(String place, Function<byte[], T> parser, ByteString der) {
    try {
      return parser.apply(der.toByteArray());
    } catch (CryptoException e) {
      throw new IllegalArgumentException(place + ": " + e.getMessage(), e);
    }
  }

  private static void require(boolean holds, String place, String problem) {
    if (!holds) {
      throw new IllegalArgumentException(place + ": " + problem);
    }
  }
}
