package eve.replica;

import eve.crypto.Identity;
import eve.ledger.Application;
import eve.ledger.Network;
import eve.replica.store.DataFolder;

/** What a replica starts on. Only its knowledge of the epochs changes when it starts again. */
record Setup(
    Network network,
    Identity identity,
    int self,
    DataFolder folder,
    Application application,
    Settings settings,
    ReplicaHooks hooks) {
  Setup knowing(Network later) {
    return new Setup(later, identity, self, folder, application, settings, hooks);
  }
}
