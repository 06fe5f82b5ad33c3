package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.network.consortium.MotionText;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Motion;
import eve.wire.Proposal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that every proposal has, and the putting of one. */
final class Ballot {
  @Mixin final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Option(
      names = "--dry-run",
      description = "Only show the motion, to compare it with another admin's.")
  private boolean dryRun;

  /** Makes a motion from what the ledger holds. */
  interface Draft {
    Motion.Builder on(EveClient client) throws IOException;
  }

  static List<Proposal> open(Admin admin) {
    List<Proposal> all = new ArrayList<>();
    for (List<Proposal> page = admin.proposals(0).join();
        !page.isEmpty();
        page = admin.proposals(all.get(all.size() - 1).getId()).join()) {
      all.addAll(page);
    }
    return all;
  }

  /** Says where a proposal stands after a vote. */
  static ObjectNode outcome(Admin admin, long id, Motion motion, Output output) {
    Optional<Proposal> open =
        admin.proposals(id - 1).join().stream()
            .filter(proposal -> proposal.getId() == id)
            .findAny();
    output.line("Proposal %d: %s.", id, MotionText.of(motion));
    output.line(
        "%s",
        open.map(
                proposal ->
                    "It is open, with the votes of "
                        + proposal.getApprovalsList()
                        + ". The others vote with: eve approve "
                        + id)
            .orElse("It is carried."));
    return Output.object()
        .put("proposal", id)
        .put("motion", MotionText.of(motion))
        .put("carried", open.isEmpty());
  }

  void put(Draft draft) throws IOException {
    try (EveClient client = as.connect(Role.ADMIN)) {
      Motion motion = draft.on(client).build();
      if (dryRun) {
        output.line("This would propose to %s.", MotionText.of(motion));
        as.report(output, Output.object().put("motion", MotionText.of(motion)));
        return;
      }
      Admin admin = new Admin(client);
      as.report(output, outcome(admin, admin.propose(motion).join(), motion, output));
    }
  }
}
