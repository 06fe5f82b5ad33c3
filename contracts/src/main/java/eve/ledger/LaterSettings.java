package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.wire.Genesis;
import java.util.List;

/**
 * The settings of a genesis that the first release does not know. Its SDK refuses a file with an
 * unknown key, so they are stored as one more entry among the utility's members, which it does not
 * read. Its replicas do, and so refuse to run such a network. Internal.
 */
public final class LaterSettings {
  private static final ByteString MARK = ByteString.copyFromUtf8("EVE later settings 1\n");
  private static final List<String> FIRST_METHODS = List.of("", "witness", "admm");
  private static final int MAX_WEIGHT = 1 << 23;

  private LaterSettings() {}

  /** Returns a genesis as it is stored and hashed. */
  public static Genesis fold(Genesis whole) {
    Genesis.Builder first = whole.toBuilder().clearTwoReplicasEach().clearTaps();
    Genesis.Builder later = Genesis.newBuilder();
    if (whole.hasTwoReplicasEach()) {
      later.setTwoReplicasEach(whole.getTwoReplicasEach());
    }
    if (whole.hasTaps()) {
      later.setTaps(whole.getTaps());
    }
    if (whole.getRules().hasHorizonHours()) {
      later.getRulesBuilder().setHorizonHours(whole.getRules().getHorizonHours());
      first.getRulesBuilder().clearHorizonHours();
    }
    if (whole.getRules().hasGridPricing()) {
      later.getRulesBuilder().setGridPricing(whole.getRules().getGridPricing());
      first.getRulesBuilder().clearGridPricing();
    }
    if (whole.getRules().hasTolerances()) {
      later.getRulesBuilder().setTolerances(whole.getRules().getTolerances());
      first.getRulesBuilder().clearTolerances();
    }
    if (whole.getRules().hasCommunity()) {
      later.getRulesBuilder().setCommunity(whole.getRules().getCommunity());
      first.getRulesBuilder().clearCommunity();
      if (!FIRST_METHODS.contains(whole.getRules().getVerificationMethod())) {
        later.getRulesBuilder().setVerificationMethod(whole.getRules().getVerificationMethod());
        first.getRulesBuilder().setVerificationMethod("witness");
      }
    }
    ByteString folded = later.build().toByteString();
    if (folded.isEmpty() || whole.getOrganisationsCount() == 0) {
      return whole;
    }
    first.getOrganisationsBuilder(0).addMembers(MARK.concat(folded));
    return first.build();
  }

  /** Returns a genesis with every setting in its place, whichever way it is given. */
  static Genesis unfold(Genesis stored) {
    List<ByteString> members =
        stored.getOrganisationsCount() == 0
            ? List.of()
            : stored.getOrganisations(0).getMembersList();
    if (members.isEmpty() || !members.get(members.size() - 1).startsWith(MARK)) {
      return stored;
    }
    Genesis.Builder whole = stored.toBuilder();
    whole
        .getOrganisationsBuilder(0)
        .clearMembers()
        .addAllMembers(members.subList(0, members.size() - 1));
    try {
      whole.mergeFrom(
          Decoder.known(
              Genesis.parser(),
              members.get(members.size() - 1).substring(MARK.size()),
              MAX_WEIGHT));
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalArgumentException("organisations[0].members: its last entry is damaged", e);
    }
    if (!fold(whole.build()).equals(stored)) {
      throw new IllegalArgumentException(
          "organisations[0].members: its last entry is damaged, or holds the settings of a newer release. Install that.");
    }
    return whole.build();
  }
}
