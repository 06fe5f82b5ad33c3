package eve.replica.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.wire.ReplicaSignature;
import eve.wire.peer.Block;
import eve.wire.peer.Decision;
import eve.wire.peer.Decisions;
import eve.wire.peer.History;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Sync;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class PeerFormatTest {
  @Test
  void aFrameOfCountlessEmptyFieldsIsRefusedBeforeItIsDecoded() {
    Decision.Builder decision =
        Decision.newBuilder()
            .addAllAccepts(Collections.nCopies(600_000, ReplicaSignature.getDefaultInstance()));
    byte[] frame =
        PeerMessage.newBuilder()
            .setDecisions(Decisions.newBuilder().addDecisions(decision))
            .build()
            .toByteArray();
    assertThatThrownBy(() -> PeerFormat.parse(frame)).hasMessageContaining("memory");
  }

  @Test
  void emptyBlocksWeighWhatTheyTakeAndNotTheirTwoBytes() throws InvalidProtocolBufferException {
    assertThat(PeerFormat.parse(history(100_000)).weight()).isGreaterThan(100_000 * 50);
    assertThatThrownBy(() -> PeerFormat.parse(history(500_000))).hasMessageContaining("memory");
  }

  private static byte[] history(int blocks) {
    return PeerMessage.newBuilder()
        .setHistory(
            History.newBuilder()
                .addAllBlocks(Collections.nCopies(blocks, Block.getDefaultInstance())))
        .build()
        .toByteArray();
  }

  @Test
  void aLargeFrameIsReadWithoutTheFieldsThatAreUnknown() throws InvalidProtocolBufferException {
    PeerMessage message =
        PeerMessage.newBuilder()
            .setSync(Sync.newBuilder().setBatch(ByteString.copyFrom(new byte[2 << 20])))
            .build();
    ByteString field99 = ByteString.fromHex("980601");
    assertThat(PeerFormat.parse(message.toByteString().concat(field99).toByteArray()).message())
        .isEqualTo(message);
  }
}
