package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;

/** Signs with a hash of name and statement. Nothing in a simulation signs under another's name. */
record CheapCommittee(int self, int size) implements Committee {
  @Override
  public ByteString network() {
    return ByteString.copyFromUtf8("simulated");
  }

  @Override
  public ByteString sign(byte[] statement) {
    return ByteString.copyFrom(Hashes.sha256(new byte[] {(byte) self}, statement));
  }

  @Override
  public boolean verifies(int replica, byte[] statement, ByteString signature) {
    return new CheapCommittee(replica, size).sign(statement).equals(signature);
  }
}
