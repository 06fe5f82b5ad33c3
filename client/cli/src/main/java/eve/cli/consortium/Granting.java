package eve.cli.consortium;

import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.DurableFile;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.network.consortium.Applicant;
import eve.network.consortium.Handover;
import eve.sdk.EveClient;
import eve.wire.Enrolee;
import eve.wire.Receipt;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;

/**
 * Vouches for applicants, and delivers their certificates or keys as the ledger's answer allows.
 */
record Granting(EveClient client, Charter charter, Authority authority, Issuer issuer) {
  /**
   * Sends one transaction with the enrolees of each applicant, and returns what to hand to each.
   */
  List<Path> grant(
      List<Applicant> applicants, Function<List<List<Enrolee>>, CompletableFuture<Receipt>> send)
      throws IOException {
    Validity validity = issuer.validity();
    List<Grant> grants = applicants.stream().map(applicant -> grant(applicant, validity)).toList();
    List<Handover> handovers = grants.stream().flatMap(grant -> grant.keys().stream()).toList();
    try {
      DurableFile.inBulk(
          handovers,
          handover -> {
            handover.write();
            return handover;
          });
    } catch (IOException | BadInputException e) {
      discard(handovers);
      throw e;
    }
    try {
      send.apply(grants.stream().map(Grant::enrolees).toList()).join();
    } catch (CompletionException e) {
      if (Handover.isRefusal(e)) {
        discard(handovers);
      }
      throw e;
    }
    return DurableFile.inBulk(
        grants,
        grant ->
            grant.keys().isPresent()
                ? grant.keys().get().complete()
                : issuer.write(grant.certificates()));
  }

  private record Grant(
      List<Certificate> certificates, List<Enrolee> enrolees, Optional<Handover> keys) {}

  private Grant grant(Applicant applicant, Validity validity) {
    List<Certificate> certificates =
        applicant.requests().stream().map(request -> authority.grant(request, validity)).toList();
    return new Grant(
        certificates,
        certificates.stream().map(certificate -> applicant.enrolee(charter, certificate)).toList(),
        applicant.keys().isEmpty()
            ? Optional.empty()
            : Optional.of(new Handover(applicant.keys(), certificates, client.network())));
  }

  private static void discard(List<Handover> handovers) throws IOException {
    for (Handover handover : handovers) {
      handover.discard();
    }
  }
}
