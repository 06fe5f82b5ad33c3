package eve.replica.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.load.Bounds;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShareTest {
  @Test
  void anIdentityGetsOneBurstAndThenItsRate() {
    AtomicLong nanos = new AtomicLong();
    Share share = new Share(nanos::get);
    IntSupplier admitted =
        () -> (int) IntStream.range(0, 100_000).filter(each -> share.admitsRequest()).count();

    assertThat(admitted.getAsInt()).isEqualTo(Bounds.IDENTITY_REQUESTS_PER_SECOND);
    assertThat(share.isUnused()).as("reconnecting gives no new burst").isFalse();
    nanos.addAndGet(100_000_001);
    assertThat(admitted.getAsInt()).isEqualTo(Bounds.IDENTITY_REQUESTS_PER_SECOND / 10);
    nanos.addAndGet(60_000_000_000L);
    assertThat(admitted.getAsInt()).isEqualTo(Bounds.IDENTITY_REQUESTS_PER_SECOND);
  }
}
