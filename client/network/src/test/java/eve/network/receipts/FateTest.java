package eve.network.receipts;

import static eve.network.receipts.Fate.Status.HELD;
import static eve.network.receipts.Fate.Status.LOST;
import static eve.network.receipts.Fate.Status.UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.ledger.Transaction;
import eve.wire.Code;
import eve.wire.Header;
import eve.wire.Receipt;
import eve.wire.TransactionBody;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The receipt is of block 3, at second 1000, and its transaction expires at second 1150. */
class FateTest {
  private static final Validity DAY = Validity.starting(Instant.now(), Duration.ofDays(1));
  private static final Identity SIGNER =
      Authority.create("agg1", DAY).newIdentity(Attributes.of(Role.ADMIN, "admin", "agg1"), DAY);
  private static final Transaction TRANSACTION =
      Transaction.sign(
          SIGNER.signingKey(), TransactionBody.newBuilder().setExpiryMillis(1_150_000).build());

  /** A chain whose blocks have these times, and differ in nothing else. */
  private static final class Chain implements PresentChain {
    private final long[] seconds;
    long oldest = 1;
    Optional<Receipt> again = Optional.empty();

    Chain(long... seconds) {
      this.seconds = seconds;
    }

    @Override
    public long height() {
      return seconds.length;
    }

    @Override
    public Header header(long height) throws Unknown {
      if (height < oldest) {
        throw new Unknown("archived", true);
      }
      return block(height, seconds[(int) height - 1]);
    }

    @Override
    public Optional<Receipt> receipt(Identity signer, ByteString id) throws Unknown {
      if (again.isEmpty() && oldest > 1) {
        throw new Unknown("archived", true);
      }
      return again;
    }

    Chain from(long first) {
      oldest = first;
      return this;
    }

    Chain giving(long height, long second, Code code) {
      again = Optional.of(receiptIn(block(height, second), code));
      return this;
    }
  }

  private static Header block(long height, long second) {
    return Header.newBuilder().setHeight(height).setTimeMillis(second * 1000).build();
  }

  private static Receipt receiptIn(Header block, Code code) {
    Receipt.Builder receipt = Receipt.newBuilder();
    receipt.getBlockBuilder().setHeader(block);
    receipt.getEntryBuilder().getResultBuilder().setCode(code);
    return receipt.build();
  }

  private static Fate.Status judged(Chain chain, Code saved, Optional<Identity> keys) {
    return Fate.of(chain, TRANSACTION, receiptIn(block(3, 1000), saved), () -> keys).status();
  }

  private static Fate.Status toAnyMember(Chain chain) {
    return judged(chain, Code.OK, Optional.empty());
  }

  private static Fate.Status toTheSigner(Chain chain) {
    return judged(chain, Code.OK, Optional.of(SIGNER));
  }

  @Test
  void theSameBlockHoldsIt() {
    assertThat(toAnyMember(new Chain(10, 20, 1000, 1001))).isEqualTo(HELD);
  }

  @Test
  void withNoBlockInItsLifetimeAnyMemberCanTellThatItIsLost() {
    assertThat(toAnyMember(new Chain())).isEqualTo(LOST);
    assertThat(toAnyMember(new Chain(10, 20))).isEqualTo(LOST);
    assertThat(toAnyMember(new Chain(10, 20, 1151, 1152, 5000))).isEqualTo(LOST);
  }

  @ParameterizedTest
  @CsvSource({"970", "1001", "1150"})
  void withSuchABlockOnlyItsSignerCan(long second) {
    Chain chain = new Chain(10, second, 5000, 5001, 5002);
    assertThat(toAnyMember(chain)).isEqualTo(UNKNOWN);
    assertThat(toTheSigner(chain)).isEqualTo(LOST);
  }

  @ParameterizedTest
  @CsvSource({
    "OK, OK, HELD",
    "OK, INSUFFICIENT_FUNDS, LOST",
    "INSUFFICIENT_FUNDS, OK, HELD",
    "INSUFFICIENT_FUNDS, EXPIRED, HELD"
  })
  void inAnotherBlockItIsHeldUnlessItLostItsEffect(Code before, Code now, Fate.Status status) {
    Chain chain = new Chain(10, 1100).giving(2, 1100, now);
    assertThat(judged(chain, before, Optional.of(SIGNER))).isEqualTo(status);
  }

  @Test
  void oneReplicasReceiptFromTheOldChainProvesNothing() {
    assertThat(toTheSigner(new Chain(10, 20, 1100).giving(3, 1000, Code.OK))).isEqualTo(UNKNOWN);
  }

  @Test
  void anArchiveHidesOnlyWhatLiesInIt() {
    assertThat(toTheSigner(new Chain(10, 20, 1000, 5000).from(4))).isEqualTo(UNKNOWN);
    assertThat(toTheSigner(new Chain(10, 1100, 5000, 5001).from(3))).isEqualTo(UNKNOWN);
    assertThat(toTheSigner(new Chain(10, 20, 1100, 5001).from(2))).isEqualTo(UNKNOWN);
    assertThat(toAnyMember(new Chain(10, 20, 5000, 5001).from(2))).isEqualTo(LOST);
  }
}
