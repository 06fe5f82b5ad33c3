package eve.network.community;

import eve.crypto.Attributes;
import eve.formats.community.CommunityFile;
import eve.formats.community.Language;
import eve.formats.community.Member;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;

/** The rows of the members table, by the ids on the ledger. */
final class Addressees {
  private final Map<String, Member> rows = new HashMap<>();
  private final Language usual;

  Addressees(CommunityFile community) {
    community.members().forEach(row -> rows.put(Attributes.normal(row.id()), row));
    usual = community.language();
  }

  boolean has(String id) {
    return rows.containsKey(Attributes.normal(id));
  }

  /** A member without a row has its id for a name. */
  Member of(String id) {
    return rows.getOrDefault(
        Attributes.normal(id),
        new Member(
            id,
            id,
            "",
            Optional.empty(),
            Optional.empty(),
            "",
            "",
            Optional.empty(),
            "",
            OptionalInt.empty(),
            OptionalDouble.empty(),
            "",
            0));
  }

  Language language(String id) {
    return of(id).language().orElse(usual);
  }
}
