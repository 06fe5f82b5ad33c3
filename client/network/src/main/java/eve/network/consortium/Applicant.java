package eve.network.consortium;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.bids.BidKind;
import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.crypto.DraftKeys;
import eve.crypto.Passphrase;
import eve.crypto.Role;
import eve.crypto.SigningRequest;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.ledger.Limits;
import eve.network.NetworkFolder;
import eve.numeric.Doubles;
import eve.sdk.Admin;
import eve.wire.Enrolee;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/**
 * A member that is to be enrolled, with its meter if it has one.
 *
 * @param source the file and line, for messages
 * @param meter the register entry for a prosumer's meter, as far as the admin gave it
 * @param keys one for each request, if they are made here; otherwise none
 */
public record Applicant(
    String source, List<SigningRequest> requests, SensorSpec meter, List<DraftKeys> keys) {
  private static final double SIGMA_SHARE_OF_LIMIT = 0.005;
  private static final double SIGMA_V_PU = 0.002;

  /** Drafts the keys of a member, and of any meter, for a folder. Nothing is written. */
  public static Applicant drafted(String source, Path folder, Attributes who, SensorSpec meter)
      throws IOException {
    List<DraftKeys> keys = draft(folder, who, hasMeter(who));
    return new Applicant(source, keys.stream().map(DraftKeys::request).toList(), meter, keys);
  }

  /** Tells whether this is a prosumer with a meter of its own. */
  public static boolean hasMeter(Attributes who) {
    return who.role() == Role.PROSUMER
        && !List.of(BidKind.GRID.label(), CommunityRules.PASSIVE).contains(who.asset());
  }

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
                && last.asset().isEmpty()
                && isProsumersMeter(charter, last)),
        "it holds requests for others than " + who().id() + " and its meter");
    require(
        charter.sensor(who().id()).isEmpty() || !keys.isEmpty() || allowed.isPresent(),
        who().id() + " is one of the grid's sensors. If that is meant, say --role meter");
    require(
        !isOperator(who()) || allowed.isPresent(),
        who().id()
            + " asks to send everybody's readings as the meter operator. If that is meant, say --role meter");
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
            asked.asset().isEmpty(),
            asked.id()
                + " is none of the utility's meter operators or the grid's sensors, so it cannot be "
                + asked.asset());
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

  /** Makes the keys of a member and, if wanted, those of its meter, under one passphrase. */
  public static List<SigningRequest> prepare(Path dir, Attributes who, boolean withMeter)
      throws IOException {
    List<DraftKeys> keys = draft(dir, who, withMeter);
    Passphrase passphrase = keys.get(0).writeOwn();
    for (DraftKeys meter : keys.subList(1, keys.size())) {
      meter.write(passphrase);
    }
    return keys.stream().map(DraftKeys::request).toList();
  }

  private static List<DraftKeys> draft(Path dir, Attributes who, boolean withMeter)
      throws IOException {
    DraftKeys own = new DraftKeys(dir, who);
    return withMeter
        ? List.of(
            own,
            new DraftKeys(
                dir.resolve(NetworkFolder.METER),
                new Attributes(Role.METER, who.id() + "-meter", who.aggregator(), who.bus(), "")))
        : List.of(own);
  }

  /**
   * Returns a place for one member. Its id is a user's text, so it is escaped, and ids never
   * collide.
   */
  public static Path place(Path out, String id, String suffix) {
    StringBuilder name = new StringBuilder();
    for (byte letter : id.getBytes(UTF_8)) {
      boolean plain =
          (letter >= 'a' && letter <= 'z')
              || (letter >= '0' && letter <= '9')
              || letter == '_'
              || (letter == '-' && !name.isEmpty());
      name.append(plain ? Character.toString(letter) : "%" + HexFormat.of().toHexDigits(letter));
    }
    return out.resolve(name + suffix);
  }

  private static boolean isProsumersMeter(Charter charter, Attributes who) {
    return who.role() == Role.METER && charter.sensor(who.id()).isEmpty() && !isOperator(who);
  }

  private static boolean isOperator(Attributes who) {
    return who.role() == Role.METER
        && who.aggregator().equals(Charter.UTILITY)
        && who.asset().equals(CommunityRules.OPERATOR);
  }

  private void require(boolean holds, String problem) {
    if (!holds) {
      throw new BadInputException(source + ": " + problem + ".");
    }
  }
}
