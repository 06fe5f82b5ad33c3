package eve.replica.ordering;

import java.util.List;
import java.util.function.Consumer;

/** Checks the form and signatures of requests, with the same verdict on every replica. */
public interface Examiner {
  /** Later tells {@code verdict}, on the ordering thread, whether all of them are good. */
  void examine(List<Request> requests, Consumer<Boolean> verdict);
}
