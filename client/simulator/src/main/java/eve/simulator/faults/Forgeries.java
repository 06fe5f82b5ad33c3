package eve.simulator.faults;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.replica.ordering.Batch;
import eve.replica.ordering.Request;
import eve.wire.Code;
import eve.wire.Event;
import eve.wire.Reply;
import eve.wire.Result;
import eve.wire.Signed;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Proposal;
import eve.wire.peer.StateItem;
import java.util.List;
import java.util.Optional;
import java.util.Random;

/** Altered copies of what an honest replica would send. */
final class Forgeries {
  private Forgeries() {}

  static Batch redated(ByteString batch, long laterMillis) {
    Batch real = Batch.parse(batch).orElseThrow();
    return Batch.of(real.timeMillis() + laterMillis, real.requests());
  }

  /** The last byte of a body is in its operation, so the transaction keeps its form. */
  static Batch withForgedTransaction(Proposal proposal) {
    Batch real = Batch.parse(proposal.getBatch()).orElseThrow();
    Signed signed = signed(real.requests().get(0).bytes());
    Signed forged = signed.toBuilder().setBody(altered(signed.getBody())).build();
    return Batch.of(real.timeMillis(), List.of(Request.of(forged.toByteString())));
  }

  static Signed signed(ByteString request) {
    try {
      return Signed.parseFrom(request);
    } catch (InvalidProtocolBufferException e) {
      return Signed.getDefaultInstance();
    }
  }

  /** Changes the last byte, which in a message is mostly a small change of its last number. */
  static ByteString altered(ByteString bytes) {
    byte[] copy = bytes.isEmpty() ? new byte[] {8, 0} : bytes.toByteArray();
    copy[copy.length - 1] ^= 1;
    return ByteString.copyFrom(copy);
  }

  static Optional<PeerMessage> mangled(PeerMessage message, Random random) {
    byte[] bytes = message.toByteArray();
    for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
    }
    try {
      return Optional.of(PeerMessage.parseFrom(bytes));
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }

  static PeerMessage withFakeBlocks(PeerMessage message) {
    PeerMessage.Builder fake = message.toBuilder();
    if (message.hasDecisions()) {
      fake.getDecisionsBuilder()
          .getDecisionsBuilderList()
          .forEach(decision -> decision.setBatch(redated(decision.getBatch(), 1).bytes()));
    } else if (message.hasHistory()) {
      fake.getHistoryBuilder()
          .getBlocksBuilderList()
          .forEach(block -> block.getResultsBuilder().addEvents(Event.getDefaultInstance()));
    } else if (message.hasEndorsements()) {
      fake.getEndorsementsBuilder()
          .getEndorsementsBuilderList()
          .forEach(each -> each.setHeaderHash(altered(each.getHeaderHash())));
    }
    return fake.build();
  }

  static PeerMessage withFakeState(PeerMessage message) {
    if (message.getPage().getItemsCount() == 0) {
      return message;
    }
    PeerMessage.Builder fake = message.toBuilder();
    StateItem.Builder item = fake.getPageBuilder().getItemsBuilder(0);
    item.setValue(altered(item.getValue()));
    return fake.build();
  }

  static Reply withFakeResult(Reply reply) {
    Reply.Builder fake = reply.toBuilder();
    if (reply.hasReceipt()) {
      fake.getReceiptBuilder()
          .getReceiptBuilder()
          .getEntryBuilder()
          .getResultBuilder()
          .setCode(Code.INSUFFICIENT_FUNDS);
    } else if (reply.hasAnswer()) {
      Result.Builder result = fake.getAnswerBuilder().getResultBuilder();
      // A later field 1 overrides the real one: a false sum, window or name.
      result.setValue(result.getValue().concat(ByteString.copyFrom(new byte[] {8, 0})));
    } else if (reply.hasEvents()) {
      fake.getEventsBuilder().setNotices(0, altered(reply.getEvents().getNotices(0)));
    }
    return fake.build();
  }
}
