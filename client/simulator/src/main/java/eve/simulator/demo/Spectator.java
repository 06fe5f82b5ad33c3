package eve.simulator.demo;

import eve.crypto.Identity;
import eve.network.Consortium;
import java.util.List;

/** Watches a demo. It is called on the demo's own thread, which waits for it. */
public interface Spectator {
  /** The replicas serve, and these prosumers and meters are about to be enrolled. */
  void started(Consortium consortium, List<Identity> members);

  void played(PlayedWindow window);

  /** The last window is over, and the replicas are about to stop. */
  void ended();
}
