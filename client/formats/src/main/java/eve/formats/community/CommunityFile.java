package eve.formats.community;

import eve.wire.BoundaryPoint;
import eve.wire.CommunityTerms;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;

/**
 * A community's {@code community.json}, with the members and the prices that it names.
 *
 * @param rules of a market that settles by this community's terms; checked
 * @param language of invoices, for members who have none of their own
 * @param partners the utility's name, the aggregator's, and those of partners without a zone; or
 *     none
 */
public record CommunityFile(
    Rules rules,
    ZoneId zone,
    List<Member> members,
    PriceFile prices,
    Language language,
    Issuer issuer,
    List<String> partners) {
  /** The id of the sensor at the transformer. */
  public static final String TRANSFORMER = "transformer";

  /** What an invoice says of the community beside its name. A text that is not given is empty. */
  public record Issuer(String address, String vatId, String iban, int paymentDays) {}

  /** Reads the file, and those that it names, which are found from its folder. */
  public static CommunityFile read(Path path) {
    return new CommunityJson(path).community();
  }

  public CommunityTerms terms() {
    return rules.getCommunity();
  }

  public Duration interval() {
    return Duration.ofSeconds(rules.getIntervalSeconds());
  }

  public Optional<BoundaryPoint> transformer() {
    return terms().getBoundaryPointsList().stream().findFirst();
  }

  public Optional<Member> member(String id) {
    String wanted = Details.normal(id);
    return members.stream().filter(member -> member.id().equals(wanted)).findFirst();
  }
}
