package eve.contracts.state;

import com.google.protobuf.ByteString;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.wire.Code;
import eve.wire.Member;
import java.util.Locale;

/** The signer of a transaction or a read, as its enrolled certificate describes it. */
public record Caller(Role role, Member member) {
  /** Finds the holder of a key, and refuses one that is not a member in good standing. */
  public static Caller of(State state, ByteString signingKey) {
    Member member =
        state
            .member(signingKey)
            .find()
            .orElseThrow(() -> new Refusal(Code.UNKNOWN_IDENTITY, "this key is not enrolled"));
    Refusal.require(
        !member.getRevoked(), Code.REVOKED, "the certificate of %s is revoked", member.getId());
    Refusal.require(
        state.timeMillis() <= member.getValidUntilMillis()
            // It votes by its key, so a change of the replicas must be able to hear from it.
            || (member.getRole().equals(Role.REPLICA.label()) && state.protocol().hasEpochs()),
        Code.CERTIFICATE_EXPIRED,
        "the certificate of %s has expired",
        member.getId());
    return new Caller(Role.valueOf(member.getRole().toUpperCase(Locale.ROOT)), member);
  }

  public String id() {
    return member.getId();
  }

  /** Returns the caller's organisation. */
  public String aggregator() {
    return member.getAggregator();
  }

  public boolean isOfUtility() {
    return aggregator().equals(Charter.UTILITY);
  }

  public boolean isMeterOperator() {
    return role == Role.METER && isOfUtility() && member.getAsset().equals(CommunityRules.OPERATOR);
  }
}
