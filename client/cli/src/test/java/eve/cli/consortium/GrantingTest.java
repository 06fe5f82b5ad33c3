package eve.cli.consortium;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.network.CommunityPlan;
import eve.network.Consortium;
import eve.network.Plan;
import eve.network.consortium.Applicant;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.sdk.UnavailableException;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Receipt;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is left on the disk after each answer of the ledger. No replica is ever dialled. */
class GrantingTest {
  @TempDir Path out;

  private void enrolWith(RuntimeException answer) throws IOException {
    Consortium consortium =
        new Consortium(
            new Plan(
                CommunityPlan.grid(),
                List.of(),
                MarketRules.defaults(),
                ClockKind.WALL,
                Instant.now(),
                Plan.freePorts(4)));
    Applicant applicant =
        Applicant.drafted(
            "row",
            out.resolve("home"),
            new Attributes(Role.PROSUMER, "home", "agg1", 1, "load"),
            SensorSpec.newBuilder().setLimitKw(10).build());
    try (EveClient client = EveClient.connect(consortium.network(), consortium.admin("agg1"))) {
      Granting granting =
          new Granting(
              client,
              new Charter(consortium.network()),
              consortium.authority("agg1"),
              new Issuer());
      assertThatThrownBy(
              () ->
                  granting.grant(
                      List.of(applicant), enrolees -> CompletableFuture.failedFuture(answer)))
          .hasCause(answer);
    }
  }

  @Test
  void aProvenRefusalLeavesNothing() throws IOException {
    enrolWith(new RefusedException(Code.FORBIDDEN, "no", Receipt.getDefaultInstance()));
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void aLostAnswerLeavesAFolderThatWorks() throws IOException {
    enrolWith(new UnavailableException("no answer"));
    assertThat(Identity.load(out.resolve("home")).id()).isEqualTo("home");
    assertThat(Identity.load(out.resolve("home/meter")).id()).isEqualTo("home-meter");
    assertThat(out.resolve("home/genesis.json")).exists();
  }
}
