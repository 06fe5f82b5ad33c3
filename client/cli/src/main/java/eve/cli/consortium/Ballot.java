package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.ledger.Protocol;
import eve.network.Partners;
import eve.network.consortium.MotionText;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Motion;
import eve.wire.Proposal;
import java.io.IOException;
import java.util.Optional;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that every proposal has, and the putting of one. */
final class Ballot {
  @Mixin final IdentityOptions as = new IdentityOptions();
  @Mixin final Output output = new Output();

  @Option(
      names = "--dry-run",
      description = "Only show the motion, to compare it with another admin's.")
  private boolean dryRun;

  /** Makes a motion from what the ledger holds. */
  interface Draft {
    Motion.Builder on(EveClient client) throws IOException;
  }

  /** Says where a proposal stands after a vote. */
  static ObjectNode outcome(EveClient client, long id, String motion, Output output) {
    Admin admin = new Admin(client);
    Partners partners = new Partners(client.charter(Long.MAX_VALUE).join().genesis());
    Optional<Proposal> open =
        admin.proposals(id - 1).join().stream()
            .filter(proposal -> proposal.getId() == id)
            .findAny();
    output.line("Proposal %d: %s.", id, motion);
    output.line(
        "%s",
        open.map(
                proposal ->
                    "It is open, with "
                        + (proposal.getApprovalsCount() == 0
                            ? "no vote yet"
                            : "the votes of " + partners.labels(proposal.getApprovalsList()))
                        + ". Each other admin votes with: eve approve --as ITS_FOLDER "
                        + id)
            .orElse("It is carried."));
    return Output.object().put("proposal", id).put("motion", motion).put("carried", open.isEmpty());
  }

  void put(Draft draft) throws IOException {
    try (EveClient client = as.connect(Role.ADMIN)) {
      report(put(client, Proposal.newBuilder().setMotion(draft.on(client)).build()));
    }
  }

  /** Puts a motion or a resolution, and says where it stands. */
  ObjectNode put(EveClient client, Proposal proposal) {
    String motion = MotionText.of(proposal);
    if (dryRun) {
      output.line("This would propose to %s.", motion);
      return Output.object().put("motion", motion);
    }
    Admin admin = new Admin(client);
    long id =
        (proposal.hasResolution()
                ? admin.propose(proposal.getResolution())
                : admin.propose(proposal.getMotion()))
            .join();
    return outcome(client, id, motion, output);
  }

  void report(ObjectNode json) {
    as.report(output, json);
  }

  boolean isDryRun() {
    return dryRun;
  }

  static Protocol protocol(EveClient client) {
    return new Protocol(Math.max(1, client.amendments().join().getProtocolVersion()));
  }

  static void require(boolean spoken, String what) {
    if (!spoken) {
      throw new IllegalStateException(
          what + " needs protocol version 2. Vote for that first: eve propose protocol 2");
    }
  }
}
