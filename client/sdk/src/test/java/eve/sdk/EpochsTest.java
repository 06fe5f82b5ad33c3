package eve.sdk;

import static eve.sdk.TinyNetwork.HOME;
import static eve.sdk.TinyNetwork.NETWORK;
import static eve.sdk.TinyNetwork.REPLICAS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.ledger.Epoch;
import eve.ledger.Headers;
import eve.ledger.InvalidMessageException;
import eve.wire.EpochProof;
import eve.wire.Header;
import eve.wire.Roster;
import eve.wire.SignedHeader;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a client believes once replicas 0 to 2 have made way for 4 to 6, after block 10. */
class EpochsTest {
  private static final List<Identity> KEYS =
      Stream.concat(
              REPLICAS.stream(),
              IntStream.range(4, 7)
                  .mapToObj(
                      id -> TinyNetwork.issue(Attributes.of(Role.REPLICA, "replica" + id, "agg1"))))
          .toList();

  private final Replicas replicas =
      new Replicas(
          NETWORK,
          (node, greeter) -> new Link(node, HOME, new EmbeddedChannel().eventLoop(), greeter),
          Runnable::run,
          later -> {});

  private static Header.Builder header(long height) {
    return Header.newBuilder().setNetwork(NETWORK.id()).setHeight(height);
  }

  private static SignedHeader signed(Header.Builder header, int... signers) {
    SignedHeader.Builder block = SignedHeader.newBuilder().setHeader(header);
    for (int id : signers) {
      block.addSignatures(
          Headers.sign(id, KEYS.get(id).signingKey(), Headers.hash(header.build())));
    }
    return block.build();
  }

  private static EpochProof proof(int epoch, long last, List<Integer> ids, int... signers) {
    Roster.Builder roster = Roster.newBuilder().setEpoch(epoch).setFirstHeight(last + 1);
    ids.forEach(
        id ->
            roster
                .addReplicasBuilder()
                .setId(id)
                .getReplicaBuilder()
                .setCertificate(ByteString.copyFrom(KEYS.get(id).certificate().encoded()))
                .setHost("127.0.0.1")
                .setClientPort(2 * id + 2));
    return EpochProof.newBuilder()
        .setRoster(roster)
        .setLast(signed(header(last).setNextEpoch(Epoch.hash(roster.build())), signers))
        .build();
  }

  private static final EpochProof TRUE = proof(1, 10, List.of(3, 4, 5, 6), 0, 1, 2);

  private Replicas knowing() throws InvalidMessageException {
    return new Replicas(
        NETWORK.with(List.of(TRUE)),
        (node, greeter) -> new Link(node, HOME, new EmbeddedChannel().eventLoop(), greeter),
        Runnable::run,
        later -> {});
  }

  @Test
  void anEpochNeedsAQuorumOfTheOneBeforeAndItsVeryRoster() {
    EpochProof.Builder swapped = TRUE.toBuilder();
    swapped.getRosterBuilder().getReplicasBuilder(0).getReplicaBuilder().setHost("elsewhere");
    for (EpochProof bad :
        List.of(
            proof(1, 10, List.of(3, 4, 5, 6), 0, 1, 4),
            proof(2, 10, List.of(3, 4, 5, 6), 0, 1, 2),
            proof(0, 10, List.of(4), 0, 1, 2),
            proof(1, 10, List.of(), 0, 1, 2),
            swapped.build())) {
      replicas.heard(replicas.usable().get(0), List.of(bad));
      assertThat(replicas.knownEpoch()).isZero();
    }
  }

  @Test
  void removedKeysSignNeitherAnotherEpochNorALaterBlock() throws InvalidMessageException {
    Replicas knowing = knowing();
    assertThatThrownBy(
            () -> knowing.network().with(List.of(proof(1, 9, List.of(0, 1, 2), 0, 1, 2))))
        .hasMessageContaining("is not the one that is known");
    knowing.heard(knowing.usable().get(0), List.of(proof(2, 20, List.of(0, 1, 2), 0, 1, 2, 3)));
    assertThat(knowing.knownEpoch()).isOne();
    assertThat(knowing.isGenuine(signed(header(11), 0, 1, 2, 3))).isFalse();
    assertThat(knowing.isGenuine(signed(header(10), 0, 1, 2))).isFalse();
    assertThat(knowing.isGenuine(signed(header(11), 3, 4, 5))).isTrue();
    assertThat(knowing.usable()).extracting(Link::replica).containsExactlyInAnyOrder(3, 4, 5, 6);
  }

  @Test
  void aBlockOfTheirOwnEpochTakesTheWordOfMorePresentReplicasThanMayLie()
      throws InvalidMessageException {
    Replicas knowing = knowing();
    SignedHeader old = signed(header(5), 0, 1, 3);
    Link three = knowing.link(3).orElseThrow();
    assertThat(knowing.isVouchedFor(old, List.of(three))).isFalse();
    assertThat(knowing.isVouchedFor(old, replicas.link(0).stream().toList())).isFalse();
    assertThat(knowing.isVouchedFor(old, knowing.link(4).stream().toList())).isTrue();
    assertThat(knowing.suffice(List.of(three, replicas.link(0).orElseThrow()))).isFalse();
  }
}
