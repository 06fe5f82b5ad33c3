package eve.sdk;

import eve.wire.Read;
import eve.wire.Reply;
import eve.wire.Request;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class LinkIT {
  @Test
  void aLinkThatFallsSilentIsProbedAndThenClosed() throws Exception {
    EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    CompletableFuture<Void> lost = new CompletableFuture<>();
    Link.Listener subscriber =
        new Link.Listener() {
          @Override
          public void reply(Reply reply) {}

          @Override
          public void lost() {
            lost.complete(null);
          }
        };
    try (ScriptedReplica replica = new ScriptedReplica()) {
      Link link =
          new Link(
              replica.network.replica(0),
              TinyNetwork.HOME,
              loop.next(),
              new Replicas(
                  replica.network,
                  (node, greeter) -> new Link(node, TinyNetwork.HOME, loop.next(), greeter),
                  Runnable::run,
                  later -> {}),
              200);
      loop.execute(
          () ->
              link.send(Request.newBuilder().setSubscribe(Read.getDefaultInstance()), subscriber));
      replica.next(Request.KindCase.SUBSCRIBE);
      Channel probed = replica.next(Request.KindCase.STATUS).channel();
      lost.get(20, TimeUnit.SECONDS);
      probed.closeFuture().get(20, TimeUnit.SECONDS);
    } finally {
      loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
    }
  }
}
