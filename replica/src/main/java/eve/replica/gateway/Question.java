package eve.replica.gateway;

import eve.ledger.SignedRead;

/** A read with one reply, whose signature has been checked. */
record Question(Kind kind, Client client, long id, SignedRead signed, long height, boolean exact) {
  enum Kind {
    QUERY,
    HEADER,
    RECEIPT
  }
}
