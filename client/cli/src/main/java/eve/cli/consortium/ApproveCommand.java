package eve.cli.consortium;

import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.Ranges;
import eve.network.consortium.FirstRelease;
import eve.network.consortium.MotionText;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Motion;
import eve.wire.Proposal;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve approve}. */
@Command(
    name = "approve",
    description =
        "Give your organisation's vote to a proposal. 'eve proposals' shows what each would do.",
    footer = "%nExample:%n  eve approve --as south/admin 3")
public final class ApproveCommand implements Callable<Integer> {
  @Parameters(paramLabel = "PROPOSAL", description = "Its number.")
  private long id;

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    Ranges.within("PROPOSAL", id, 1, Long.MAX_VALUE);
    try (EveClient client = as.connect(Role.ADMIN)) {
      Admin admin = new Admin(client);
      Proposal open =
          admin.proposals(id - 1).join().stream()
              .filter(proposal -> proposal.getId() == id)
              .findAny()
              .orElseThrow(
                  () ->
                      new IllegalStateException(
                          "There is no open proposal "
                              + id
                              + ". It may have been carried already."));
      Motion motion = open.getMotion();
      if (motion.hasUpgrade()) {
        ProposeCommand.requireSpoken(motion.getUpgrade().getProtocolVersion());
      }
      FirstRelease.warning(client.network(), open.getResolution().getReplicas())
          .ifPresent(text -> output.line("Warning: %s", text));
      admin.approve(id).join();
      as.report(output, Ballot.outcome(client, id, MotionText.of(open), output));
    }
    return 0;
  }
}
