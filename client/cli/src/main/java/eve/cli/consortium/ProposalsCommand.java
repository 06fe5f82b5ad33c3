package eve.cli.consortium;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Micros;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.network.Partners;
import eve.network.consortium.MotionText;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Amendments;
import eve.wire.Hold;
import eve.wire.Motion;
import eve.wire.Proposal;
import eve.wire.Resolution;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve proposals}. */
@Command(
    name = "proposals",
    description =
        "Show the open proposals, the changes that are voted, and the money that waits for a vote.",
    footer = "%nExample:%n  eve proposals --as north/admin")
public final class ProposalsCommand implements Callable<Integer> {
  @Option(
      names = "--withdraw",
      paramLabel = "PROPOSAL",
      description = "First take back this proposal of your organisation.")
  private @Nullable Long withdrawn;

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.ADMIN)) {
      Admin admin = new Admin(client);
      if (withdrawn != null) {
        admin.withdrawProposal(withdrawn).join();
      }
      ObjectNode json = Output.object();
      Partners partners = new Partners(client.charter(Long.MAX_VALUE).join().genesis());
      ArrayNode open = json.putArray("proposals");
      for (Proposal proposal : Partners.openProposals(admin)) {
        String motion = MotionText.of(proposal);
        output.line(
            "Proposal %d by %s: %s. Votes: %s",
            proposal.getId(),
            partners.label(proposal.getProposer()),
            motion,
            partners.labels(proposal.getApprovalsList()));
        open.addObject()
            .put("proposal", proposal.getId())
            .put("proposer", proposal.getProposer())
            .put("motion", motion)
            .putPOJO("approvals", List.copyOf(proposal.getApprovalsList()));
      }
      if (open.isEmpty()) {
        output.line("No proposal is open.");
      }
      List<String> voted = voted(client.amendments().join());
      voted.forEach(change -> output.line("Voted: %s.", change));
      listHolds(admin, json.putPOJO("voted", voted).putArray("holds"));
      as.report(output, json);
    }
    return 0;
  }

  private static List<String> voted(Amendments all) {
    List<String> voted = new ArrayList<>();
    all.getEditionsList()
        .forEach(mark -> voted.add("a new grid from window " + mark.getFromWindow()));
    all.getRatesList()
        .forEach(change -> voted.add(MotionText.of(Motion.newBuilder().setRates(change).build())));
    if (all.hasCommunity()) {
      voted.add(MotionText.of(Resolution.newBuilder().setCommunity(all.getCommunity()).build()));
    }
    if (all.hasGridPricing()) {
      voted.add(MotionText.of(all.getGridPricing()));
    }
    if (all.hasUpgrade()) {
      voted.add(MotionText.of(Motion.newBuilder().setUpgrade(all.getUpgrade()).build()));
    }
    return voted;
  }

  private void listHolds(Admin admin, ArrayNode json) {
    for (List<Hold> page = admin.holds(0).join();
        !page.isEmpty();
        page = admin.holds(page.get(page.size() - 1).getId()).join()) {
      for (Hold hold : page) {
        String reason = label(hold.getReason());
        output.line(
            "Hold %d: %s from %s for %s, window %d, %s",
            hold.getId(),
            Micros.text(hold.getAmountMicros()),
            hold.getPayer(),
            hold.getPayee(),
            hold.getWindow(),
            reason.replace('_', ' '));
        json.addObject()
            .put("hold", hold.getId())
            .put("amount_micros", hold.getAmountMicros())
            .put("payer", hold.getPayer())
            .put("payee", hold.getPayee())
            .put("window", hold.getWindow())
            .put("reason", reason);
      }
    }
  }
}
