package eve.replica.ordering;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.ledger.Epoch;
import eve.ledger.Headers;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.replica.LocalCluster;
import eve.wire.EpochProof;
import eve.wire.Header;
import eve.wire.Roster;
import eve.wire.SignedHeader;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the simulator's committee only imitates. */
class KeyedCommitteeTest {
  private static final ByteString MARK = ByteString.copyFromUtf8("mark");

  private LocalCluster keys;

  @BeforeEach
  void found(@TempDir Path folder) {
    keys = new LocalCluster(folder, 4);
  }

  /** Returns the network an epoch later, with the same replicas and a pledge of replica 3. */
  private Network next(Network network, ByteString pledge) throws InvalidMessageException {
    long last = network.epoch().firstHeight();
    Roster.Builder roster =
        network.epoch().roster().toBuilder()
            .setEpoch(network.epoch().number() + 1)
            .setFirstHeight(last + 1);
    roster.getReplicasBuilder(3).setPledge(pledge);
    Header header =
        Header.newBuilder()
            .setNetwork(network.id())
            .setProtocolVersion(2)
            .setHeight(last)
            .setNextEpoch(Epoch.hash(roster.build()))
            .build();
    SignedHeader.Builder signed = SignedHeader.newBuilder().setHeader(header);
    for (int id = 0; id < 3; id++) {
      signed.addSignatures(
          Headers.sign(id, keys.identities.get(id).signingKey(), Headers.hash(header)));
    }
    return network.with(List.of(EpochProof.newBuilder().setRoster(roster).setLast(signed).build()));
  }

  private Committee seenBy(int id, Network network) {
    return new KeyedCommittee(network, id, keys.identities.get(id).signingKey());
  }

  @Test
  void aPledgeOutlivesTheEpochThatListsIt() throws InvalidMessageException {
    Network later = next(next(keys.network, MARK), ByteString.EMPTY);

    assertThat(seenBy(3, later).pledge()).isEqualTo(MARK);
    assertThat(seenBy(2, later).pledge()).isEmpty();
  }
}
