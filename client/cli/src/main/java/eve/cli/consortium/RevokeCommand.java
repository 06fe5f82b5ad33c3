package eve.cli.consortium;

import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve revoke}. */
@Command(
    name = "revoke",
    description = {
      "Bar a member of your organisation from the next block on.",
      "A prosumer's meter may still send the readings of the windows that it traded in."
    },
    footer = "%nExample:%n  eve revoke --as north/admin flat-7")
public final class RevokeCommand implements Callable<Integer> {
  @Parameters(paramLabel = "ID", description = "The member.")
  private String id = "";

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.ADMIN)) {
      new Admin(client).revoke(id).join();
      output.line("Revoked %s.", id);
      as.report(output, Output.object().put("revoked", id));
    }
    return 0;
  }
}
