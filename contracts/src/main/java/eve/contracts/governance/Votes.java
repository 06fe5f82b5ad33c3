package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.Certificate;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Motion;
import eve.wire.Proposal;
import eve.wire.Proposals;
import eve.wire.ReplicaSpec;
import eve.wire.Resolution;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Decisions of the admins. Each organisation has one vote; more than two thirds carry a motion,
 * leaving out the one that is being judged, and any that are suspended.
 */
public record Votes(Charters charters, State state, Motions motions) {

  /** Opens a proposal, which counts as its proposer's approval, and returns its id. */
  public Counter propose(Caller admin, Proposal.Builder proposal) {
    Motion motion = proposal.getMotion();
    require(
        motion.hasGrid()
            || (proposal.hasResolution() && !proposal.getResolution().hasNewKeys())
            || motion.getSerializedSize() + proposal.getResolution().getSerializedSize()
                <= Limits.MAX_READ_BYTES,
        Code.OUT_OF_RANGE,
        "a motion has at most %d bytes",
        Limits.MAX_READ_BYTES);
    String successor = proposal.getResolution().getAuthority().getSuccessor();
    require(
        successor.isEmpty() || successor.equals(admin.aggregator()),
        Code.FORBIDDEN,
        "only %s can propose that it takes a partner's place",
        successor);
    // Nobody should have to vote on what cannot be done.
    state.overlay().rehearse(() -> motions.carryOut(proposal.build()));
    Slot<Counter> open = state.openProposals(admin.aggregator());
    require(
        open.get().getValue() < Limits.MAX_OPEN_PROPOSALS,
        Code.OUT_OF_RANGE,
        "%s has %d open proposals; withdraw one first",
        admin.aggregator(),
        Limits.MAX_OPEN_PROPOSALS);
    countOpen(admin.aggregator(), proposal.build(), 1);
    long id = state.nextId("proposal");
    proposal.setId(id).setProposer(admin.aggregator());
    // The one that is judged may ask, but its own voice does not count.
    if (voters(proposal.build()).contains(admin.aggregator())) {
      proposal.addApprovals(admin.aggregator());
    }
    count(proposal.build());
    return Counter.newBuilder().setValue(id).build();
  }

  public void approve(Caller admin, long id) {
    Proposal proposal = open(id);
    require(
        !charters.rosters().hasLeft(admin.aggregator()),
        Code.FORBIDDEN,
        "%s has left, and has no vote",
        admin.aggregator());
    require(
        !motions.judged(proposal).equals(admin.aggregator()),
        Code.FORBIDDEN,
        "%s cannot vote on its own case",
        admin.aggregator());
    require(
        voters(proposal).contains(admin.aggregator()),
        Code.FORBIDDEN,
        "%s has no vote while it is suspended",
        admin.aggregator());
    boolean again = proposal.getApprovalsList().contains(admin.aggregator());
    // The approvals that it has can be enough, once one that stayed away is suspended.
    require(
        !again || (state.protocol().leavesSuspendedOutOfVotes() && isCarried(proposal)),
        Code.ALREADY_DONE,
        "%s has already approved proposal %d",
        admin.aggregator(),
        id);
    count(again ? proposal : proposal.toBuilder().addApprovals(admin.aggregator()).build());
  }

  public void withdraw(Caller admin, long id) {
    Proposal proposal = open(id);
    require(
        proposal.getProposer().equals(admin.aggregator()),
        Code.FORBIDDEN,
        "only %s can withdraw proposal %d",
        proposal.getProposer(),
        id);
    close(proposal);
  }

  public Proposals openAfter(long id) {
    Proposals.Builder page = Proposals.newBuilder();
    int[] bytes = {0};
    state
        .proposals()
        .scanAfter(
            state.proposals().at(id),
            proposal -> {
              page.addProposals(proposal);
              bytes[0] += proposal.getSerializedSize();
              return bytes[0] < Limits.PAGE_BYTES;
            });
    return page.build();
  }

  private Proposal open(long id) {
    return state
        .proposals()
        .at(id)
        .find()
        .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "there is no open proposal %d", id));
  }

  private boolean isCarried(Proposal proposal) {
    List<String> voters = voters(proposal);
    return 3 * proposal.getApprovalsList().stream().filter(voters::contains).count()
        > 2L * voters.size();
  }

  private void count(Proposal proposal) {
    if (isCarried(proposal)) {
      close(proposal);
      motions.carryOut(proposal);
    } else {
      state.proposals().at(proposal.getId()).put(proposal);
    }
  }

  private void close(Proposal proposal) {
    state.proposals().at(proposal.getId()).delete();
    countOpen(proposal.getProposer(), proposal, -1);
  }

  private void countOpen(String organisation, Proposal proposal, int change) {
    Motion motion = proposal.getMotion();
    Resolution resolution = proposal.getResolution();
    List<Slot<Counter>> counters = new ArrayList<>(List.of(state.openProposals(organisation)));
    motion
        .getGrid()
        .getSensorsList()
        .forEach(sensor -> counters.add(state.reserved(sensor.getId())));
    Stream.concat(
            motion.getGrid().getJoinedList().stream()
                .flatMap(joining -> joining.getMembersList().stream()),
            Stream.of(
                    List.of(motion.getNewKeys()),
                    resolution.getNewKeys().getCertificatesList(),
                    resolution.getAuthority().getOrganisation().getMembersList(),
                    resolution.getReplicas().getAddList().stream()
                        .map(ReplicaSpec::getCertificate)
                        .toList())
                .flatMap(List::stream)
                .filter(der -> !der.isEmpty()))
        .map(der -> Certificate.parse(der.toByteArray()))
        .forEach(
            member -> {
              counters.add(state.reserved(member.attributes().id()));
              counters.add(state.reserved(ByteString.copyFrom(member.signingKey().bytes())));
            });
    for (Slot<Counter> counter : counters) {
      long count = counter.get().getValue() + change;
      if (count == 0) {
        counter.delete();
      } else {
        counter.put(Counter.newBuilder().setValue(count).build());
      }
    }
  }

  private List<String> voters(Proposal proposal) {
    String judged = motions.judged(proposal);
    List<String> all =
        charters.rosters().partners().stream().filter(name -> !name.equals(judged)).toList();
    List<String> active = all.stream().filter(name -> !motions.isSuspended(name)).toList();
    // Otherwise one of two partners could suspend the other, and then decide everything alone.
    return state.protocol().leavesSuspendedOutOfVotes() && active.size() >= 2 ? active : all;
  }
}
