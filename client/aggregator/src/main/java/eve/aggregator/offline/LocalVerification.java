package eve.aggregator.offline;

import eve.aggregator.verification.AdmmZone;
import eve.aggregator.verification.MeterEnergy;
import eve.aggregator.verification.ZoneAudit;
import eve.aggregator.verification.ZoneVerifier;
import eve.ledger.Protocol;
import eve.verification.Admm;
import eve.verification.Allowances;
import eve.verification.Metering;
import eve.verification.Witness;
import eve.wire.AdmmPost;
import eve.wire.AdmmState;
import eve.wire.Agreement;
import eve.wire.Judgement;
import eve.wire.Readings;
import eve.wire.Verdict;
import eve.wire.ZoneClaim;
import eve.wire.ZoneJudgement;
import eve.wire.ZoneReport;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * A window verified in one process, by the same rounds and the same code as on the ledger.
 *
 * @param zones each zone's energies; empty under admm
 * @param injectionKw the estimate for each load bus by id, where its zone has one
 * @param billing by meter id; empty under admm
 */
public record LocalVerification(
    Verdict verdict,
    List<ZoneJudgement> zones,
    SortedMap<Integer, double[]> injectionKw,
    SortedMap<String, MeterEnergy> billing) {
  private static final byte[] NO_SALT = {};

  /** What a zone posts in place of its honest messages. */
  public interface Cheat {
    boolean isSilent();

    ZoneReport falsify(ZoneReport honest, Metering metering, int zone);

    ZoneClaim falsify(ZoneClaim honest);

    AdmmPost falsify(AdmmPost honest, int round, int intervals);
  }

  /** Runs method witness on every sensor's readings, with the cheats of the zones that have any. */
  public static LocalVerification witness(
      Metering metering,
      Map<String, Readings> readings,
      Map<Integer, ? extends List<? extends Cheat>> cheats) {
    return witness(
        metering,
        readings,
        cheats,
        reports -> Witness.agree(metering, Allowances.NONE, reports, readings));
  }

  /** The same, with round 1 ended by the caller, who knows what to allow for. */
  public static LocalVerification witness(
      Metering metering,
      Map<String, Readings> readings,
      Map<Integer, ? extends List<? extends Cheat>> cheats,
      Function<Map<Integer, ZoneReport>, Agreement> agree) {
    Map<Integer, ZoneVerifier> verifiers = new TreeMap<>();
    Map<Integer, ZoneReport> reports = new TreeMap<>();
    for (int zone = 1; zone <= metering.zones().size(); zone++) {
      boolean silent = isSilent(cheats, zone);
      ZoneVerifier verifier = new ZoneVerifier(metering, zone, silent ? Map.of() : readings);
      verifiers.put(zone, verifier);
      ZoneReport report = verifier.report(NO_SALT);
      for (Cheat cheat : cheatsOf(cheats, zone)) {
        report = cheat.falsify(report, metering, zone);
      }
      if (!silent) {
        reports.put(zone, report);
      }
    }
    Agreement agreement = agree.apply(reports);
    Map<Integer, ZoneClaim> claims = new TreeMap<>();
    verifiers.forEach(
        (zone, verifier) -> {
          ZoneClaim claim = verifier.claim(Witness.viewOf(agreement, zone));
          for (Cheat cheat : cheatsOf(cheats, zone)) {
            claim = cheat.falsify(claim);
          }
          claims.put(zone, claim);
        });
    Judgement judgement = Witness.judge(Protocol.NEWEST, metering, agreement, claims);
    Verdict verdict = judgement.getVerdict();
    // The readings are at hand, so the audit that a loss from trade needs takes place at once.
    for (int zone : judgement.getVerdict().getLossFromTradeList()) {
      Optional<String> failure =
          ZoneAudit.failure(
              metering,
              readings,
              NO_SALT,
              Objects.requireNonNull(reports.get(zone)),
              Witness.viewOf(agreement, zone),
              Optional.ofNullable(claims.get(zone)));
      verdict = failure.isPresent() ? Witness.unconfirmed(verdict, zone) : verdict;
    }
    LocalVerification result =
        new LocalVerification(verdict, judgement.getZonesList(), new TreeMap<>(), new TreeMap<>());
    verifiers.forEach(
        (zone, verifier) -> {
          result.injectionKw.putAll(
              verifier.injectionsKw(
                  Witness.viewOf(agreement, zone), Witness.viewOf(judgement, zone)));
          result.billing.putAll(
              verifier.meterEnergy(
                  Witness.viewOf(agreement, zone), Witness.viewOf(judgement, zone)));
        });
    return result;
  }

  /** Runs the paper's method in the same way. */
  public static LocalVerification admm(
      Metering metering,
      Map<String, Readings> readings,
      Map<Integer, ? extends List<? extends Cheat>> cheats) {
    List<AdmmZone> zones =
        metering.zones().stream()
            .map(
                zone ->
                    new AdmmZone(
                        metering,
                        zone.number(),
                        isSilent(cheats, zone.number()) ? Map.of() : readings))
            .toList();
    Admm admm = new Admm(metering);
    AdmmState state = admm.open();
    while (!state.hasVerdict()) {
      Map<Integer, AdmmPost> posts = new TreeMap<>();
      for (int zone : state.getZonesList()) {
        AdmmPost post = zones.get(zone - 1).post(admm.viewOf(state, zone));
        for (Cheat cheat : cheatsOf(cheats, zone)) {
          post = cheat.falsify(post, state.getRound(), metering.intervals());
        }
        posts.put(zone, post);
      }
      state = admm.step(state, posts);
    }
    SortedMap<Integer, double[]> injectionKw = new TreeMap<>();
    state.getZonesList().forEach(zone -> injectionKw.putAll(zones.get(zone - 1).injectionsKw()));
    return new LocalVerification(state.getVerdict(), List.of(), injectionKw, new TreeMap<>());
  }

  private static boolean isSilent(Map<Integer, ? extends List<? extends Cheat>> cheats, int zone) {
    return cheatsOf(cheats, zone).stream().anyMatch(Cheat::isSilent);
  }

  private static List<? extends Cheat> cheatsOf(
      Map<Integer, ? extends List<? extends Cheat>> cheats, int zone) {
    List<? extends Cheat> own = cheats.get(zone);
    return own == null ? List.of() : own;
  }

  /** The numbers of the accused zones. */
  public List<Integer> accused() {
    return verdict.getAccusedList().stream().map(Verdict.Accusation::getZone).toList();
  }
}
