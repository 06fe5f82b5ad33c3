package eve.replica;

import eve.crypto.Identity;
import eve.ledger.Application;
import eve.ledger.Network;
import eve.replica.store.DataFolder;

/** What stays the same when a replica replaces its store and starts again. */
record Setup(
    Network network,
    Identity identity,
    int self,
    DataFolder folder,
    Application application,
    Settings settings,
    ReplicaHooks hooks) {}
