package eve.replica;

/** The same damage, on a chain whose first blocks are of protocol 1 and the rest of protocol 2. */
class RepairAfterTheVoteIT extends RepairIT {
  @Override
  long secondProtocolFrom() {
    return 10;
  }
}
