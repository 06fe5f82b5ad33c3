package eve.aggregator;

import eve.aggregator.verification.ZoneVerifier;
import eve.genesis.CommunityRules;
import eve.wire.ClaimPost;
import eve.wire.Operation;
import eve.wire.ReportPost;
import eve.wire.ZoneAgreement;
import org.jspecify.annotations.Nullable;

/** The zone's messages in each window's verification. */
final class VerificationDuty implements Duty {
  private final DutyContext context;
  private @Nullable ZoneVerifier verifier;
  private long window;
  private int postedRound;

  VerificationDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    int round = notices.progress().getVerificationRound();
    if (window != notices.progress().getVerifiedThrough() + 1) {
      window = notices.progress().getVerifiedThrough() + 1;
      forget();
    }
    if (round <= postedRound) {
      return;
    }
    if (verifier == null && context.charter(window).zoneOf(context.name()) < 0) {
      // It has joined, but its zone begins with a later window.
      return;
    }
    if (round == CommunityRules.TOTALS_ROUND) {
      new MeteredBilling(context).postTotals(window);
      postedRound = round;
      return;
    }
    if (verifier == null) {
      verifier = ZoneWindow.read(context, window).verifier(context.sealer());
    }
    if (round == 1) {
      context.postOnce(
          Operation.newBuilder()
              .setPostReport(
                  ReportPost.newBuilder()
                      .setWindow(window)
                      .setReport(verifier.report(ZoneWindow.salt(context, window)))));
    } else {
      ZoneAgreement view = context.verification(window).getAgreement();
      if (!view.getSilent()) {
        context.postOnce(
            Operation.newBuilder()
                .setPostClaim(
                    ClaimPost.newBuilder().setWindow(window).setClaim(verifier.claim(view))));
      }
    }
    postedRound = round;
  }

  @Override
  public void forget() {
    verifier = null;
    postedRound = 0;
  }
}
