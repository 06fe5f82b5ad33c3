package eve.replica.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class WorkerTest {
  @Test
  void aGroupWithManyLanesHasOneTurn() throws InterruptedException {
    BlockingQueue<String> done = new LinkedBlockingQueue<>();
    try (Worker worker = new Worker("test", 10, 10, failure -> done.add("failed"))) {
      for (String lane : List.of("a1", "a1", "a2", "a3", "b1", "b1")) {
        worker.offer(lane.charAt(0), lane, 0, () -> done.add(lane));
      }
      worker.start(1000, () -> {}, () -> {});

      for (String lane : List.of("a1", "b1", "a2", "b1", "a3", "a1")) {
        assertThat(done.take()).isEqualTo(lane);
      }
    }
  }

  @Test
  void lanesTakeTurnsAndAFullOneRefuses() throws InterruptedException {
    BlockingQueue<String> done = new LinkedBlockingQueue<>();
    try (Worker worker = new Worker("test", 3, 100, failure -> done.add(failure.getMessage()))) {
      for (String name : List.of("flood 1", "flood 2", "flood 3")) {
        worker.offer("flood", 1, () -> done.add(name));
      }
      assertThat(worker.offer("flood", 1, () -> {})).isFalse();
      worker.offer("modest", 60, () -> done.add("modest"));
      assertThat(worker.offer("modest", 60, () -> {})).isFalse();
      worker.execute(() -> done.add("urgent"));
      worker.start(1000, () -> {}, () -> {});

      for (String expected : List.of("urgent", "flood 1", "modest", "flood 2", "flood 3")) {
        assertThat(done.take()).isEqualTo(expected);
      }
      worker.execute(
          () -> {
            throw new IllegalStateException("failed");
          });
      assertThat(done.take()).isEqualTo("failed");
    }
  }
}
