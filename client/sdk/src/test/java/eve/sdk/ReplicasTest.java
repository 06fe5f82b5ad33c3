package eve.sdk;

import static eve.sdk.TinyNetwork.HOME;
import static eve.sdk.TinyNetwork.NETWORK;
import static eve.sdk.TinyNetwork.REPLICAS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.google.protobuf.ByteString;
import eve.crypto.Merkle;
import eve.ledger.Headers;
import eve.ledger.Receipts;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Header;
import eve.wire.Receipt;
import eve.wire.Result;
import eve.wire.SignedHeader;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Which receipts a client believes. The block holds its refused payment and another's good one. */
class ReplicasTest {
  private static final Entry OWN = entry("own", Code.INSUFFICIENT_FUNDS);
  private static final Entry OTHERS = entry("other", Code.OK);
  private static final Merkle TREE = Headers.tree(List.of(OWN, OTHERS));
  private static final Header HEADER =
      Header.newBuilder()
          .setProtocolVersion(1)
          .setNetwork(NETWORK.id())
          .setHeight(9)
          .setEntryCount(2)
          .setEntriesRoot(ByteString.copyFrom(TREE.root()))
          .build();

  static Stream<Arguments> falseReceipts() {
    SignedHeader block = signed(HEADER, 0, 1, 2);
    Entry paid = entry("own", Code.OK);
    Merkle forged = Headers.tree(List.of(paid, OTHERS));
    Header rewritten =
        HEADER.toBuilder().setEntriesRoot(ByteString.copyFrom(forged.root())).build();
    SignedHeader.Builder borrowed = block.toBuilder();
    borrowed.getSignaturesBuilder(2).setReplica(3);
    return Stream.of(
        arguments("nothing", Receipt.newBuilder()),
        arguments("no block", Receipts.of(OWN, 0, TREE)),
        arguments("two signers", own(signed(HEADER, 0, 1))),
        arguments("one signer twice", own(signed(HEADER, 0, 1, 1))),
        arguments("a signature in another's name", own(borrowed.build())),
        arguments(
            "another network",
            own(signed(HEADER.toBuilder().setNetwork(id("elsewhere")).build(), 0, 1, 2))),
        arguments("another's transaction", Receipts.of(OTHERS, 1, TREE).setBlock(block)),
        arguments("another place", own(block).setIndex(1)),
        arguments("another result", own(block).setEntry(paid)),
        arguments(
            "another result, with a header to fit",
            Receipts.of(paid, 0, forged).setBlock(block.toBuilder().setHeader(rewritten))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("falseReceipts")
  void aFalseReceiptIsRefusedBeforeAndAfterTheTrueOne(String what, Receipt.Builder receipt) {
    Replicas replicas =
        new Replicas(
            NETWORK,
            (node, greeter) -> new Link(node, HOME, new EmbeddedChannel().eventLoop(), greeter),
            Runnable::run,
            later -> {});
    assertThat(replicas.proves(receipt.build(), id("own"))).isFalse();
    assertThat(replicas.proves(own(signed(HEADER, 0, 1, 2)).build(), id("own"))).isTrue();
    assertThat(replicas.proves(receipt.build(), id("own"))).isFalse();
  }

  private static Receipt.Builder own(SignedHeader block) {
    return Receipts.of(OWN, 0, TREE).setBlock(block);
  }

  private static SignedHeader signed(Header header, int... signers) {
    SignedHeader.Builder block = SignedHeader.newBuilder().setHeader(header);
    for (int signer : signers) {
      block.addSignatures(
          Headers.sign(signer, REPLICAS.get(signer).signingKey(), Headers.hash(header)));
    }
    return block.build();
  }

  private static Entry entry(String id, Code code) {
    return Entry.newBuilder()
        .setTransactionId(id(id))
        .setResult(Result.newBuilder().setCode(code))
        .build();
  }

  private static ByteString id(String text) {
    return ByteString.copyFromUtf8(text);
  }
}
