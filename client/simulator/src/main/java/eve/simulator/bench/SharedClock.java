package eve.simulator.bench;

import java.io.IOException;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/** This machine's time and a lead, which processes share through a file. */
final class SharedClock implements InstantSource {
  private final MappedByteBuffer leadMillis;

  SharedClock(Path folder) throws IOException {
    try (FileChannel file =
        FileChannel.open(
            folder.resolve("clock"),
            StandardOpenOption.CREATE,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE)) {
      leadMillis = file.map(FileChannel.MapMode.READ_WRITE, 0, Long.BYTES);
    }
  }

  @Override
  public synchronized Instant instant() {
    return Instant.now().plusMillis(leadMillis.getLong(0));
  }

  synchronized void skip(Duration time) {
    leadMillis.putLong(0, leadMillis.getLong(0) + time.toMillis());
  }
}
