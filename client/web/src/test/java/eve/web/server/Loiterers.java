package eve.web.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Connections to a test's own server. Half say nothing, and half never finish their request. */
public final class Loiterers implements AutoCloseable {
  private final List<SocketChannel> channels = new ArrayList<>();

  public Loiterers(URI server, int count) throws IOException {
    for (int index = 0; index < count; index++) {
      SocketChannel channel =
          SocketChannel.open(new InetSocketAddress(server.getHost(), server.getPort()));
      channels.add(channel);
      channel.write(UTF_8.encode(index % 2 == 0 ? "" : "GET /healthz HTTP/1.1\r\nHost: local"));
      channel.configureBlocking(false);
    }
  }

  /** Waits until the server has closed all but so many, and returns how many are left. */
  public long awaitAtMost(int count) {
    return await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> channels.stream().filter(Loiterers::isOpen).count(), open -> open <= count);
  }

  private static boolean isOpen(SocketChannel channel) {
    try {
      return channel.read(ByteBuffer.allocate(4096)) >= 0;
    } catch (IOException reset) {
      return false;
    }
  }

  @Override
  public void close() throws IOException {
    for (SocketChannel channel : channels) {
      channel.close();
    }
  }
}
