package eve.replica.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class WorkerTest {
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
