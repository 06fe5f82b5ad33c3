package eve.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import eve.ledger.Headers;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.wire.Genesis;
import eve.wire.Header;
import eve.wire.ReadBody;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.SignedHeader;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class QuorumHeaderTest {
  private static SignedHeader signed(Network network, long timeMillis) {
    Header header =
        Header.newBuilder().setNetwork(network.id()).setHeight(7).setTimeMillis(timeMillis).build();
    SignedHeader.Builder block = SignedHeader.newBuilder().setHeader(header);
    for (int id = 0; id < network.size(); id++) {
      block.addSignatures(
          Headers.sign(id, TinyNetwork.REPLICAS.get(id).signingKey(), Headers.hash(header)));
    }
    return block.build();
  }

  @Test
  void aWellSignedBlockThatOnlyOneReplicaStillHasIsNotBelieved() throws Exception {
    List<ScriptedReplica> replicas = IntStream.range(0, 4).mapToObj(ScriptedReplica::new).toList();
    Genesis.Builder genesis = TinyNetwork.NETWORK.genesis().toBuilder().clearReplicas();
    replicas.forEach(replica -> genesis.addReplicas(replica.network.genesis().getReplicas(0)));
    Network network = new Network(genesis.build());
    SignedHeader undone = signed(network, 1);
    SignedHeader present = signed(network, 2);
    try (Connection connection = new Connection(network, TinyNetwork.HOME)) {
      CompletableFuture<Header> held =
          connection.heldHeader(
              SignedRead.sign(TinyNetwork.HOME.signingKey(), ReadBody.getDefaultInstance()),
              7,
              Duration.ofMinutes(1));
      replicas.get(0).next(Request.KindCase.HEADER).reply(Reply.newBuilder().setHeader(undone));
      // This one has no such block at first, and is asked again.
      replicas.get(1).next(Request.KindCase.HEADER).reply(Reply.newBuilder());
      for (ScriptedReplica replica : replicas.subList(1, 4)) {
        replica.next(Request.KindCase.HEADER).reply(Reply.newBuilder().setHeader(present));
      }
      assertThat(held.get(1, TimeUnit.MINUTES)).isEqualTo(present.getHeader());
    } finally {
      replicas.forEach(ScriptedReplica::close);
    }
  }
}
