package eve.cli.consortium;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.DraftKeys;
import eve.crypto.Role;
import eve.crypto.SigningRequest;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.genesis.CommunityRules;
import eve.network.NetworkFolder;
import eve.network.consortium.Applicant;
import eve.network.consortium.Handover;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.wire.Code;
import eve.wire.Member;
import eve.wire.Motion;
import eve.wire.NewKeys;
import eve.wire.Proposal;
import eve.wire.Resolution;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve propose keys}. */
@Command(
    name = "keys",
    description = {
      "Give a member and its meter new keys, after the old ones were lost, stolen or left to expire.",
      "Its aggregator then seals its past bills again."
    },
    footer =
        "%nExamples:%n  eve propose keys --as north/admin new-home/request.pem%n  eve propose keys --as north/admin --make flat-7 --out new-keys",
    sortOptions = false)
final class ProposeKeysCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "CERTIFICATE",
      description =
          "The member's new request.pem, for its own admin; or the file from 'eve sign', for any admin. With --make, the member's id.")
  private String subject = "";

  @Option(names = "--make", description = "Make the keys here, in a folder to hand over.")
  private boolean make;

  @Mixin private final Ballot ballot = new Ballot();
  @Mixin private final Issuer issuer = new Issuer();

  /** One of two motions is on the ledger, so its keys must stay. */
  private boolean proposed;

  @Override
  public Integer call() throws IOException {
    if (make && ballot.isDryRun()) {
      throw new BadInputException(
          "--dry-run has nothing to compare with --make, whose keys are new each time.");
    }
    boolean signed =
        !make && !TextFile.read(Path.of(subject)).text().contains("CERTIFICATE REQUEST");
    try (EveClient client = ballot.as.connect(Role.ADMIN)) {
      if (signed) {
        ballot.report(
            put(
                client,
                BadInputException.unlessRead(
                    () -> CertificateFiles.certificatesIn(Path.of(subject)))));
      } else {
        ballot.report(make ? withKeysMadeHere(client) : withRequest(client));
      }
    }
    return 0;
  }

  private ObjectNode withRequest(EveClient client) throws IOException {
    Authority authority = issuer.authority(ballot.as);
    List<Certificate> certificates = new ArrayList<>();
    for (SigningRequest request :
        BadInputException.unlessRead(() -> CertificateFiles.requestsIn(Path.of(subject)))) {
      Attributes asked = request.attributes();
      Attributes known = enrolled(client, asked.id());
      if (!known.equals(
          new Attributes(
              asked.role(), known.id(), asked.aggregator(), asked.bus(), asked.asset()))) {
        throw new BadInputException(
            subject
                + ": "
                + known.id()
                + " is enrolled as a "
                + known.role().label()
                + " of "
                + known.aggregator()
                + " with bus "
                + known.bus()
                + " and asset "
                + TextFile.quote(known.asset())
                + ". Make the request with the same.");
      }
      certificates.add(
          authority.issue(known, request.signingKey(), request.sealingKey(), issuer.validity()));
    }
    if (ballot.isDryRun()) {
      return put(client, certificates);
    }
    // Before the motion, whose answer could be lost.
    Path file = issuer.write(certificates);
    ObjectNode json = put(client, certificates);
    ballot.output.line(
        "Hand back %s, for 'eve accept'. It works once the motion is carried.", file);
    return json.put("file", file.toString());
  }

  private ObjectNode withKeysMadeHere(EveClient client) throws IOException {
    Authority authority = issuer.authority(ballot.as);
    Attributes who = enrolled(client, subject.strip());
    Path folder = Applicant.place(issuer.out(), who.id(), "");
    List<DraftKeys> keys = new ArrayList<>(List.of(new DraftKeys(folder, who)));
    for (String meter : meterOf(client, who).stream().toList()) {
      keys.add(new DraftKeys(folder.resolve(NetworkFolder.METER), enrolled(client, meter)));
    }
    if (!keys.stream().allMatch(DraftKeys::isFresh)) {
      throw new BadInputException(
          folder + " holds keys already, and was left as it is. Name another folder with --out.");
    }
    List<Certificate> certificates =
        keys.stream().map(each -> authority.grant(each.request(), issuer.validity())).toList();
    Handover handover = new Handover(keys, certificates, client.network());
    handover.write();
    ObjectNode json;
    try {
      json = put(client, certificates);
    } catch (CompletionException e) {
      if (Handover.isRefusal(e) && !proposed) {
        handover.discard();
      }
      throw e;
    }
    ballot.output.line("Hand over %s. It works once the motion is carried.", folder);
    return json.put("file", folder.toString());
  }

  /** Protocol 1 has no motion for two, so there the member and its meter take one each. */
  private ObjectNode put(EveClient client, List<Certificate> certificates) {
    List<ByteString> encoded =
        certificates.stream().map(each -> ByteString.copyFrom(each.encoded())).toList();
    if (encoded.size() > 2) {
      throw new BadInputException(
          subject
              + " is for "
              + encoded.size()
              + " members, and a motion is for one and its meter.");
    }
    if (encoded.size() == 2 && Ballot.protocol(client).servesCommunities()) {
      return ballot.put(
          client,
          Proposal.newBuilder()
              .setResolution(
                  Resolution.newBuilder()
                      .setNewKeys(NewKeys.newBuilder().addAllCertificates(encoded)))
              .build());
    }
    List<ObjectNode> outcomes = new ArrayList<>();
    for (ByteString der : encoded) {
      outcomes.add(
          ballot.put(
              client,
              Proposal.newBuilder().setMotion(Motion.newBuilder().setNewKeys(der)).build()));
      proposed = true;
    }
    return outcomes.size() == 1 ? outcomes.get(0) : outcomes.get(0).set("meter", outcomes.get(1));
  }

  private static Optional<String> meterOf(EveClient client, Attributes who) {
    if (who.role() != Role.PROSUMER || who.asset().equals(CommunityRules.PASSIVE)) {
      return Optional.empty();
    }
    return client.register(who.aggregator()).join().stream()
        .filter(customer -> customer.getId().equals(who.id()))
        .flatMap(customer -> customer.getMetersList().stream())
        .filter(meter -> !meter.hasLastWindow())
        .map(meter -> meter.getSpec().getId())
        .findFirst();
  }

  /** Returns one of the admin's own members, with its accents encoded as the ledger has them. */
  private static Attributes enrolled(EveClient client, String id) {
    String organisation = client.identity().certificate().attributes().aggregator();
    for (String spelling :
        Stream.of(id, Attributes.normal(id), Attributes.decomposed(id)).distinct().toList()) {
      try {
        Member member = client.member(spelling).join();
        if (member.getAggregator().equals(organisation)) {
          return new Attributes(
              Role.valueOf(member.getRole().toUpperCase(Locale.ROOT)),
              member.getId(),
              organisation,
              member.getBus(),
              member.getAsset());
        }
      } catch (CompletionException e) {
        if (!(e.getCause() instanceof RefusedException refused
            && List.of(Code.FORBIDDEN, Code.NOT_FOUND).contains(refused.code()))) {
          throw e;
        }
      }
    }
    throw new BadInputException(
        TextFile.quote(id)
            + " is no member of "
            + organisation
            + ". Only a member's own admin vouches for its new keys.");
  }
}
