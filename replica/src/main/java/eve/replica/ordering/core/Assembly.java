package eve.replica.ordering.core;

import bftsmart.clientsmanagement.ClientsManager;
import bftsmart.communication.ServerCommunicationSystem;
import bftsmart.communication.SystemMessage;
import bftsmart.consensus.messages.MessageFactory;
import bftsmart.consensus.roles.Acceptor;
import bftsmart.consensus.roles.Proposer;
import bftsmart.reconfiguration.ServerViewController;
import bftsmart.reconfiguration.util.HostsConfig;
import bftsmart.reconfiguration.util.RsaKeyLoader;
import bftsmart.reconfiguration.util.TOMConfiguration;
import bftsmart.reconfiguration.views.MemoryBasedViewStorage;
import bftsmart.statemanagement.StateManager;
import bftsmart.tom.core.DeliveryThread;
import bftsmart.tom.core.ExecutionManager;
import bftsmart.tom.core.TOMLayer;
import bftsmart.tom.core.messages.TOMMessage;
import bftsmart.tom.server.Recoverable;
import eve.crypto.Hashes;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.util.Properties;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Wires the library's parts by hand, with no socket, file, key or thread. */
final class Assembly {
  private Assembly() {}

  static TOMLayer assemble(int self, int replicas, Consumer<SystemMessage> hook) {
    LibraryOutput.divert();
    ServerViewController view =
        new ServerViewController(configure(self, replicas), new MemoryBasedViewStorage()) {
          @Override
          public int[] getCurrentViewOtherAcceptors() {
            return new int[] {LibraryStandIns.OTHERS};
          }
        };
    ServerCommunicationSystem transport = LibraryStandIns.transport(hook);
    MessageFactory messages = new MessageFactory(self);
    Acceptor acceptor = new Acceptor(transport, messages, view);
    ExecutionManager instances =
        new ExecutionManager(view, acceptor, new Proposer(transport, messages, view), self);
    acceptor.setExecutionManager(instances);
    TOMLayer layer = new TOMLayer(instances, null, recovery(), acceptor, transport, view, null);
    instances.setTOMLayer(layer);
    acceptor.setTOMLayer(layer);
    view.setTomLayer(layer);
    layer.clientsManager = new NoClients(view);
    LibraryStandIns.set(TOMLayer.class, layer, "engine", new NoSignature());
    end(layer.getDeliveryThread());
    return layer;
  }

  private static TOMConfiguration configure(int self, int replicas) {
    Properties properties = new Properties();
    properties.setProperty("system.servers.num", Integer.toString(replicas));
    properties.setProperty("system.bft", "true");
    properties.setProperty("system.totalordermulticast.timeout", "0");
    TOMConfiguration configuration = new TOMConfiguration(self, properties, new HostsConfig());
    // The library swallows its own parse errors, and would go on tolerating crashes only.
    if (!configuration.isBFT()
        || configuration.getN() != replicas
        || configuration.getF() != (replicas - 1) / 3) {
      throw new IllegalStateException("BFT-SMaRt did not take its configuration");
    }
    configuration.setRsaLoader(new NoKeys());
    return configuration;
  }

  /**
   * The state manager's {@code init} is the only code of ours that runs before the synchronizer
   * copies the digest and the timer, so that is where they are replaced.
   */
  private static Recoverable recovery() {
    StateManager states =
        proxy(
            StateManager.class,
            (self, method, arguments) -> {
              if (method.getName().equals("init")) {
                TOMLayer layer = (TOMLayer) arguments[0];
                layer.md = Hashes.newSha256();
                layer.requestsTimer = LibraryStandIns.timer();
              } else if (!method.getName().equals("isRetrievingState")) {
                throw new IllegalStateException("BFT-SMaRt began a state transfer: " + method);
              }
              return false;
            });
    return proxy(Recoverable.class, (self, method, arguments) -> states);
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }

  /** Decisions are taken straight from its queue. It can miss a wake-up, hence the loop. */
  private static void end(DeliveryThread thread) {
    while (thread.isAlive()) {
      thread.shutdown();
      java.util.concurrent.locks.LockSupport.parkNanos(50_000);
    }
  }

  /** Waiting requests are kept outside the library. */
  private static final class NoClients extends ClientsManager {
    NoClients(ServerViewController view) {
      super(view, null, null);
    }

    @Override
    public boolean requestReceived(
        TOMMessage request, boolean fromClient, ServerCommunicationSystem transport) {
      return true;
    }

    @Override
    public void requestsOrdered(TOMMessage[] requests) {}
  }

  /** Keeps the library from loading its built-in key pair. */
  private static final class NoKeys implements RsaKeyLoader {
    @Override
    public @Nullable PublicKey loadPublicKey(int replica) {
      return null;
    }

    @Override
    public @Nullable PrivateKey loadPrivateKey(int replica) {
      return null;
    }
  }

  /** The library's own signed collects never leave it. This signs nothing and accepts nothing. */
  private static final class NoSignature extends Signature {
    NoSignature() {
      super("none");
    }

    @Override
    protected void engineInitVerify(PublicKey key) {}

    @Override
    protected void engineInitSign(PrivateKey key) {}

    @Override
    protected void engineUpdate(byte data) {}

    @Override
    protected void engineUpdate(byte[] data, int offset, int length) {}

    @Override
    protected byte[] engineSign() {
      return new byte[0];
    }

    @Override
    protected boolean engineVerify(byte[] signature) {
      return false;
    }

    @Override
    @SuppressWarnings("deprecation")
    protected void engineSetParameter(String name, Object value) {}

    @Override
    @SuppressWarnings("deprecation")
    protected Object engineGetParameter(String name) {
      throw new UnsupportedOperationException(name);
    }
  }
}
