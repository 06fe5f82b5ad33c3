package eve.replica.store;

import eve.wire.EpochProof;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The proofs of the epochs in a store. They stay when the blocks that ended those are dropped. */
public final class StoredEpochs {
  private final Database database;

  StoredEpochs(Database database) {
    this.database = database;
  }

  public List<EpochProof> read() {
    List<EpochProof> proofs = new ArrayList<>();
    for (EpochProof next = find(1); next != null; next = find(proofs.size() + 1)) {
      proofs.add(next);
    }
    return proofs;
  }

  private @Nullable EpochProof find(int epoch) {
    return database.find(Keys.of(Keys.EPOCH, epoch), EpochProof.parser());
  }

  /** Makes it hold these, which are all from the first on. */
  public void keep(List<EpochProof> proofs) {
    if (!proofs.isEmpty() && find(proofs.size()) == null) {
      database.write(
          true,
          batch -> {
            for (EpochProof proof : proofs) {
              batch.put(Keys.of(Keys.EPOCH, proof.getRoster().getEpoch()), proof.toByteArray());
            }
          });
    }
  }
}
