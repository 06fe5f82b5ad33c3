package eve.network.community;

import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.wire.Amendments;
import eve.wire.Code;
import eve.wire.CommunityTerms;
import eve.wire.Query;
import eve.wire.Rules;
import eve.wire.SupplierPrices;
import eve.wire.WindowNumber;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletionException;

/** What every command on a community's ledger needs of it. */
public final class CommunityLedger {
  private static final DateTimeFormatter MINUTE =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm", Locale.ROOT);

  private CommunityLedger() {}

  /** Returns the terms that hold or are voted; empty if the network goes by the cleared price. */
  public static Optional<CommunityTerms> findTerms(EveClient client) {
    Rules rules = client.rules().join();
    return rules.hasCommunity()
        ? Optional.of(rules.getCommunity())
        : Optional.of(client.amendments().join())
            .filter(Amendments::hasCommunity)
            .map(voted -> voted.getCommunity().getTerms());
  }

  public static CommunityTerms terms(EveClient client) {
    return findTerms(client)
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "This network does not settle by the meters. Its admins can vote for that with 'eve propose community'."));
  }

  /** Returns a community's time zone; UTC for any other network. */
  public static ZoneId zone(EveClient client) {
    return findTerms(client).map(terms -> ZoneId.of(terms.getTimeZone())).orElse(ZoneOffset.UTC);
  }

  /** Returns the supplier's prices for a window, once it has posted them. */
  public static Optional<SupplierPrices> supplierPrices(EveClient client, long window) {
    try {
      return Optional.of(
          client
              .query(
                  Query.newBuilder().setSupplierPrices(WindowNumber.newBuilder().setWindow(window)),
                  SupplierPrices.parser())
              .join());
    } catch (CompletionException e) {
      if (codeOf(e) == Code.NOT_FOUND) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** Returns the code with which the ledger refused a call, or {@code FAILED} if it did not. */
  public static Code codeOf(CompletionException failure) {
    return failure.getCause() instanceof RefusedException refused ? refused.code() : Code.FAILED;
  }

  public static String local(Instant time, ZoneId zone) {
    return MINUTE.format(time.atZone(zone));
  }
}
