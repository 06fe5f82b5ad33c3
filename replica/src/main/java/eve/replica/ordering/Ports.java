package eve.replica.ordering;

import java.time.InstantSource;

/** All that ordering knows of the world. */
public record Ports(
    Committee committee,
    Peers peers,
    Chain chain,
    VoteLog voteLog,
    Examiner examiner,
    InstantSource clock) {
  long openHeight() {
    return chain.height() + 1;
  }
}
