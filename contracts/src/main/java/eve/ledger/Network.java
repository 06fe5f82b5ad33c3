package eve.ledger;

import com.google.protobuf.ByteString;
import eve.crypto.AuthorityCertificate;
import eve.crypto.Certificate;
import eve.crypto.CryptoException;
import eve.crypto.Hashes;
import eve.crypto.PublicSigningKey;
import eve.crypto.Role;
import eve.wire.Genesis;
import eve.wire.Organisation;
import eve.wire.ReplicaSpec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;

/** A genesis, with what replicas and clients need from it: its id, replicas and authorities. */
public final class Network {
  public static final int GENESIS_FORMAT = 1;

  /**
   * What a genesis states as its protocol version: the oldest that its clients may speak. The first
   * SDK refuses any other, so the version of the blocks is the {@linkplain #foundingProtocol
   * founders' word}.
   */
  public static final int PROTOCOL_VERSION = 1;

  /** A replica: its place in genesis, its certificate and where it listens. */
  public record Node(int id, Certificate certificate, String host, int peerPort, int clientPort) {
    public PublicSigningKey key() {
      return certificate.signingKey();
    }
  }

  private final Genesis genesis;
  private final ByteString id;
  private final List<Node> replicas = new ArrayList<>();
  private final SortedMap<String, AuthorityCertificate> authorities = new TreeMap<>();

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
    genesis.getReplicasList().forEach(this::addReplica);
  }

  private void addReplica(ReplicaSpec spec) {
    String place = "replicas[" + replicas.size() + "]";
    Certificate certificate =
        read(place + ".certificate", Certificate::parse, spec.getCertificate());
    require(
        certificate.attributes().role() == Role.REPLICA && vouchesFor(certificate),
        place + ".certificate",
        "it is not a replica's, from one of the authorities");
    require(replicaOf(certificate).isEmpty(), place + ".certificate", "two replicas have this key");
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

  public List<Node> replicas() {
    return Collections.unmodifiableList(replicas);
  }

  public Node replica(int replica) {
    return replicas.get(replica);
  }

  public int size() {
    return replicas.size();
  }

  /** Returns f, the number of replicas that may be faulty. */
  public int faults() {
    return (size() - 1) / 3;
  }

  /** Returns the fewest replicas of which any two sets share a correct one. */
  public int quorum() {
    return (size() + faults()) / 2 + 1;
  }

  /** Returns the replica that has this certificate's key. The key decides, so renewal is free. */
  public OptionalInt replicaOf(Certificate certificate) {
    return replicas.stream()
        .filter(node -> node.key().equals(certificate.signingKey()))
        .mapToInt(Node::id)
        .findFirst();
  }

  /** Tells whether an organisation is in this genesis, and did not join by a later vote. */
  public boolean hasAuthorityOf(String organisation) {
    return authorities.containsKey(organisation);
  }

  /** Tells whether the authority of the certificate's own organisation issued it. */
  public boolean vouchesFor(Certificate certificate) {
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
