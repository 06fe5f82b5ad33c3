package eve.contracts.state;

import com.google.protobuf.ByteString;
import eve.crypto.CryptoException;
import eve.crypto.PublicSealingKey;
import eve.crypto.SealedBox;
import eve.ledger.Limits;
import eve.wire.Code;
import java.util.List;

/** What a contract can check of a sealed box without opening it. */
public final class Boxes {
  private Boxes() {}

  /** Requires a box of limited size that names its true sender and exactly these readers. */
  public static void requireAddressed(ByteString box, Caller sender, List<ByteString> readers) {
    Refusal.require(
        box.size() <= Limits.MAX_SEALED_BYTES,
        Code.OUT_OF_RANGE,
        "a sealed box has at most %d bytes",
        Limits.MAX_SEALED_BYTES);
    boolean addressed;
    try {
      addressed =
          new SealedBox(box.toByteArray())
              .isAddressed(
                  key(sender.member().getSealingKey()), readers.stream().map(Boxes::key).toList());
    } catch (CryptoException e) {
      addressed = false;
    }
    Refusal.require(
        addressed, Code.MALFORMED, "the box is not sealed by its sender for those who may read it");
  }

  public static ByteString keyOf(State state, String member) {
    return state
        .findMember(member)
        .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "%s is not enrolled", member))
        .getSealingKey();
  }

  private static PublicSealingKey key(ByteString bytes) {
    return new PublicSealingKey(bytes.toByteArray());
  }
}
