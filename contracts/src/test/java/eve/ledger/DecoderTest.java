package eve.ledger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.wire.BusSpec;
import eve.wire.Edition;
import eve.wire.GridSpec;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Readings;
import eve.wire.TransactionBody;
import java.util.Collections;
import java.util.Random;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

class DecoderTest {
  private static final int LIMIT = Limits.MAX_OPERATION_WEIGHT;

  private static ByteString grid(int buses, BusSpec bus) {
    GridSpec.Builder grid = GridSpec.newBuilder().addAllBuses(Collections.nCopies(buses, bus));
    return Operation.newBuilder()
        .setPropose(Motion.newBuilder().setGrid(Edition.newBuilder().setGrid(grid)))
        .build()
        .toByteString();
  }

  @Test
  void aMegabyteOfUnknownFieldsIsRefusedOrDroppedButNeverKept() throws Exception {
    ByteString plain = grid(1, BusSpec.getDefaultInstance());
    ByteString padded = plain.concat(Padding.bytes(1_000_000));

    assertThatThrownBy(() -> Decoder.whole(Operation.parser(), padded, LIMIT))
        .hasMessageContaining("memory");
    assertThat(Decoder.known(Operation.parser(), padded, LIMIT).toByteString()).isEqualTo(plain);
    assertThat(Decoder.survey(Operation.parser(), padded).unknownField())
        .contains("field 2048 of Operation");
  }

  @Test
  void aMegabyteOfEmptyMessagesIsRefusedAndOneOfRealDataIsNot() throws Exception {
    ByteString empty = grid(500_000, BusSpec.getDefaultInstance());
    ByteString real =
        grid(
            36_000,
            BusSpec.newBuilder().setId(30_000).setParent(200).setR(1).setX(1).setZone(1).build());
    ByteString numbers =
        Readings.newBuilder().addAllPKw(Collections.nCopies(130_000, 1.0)).build().toByteString();

    assertThatThrownBy(() -> Decoder.known(Operation.parser(), empty, LIMIT))
        .hasMessageContaining("memory");
    assertThat(real.size()).isGreaterThan(1_000_000);
    assertThat(Decoder.whole(Operation.parser(), real, LIMIT).toByteString()).isEqualTo(real);
    assertThat(Decoder.whole(Readings.parser(), numbers, LIMIT).getPKwCount()).isEqualTo(130_000);
  }

  @Test
  void groupsNestedTooDeepToBeStoredInsideAnotherMessageAreTooHeavy() {
    assertThat(Decoder.survey(Operation.parser(), nested(98)).weight()).isGreaterThan(LIMIT);
    assertThat(Decoder.survey(Operation.parser(), nested(3)).weight()).isLessThan(10_000);
  }

  /** The first release put any body in a block that protobuf alone could decode. */
  @Test
  void aTransactionsBodyIsDecodedExactlyIfTheFirstReleaseDecodedIt() {
    for (int depth = 95; depth <= 105; depth++) {
      assertDecodedAlike(nested(depth));
    }
    assertDecodedAlike(ByteString.fromHex("120100".repeat(340_000)));
    Random random = new Random(1);
    for (int run = 0; run < 20_000; run++) {
      byte[] bytes = new byte[random.nextInt(9)];
      for (int index = 0; index < bytes.length; index++) {
        bytes[index] = (byte) random.nextInt(random.nextBoolean() ? 48 : 4);
      }
      assertDecodedAlike(ByteString.copyFrom(bytes));
    }
  }

  /** Otherwise a byte that stops the survey alone could hide whatever follows it. */
  @Test
  void theSurveyReachesTheEndOfWhateverCanBeDecoded() {
    Random random = new Random(2);
    ByteString end = Padding.bytes(400);
    int decodable = 0;
    for (int run = 0; run < 20_000; run++) {
      byte[] bytes = grid(3, BusSpec.newBuilder().setId(1).setR(1).build()).toByteArray();
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(128);
      ByteString start = ByteString.copyFrom(bytes);
      if (succeeds(() -> Operation.parseFrom(start))) {
        decodable++;
        assertThat(Decoder.survey(Operation.parser(), start.concat(end)).weight())
            .isGreaterThan(102 * 400);
      }
    }
    assertThat(decodable).isGreaterThan(1000);
  }

  private static ByteString nested(int depth) {
    return ByteString.fromHex("7b".repeat(depth) + "7c".repeat(depth));
  }

  private static void assertDecodedAlike(ByteString body) {
    assertThat(
            succeeds(
                () ->
                    Decoder.known(
                        TransactionBody.parser(), body, 2L * Limits.MAX_TRANSACTION_BYTES)))
        .as("%s", body)
        .isEqualTo(succeeds(() -> TransactionBody.parseFrom(body)));
  }

  private static boolean succeeds(Callable<?> decoding) {
    try {
      return decoding.call() != null;
    } catch (InvalidProtocolBufferException e) {
      return false;
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }
}
