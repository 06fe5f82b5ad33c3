package eve.replica;

import eve.ledger.Network;

/** Where a replica learns of the epochs that it has missed, and leaves those that it knows. */
public interface Directory {
  /** For a replica that has only its store and its peers. */
  Directory NONE =
      new Directory() {
        @Override
        public Network lookUp(Network known) {
          return known;
        }

        @Override
        public void remember(Network known) {}
      };

  /** Asks the replicas that are known, and returns all that they prove. It may take seconds. */
  Network lookUp(Network known);

  /** Keeps them where a wiped replica finds them again. */
  void remember(Network known);
}
