package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.wire.ClosedRecord;
import eve.wire.Event;
import java.util.Optional;

/**
 * How a record that no rule reads any more gets from the state into the history: as an event that
 * no subscriber sees. So its block's header proves it, and it comes and goes with that block. A key
 * is closed at most once.
 */
public final class History {
  private static final String AUDIENCE = "history";

  private History() {}

  public static Event closing(ByteString key, ByteString value) {
    return Event.newBuilder()
        .setAudience(AUDIENCE)
        .setNotice(ClosedRecord.newBuilder().setKey(key).setValue(value).build().toByteString())
        .build();
  }

  public static boolean isClosing(Event event) {
    return event.getAudience().equals(AUDIENCE);
  }

  /** Returns the record that an event closes, if it is of that kind. */
  public static Optional<ClosedRecord> closedBy(Event event) {
    try {
      return isClosing(event)
          ? Optional.of(Decoder.whole(ClosedRecord.parser(), event.getNotice(), Long.MAX_VALUE))
          : Optional.empty();
    } catch (InvalidProtocolBufferException e) {
      throw new StorageFault("a closed record cannot be decoded", e);
    }
  }
}
