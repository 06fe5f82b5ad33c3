package eve.contracts.state;

import eve.crypto.Certificate;
import eve.ledger.Epoch;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.ComingReplicas;
import eve.wire.Roster;
import eve.wire.Seat;
import eve.wire.VotedAuthority;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Who runs the network in one state: the replicas and the authorities, as the votes have left them.
 */
public record Rosters(Charters charters, State state) {
  /** Returns the roster of the next block, unless that is genesis's. */
  public Optional<Roster> voted() {
    return slot().find();
  }

  public Roster latest() {
    return voted().orElseGet(() -> charters.founding().network().epochs().get(0).roster());
  }

  /** The last change that was carried. Its replicas are cleared when it begins. */
  public Slot<ComingReplicas> coming() {
    return state.global("coming replicas", ComingReplicas.getDefaultInstance());
  }

  /** Makes this block the last of its epoch. All the changes of one block go into one epoch. */
  public void change(long height, UnaryOperator<Roster.Builder> change) {
    Roster.Builder next = latest().toBuilder();
    if (next.getFirstHeight() <= height) {
      Refusal.require(
          next.getEpoch() < Limits.MAX_EPOCHS,
          Code.OUT_OF_RANGE,
          "a network has at most %d epochs",
          Limits.MAX_EPOCHS);
      next.setEpoch(next.getEpoch() + 1).setFirstHeight(height + 1);
      next.getReplicasBuilderList().forEach(Seat.Builder::clearPledge);
    }
    slot().put(change.apply(next).build());
  }

  /** Tells whether a certificate is from the present authority of its organisation. */
  public boolean vouchesFor(Certificate certificate) {
    return authorityOf(certificate.attributes().aggregator())
        .map(voted -> Epoch.hasIssued(voted, certificate))
        .orElseGet(() -> charters.latest().vouchesFor(certificate));
  }

  /** Returns the organisations that have not left. */
  public List<String> partners() {
    return charters.latest().organisations().stream().filter(name -> !hasLeft(name)).toList();
  }

  public boolean hasLeft(String organisation) {
    return !runnerOf(organisation).equals(organisation);
  }

  /** Returns the organisation that has taken one over, or else that one. */
  public String runnerOf(String organisation) {
    return authorityOf(organisation)
        .map(VotedAuthority::getSuccessor)
        .filter(name -> !name.isEmpty())
        .orElse(organisation);
  }

  private Optional<VotedAuthority> authorityOf(String organisation) {
    return slot().get().getAuthoritiesList().stream()
        .filter(voted -> voted.getOrganisation().equals(organisation))
        .findFirst();
  }

  private Slot<Roster> slot() {
    return state.global("roster", Roster.getDefaultInstance());
  }
}
