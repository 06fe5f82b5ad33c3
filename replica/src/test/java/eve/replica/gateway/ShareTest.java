package eve.replica.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.load.Bounds;
import eve.replica.load.Resource;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ShareTest {
  @ParameterizedTest
  @EnumSource(Resource.class)
  void anOrganisationWithAnyNumberOfIdentitiesLeavesRoomForTheOthers(Resource resource) {
    Share.Use all = new Share.Use();
    Share.Use greedy = new Share.Use();
    for (int identity = 0; identity < 1000; identity++) {
      Share share = new Share(greedy, all, System::nanoTime);
      if (share.hasRoom(resource, resource.forIdentity())) {
        share.count(resource, resource.forIdentity());
        assertThat(share.hasRoom(resource, 1)).isFalse();
      }
    }

    assertThat(new Share(greedy, all, System::nanoTime).hasRoom(resource, resource.forIdentity()))
        .isFalse();
    assertThat(
            new Share(new Share.Use(), all, System::nanoTime)
                .hasRoom(resource, resource.forAll() / 256))
        .isTrue();
  }

  @Test
  void anIdentityGetsOneBurstAndThenItsRate() {
    AtomicLong nanos = new AtomicLong();
    Share share = new Share(new Share.Use(), new Share.Use(), nanos::get);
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
