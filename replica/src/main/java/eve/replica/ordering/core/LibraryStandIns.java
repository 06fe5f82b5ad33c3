package eve.replica.ordering.core;

import bftsmart.communication.ServerCommunicationSystem;
import bftsmart.communication.SystemMessage;
import bftsmart.communication.server.ServersCommunicationLayer;
import bftsmart.tom.leaderchange.LCMessage;
import bftsmart.tom.leaderchange.RequestsTimer;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.Set;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/**
 * Stand-ins for the library's classes whose constructors open sockets or start threads. They are
 * made without running any constructor, so their fields are set afterwards.
 */
@SuppressWarnings({"NullAway", "UnusedMethod"}) // The constructors exist only to compile.
final class LibraryStandIns {
  /** The one address to which the library sends all that is meant for the other replicas. */
  static final int OTHERS = -1;

  private LibraryStandIns() {}

  /** Returns a transport that gives every message to the hook. */
  static ServerCommunicationSystem transport(Consumer<SystemMessage> hook) {
    // ACCEPTs go through a final method, which puts what is addressed to "me" on this queue.
    Links links = allocate(Links.class);
    set(ServersCommunicationLayer.class, links, "me", OTHERS);
    set(ServersCommunicationLayer.class, links, "inQueue", new HookQueue(hook));
    Transport transport = allocate(Transport.class);
    transport.hook = hook;
    transport.links = links;
    return transport;
  }

  static RequestsTimer timer() {
    return allocate(IdleTimer.class);
  }

  static void set(Class<?> owner, Object target, String name, Object value) {
    try {
      field(owner, name).set(target, value);
    } catch (ReflectiveOperationException e) {
      throw wrongRelease(e);
    }
  }

  static Object get(Class<?> owner, Object target, String name) {
    try {
      return field(owner, name).get(target);
    } catch (ReflectiveOperationException e) {
      throw wrongRelease(e);
    }
  }

  private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  private static final ClassValue<Constructor<?>> BLANK_CONSTRUCTORS =
      new ClassValue<>() {
        @Override
        protected Constructor<?> computeValue(Class<?> type) {
          try {
            // By name, since the compiler's warning about this class cannot be turned off.
            Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
            Object instance = factory.getMethod("getReflectionFactory").invoke(null);
            return (Constructor<?>)
                factory
                    .getMethod("newConstructorForSerialization", Class.class, Constructor.class)
                    .invoke(instance, type, Object.class.getConstructor());
          } catch (ReflectiveOperationException e) {
            throw wrongRelease(e);
          }
        }
      };

  private static <T> T allocate(Class<T> type) {
    try {
      return type.cast(BLANK_CONSTRUCTORS.get(type).newInstance());
    } catch (ReflectiveOperationException e) {
      throw wrongRelease(e);
    }
  }

  private static IllegalStateException wrongRelease(ReflectiveOperationException cause) {
    return new IllegalStateException(
        "a replica needs BFT-SMaRt 0.0.8.RELEASE and the JDK module jdk.unsupported", cause);
  }

  private static final class HookQueue extends LinkedBlockingQueue<SystemMessage> {
    private static final long serialVersionUID = 1L;
    private final transient Consumer<SystemMessage> hook;

    HookQueue(Consumer<SystemMessage> hook) {
      this.hook = hook;
    }

    @Override
    public void put(SystemMessage message) {
      hook.accept(message);
    }
  }

  private static final class Transport extends ServerCommunicationSystem {
    private Consumer<SystemMessage> hook;
    private Links links;

    private Transport() throws Exception {
      super(null, null);
    }

    @Override
    public void send(int[] targets, SystemMessage message) {
      hook.accept(message);
    }

    @Override
    public ServersCommunicationLayer getServersConn() {
      return links;
    }

    @Override
    public String toString() {
      return "transport shell";
    }
  }

  private static final class Links extends ServersCommunicationLayer {
    /** The library insists on a MAC for each ACCEPT. They are thrown away. */
    private static final SecretKey UNUSED_KEY = new SecretKeySpec(new byte[1], "HMAC");

    private Links() throws Exception {
      super(null, null, null);
    }

    @Override
    public SecretKey getSecretKey(int replica) {
      return UNUSED_KEY;
    }

    @Override
    public String toString() {
      return "links shell";
    }
  }

  private static final class IdleTimer extends RequestsTimer {
    private IdleTimer() {
      super(null, null, null);
    }

    @Override
    public void startTimer() {}

    @Override
    public void stopTimer() {}

    @Override
    public void setSTOP(int regency, LCMessage stop) {}

    @Override
    public Set<Integer> getTimers() {
      return Set.of();
    }
  }
}
