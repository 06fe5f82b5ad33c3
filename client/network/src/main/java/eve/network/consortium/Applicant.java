package eve.network.consortium;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.bids.BidKind;
import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.DurableFile;
import eve.crypto.Role;
import eve.crypto.SigningRequest;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.network.NetworkFolder;
import eve.numeric.Doubles;
import eve.sdk.Admin;
import eve.wire.Enrolee;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/**
 * A member that is to be enrolled, with its meter if it has one.
 *
 * @param source the file and line, for messages
 * @param meter the register entry for a prosumer's meter, as far as the admin gave it
 * @param keys the folder of its keys, if they were made here
 */
public record Applicant(
    String source, List<SigningRequest> requests, SensorSpec meter, Optional<Path> keys) {
  private static final double SIGMA_SHARE_OF_LIMIT = 0.005;
  private static final double SIGMA_V_PU = 0.002;

  public Attributes who() {
    return requests.get(0).attributes();
  }

  /** Refuses what the ledger would refuse, but with the place in the file. */
  public void check(Charter charter, String organisation, Optional<Role> allowed) {
    // Only the first is shown to the admin, so nothing but its own meter may ride along.
    Attributes last = requests.get(requests.size() - 1).attributes();
    require(
        requests.size() == 1
            || (requests.size() == 2
                && who().role() == Role.PROSUMER
                && last.id().equals(who().id() + "-meter")
                && isProsumersMeter(charter, last)),
        "it holds requests for others than " + who().id() + " and its meter");
    require(
        charter.sensor(who().id()).isEmpty() || keys.isPresent() || allowed.isPresent(),
        who().id() + " is one of the grid's sensors. If that is meant, say --role meter");
    for (SigningRequest request : requests) {
      Attributes asked = request.attributes();
      require(
          asked.aggregator().equals(organisation),
          asked.id()
              + " asks to join "
              + asked.aggregator()
              + ", but you are the admin of "
              + organisation);
      require(
          allowed.filter(asked.role()::equals).isPresent()
              || asked.role() == Role.PROSUMER
              || asked.role() == Role.METER,
          asked.id()
              + " asks for the role "
              + asked.role().label()
              + ". If that is meant, say --role "
              + asked.role().label());
      if (asked.role() == Role.PROSUMER && !asked.asset().equals(BidKind.GRID.label())) {
        require(
            charter.isLoadBus(organisation, asked.bus()),
            "bus "
                + asked.bus()
                + " is not a load bus of "
                + organisation
                + ", which has "
                + charter.loadBuses(organisation));
      }
      if (isProsumersMeter(charter, asked)) {
        require(
            who().role() == Role.PROSUMER || !meter.getProsumer().isEmpty(),
            asked.id() + " is none of the grid's sensors, so name the prosumer whose meter it is");
        require(
            meter.getLimitKw() > 0 && meter.getLimitKw() <= Limits.MAX_POWER_KW,
            "the meter " + asked.id() + " needs the limit of its connection in kW");
      }
    }
  }

  public Enrolee enrolee(Charter charter, Certificate certificate) {
    if (!isProsumersMeter(charter, certificate.attributes())) {
      return Admin.member(certificate);
    }
    Rules rules = charter.genesis().getRules();
    return Admin.meter(
        certificate,
        meter.toBuilder()
            .setProsumer(who().role() == Role.PROSUMER ? who().id() : meter.getProsumer())
            .setSigmaKw(
                meter.getSigmaKw() != 0
                    ? meter.getSigmaKw()
                    : Doubles.clip(
                        SIGMA_SHARE_OF_LIMIT * meter.getLimitKw(),
                        rules.getMinSigmaKw(),
                        rules.getMaxSigmaKw()))
            .setSigmaVPu(Doubles.clip(SIGMA_V_PU, rules.getMinSigmaVPu(), rules.getMaxSigmaVPu()))
            .build());
  }

  /** Makes the keys of a member and, if wanted, those of its meter. */
  public static List<SigningRequest> prepare(Path dir, Attributes who, boolean withMeter)
      throws IOException {
    List<SigningRequest> requests = new ArrayList<>();
    Optional<Attributes> meter =
        withMeter
            ? Optional.of(
                new Attributes(Role.METER, who.id() + "-meter", who.aggregator(), who.bus(), ""))
            : Optional.empty();
    requests.add(CertificateFiles.request(dir, who));
    if (meter.isPresent()) {
      requests.add(CertificateFiles.request(dir.resolve(NetworkFolder.METER), meter.get()));
    }
    return requests;
  }

  /**
   * Returns a place for one member. Its id is a user's text, so it is escaped, and ids never
   * collide.
   */
  public static Path place(Path out, String id, String suffix) throws IOException {
    StringBuilder name = new StringBuilder();
    for (byte letter : id.getBytes(UTF_8)) {
      boolean plain =
          (letter >= 'a' && letter <= 'z')
              || (letter >= '0' && letter <= '9')
              || letter == '_'
              || (letter == '-' && !name.isEmpty());
      name.append(plain ? Character.toString(letter) : "%" + HexFormat.of().toHexDigits(letter));
    }
    return DurableFile.createFolders(out).resolve(name + suffix);
  }

  private static boolean isProsumersMeter(Charter charter, Attributes who) {
    return who.role() == Role.METER && charter.sensor(who.id()).isEmpty();
  }

  private void require(boolean holds, String problem) {
    if (!holds) {
      throw new BadInputException(source + ": " + problem + ".");
    }
  }
}
