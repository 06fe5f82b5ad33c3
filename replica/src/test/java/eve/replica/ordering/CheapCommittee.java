package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;

/** Signs with a hash of id and statement. Nothing in a simulation signs under another's id. */
record CheapCommittee(SimulatedRoster roster, int id, ByteString pledge) implements Committee {
  CheapCommittee(int id, int size) {
    this(SimulatedRoster.founders(size), id, ByteString.EMPTY);
  }

  @Override
  public ByteString network() {
    return ByteString.copyFromUtf8("simulated epoch " + epoch());
  }

  @Override
  public int self() {
    return seatOf(id);
  }

  @Override
  public int size() {
    return roster.voters().size();
  }

  @Override
  public int epoch() {
    return roster.epoch();
  }

  @Override
  public long firstHeight() {
    return roster.firstHeight();
  }

  @Override
  public int idOf(int seat) {
    return roster.voters().get(seat);
  }

  @Override
  public int seatOf(int replica) {
    return roster.voters().indexOf(replica);
  }

  @Override
  public ByteString sign(byte[] statement) {
    return ByteString.copyFrom(Hashes.sha256(new byte[] {(byte) id}, statement));
  }

  @Override
  public boolean verifies(int seat, byte[] statement, ByteString signature) {
    return roster.seenBy(idOf(seat)).sign(statement).equals(signature);
  }
}
