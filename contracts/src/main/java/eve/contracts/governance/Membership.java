package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.contracts.account.Money;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.crypto.CryptoException;
import eve.crypto.PublicSigningKey;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.ledger.Consent;
import eve.wire.AggregatorStanding;
import eve.wire.Code;
import eve.wire.Enrolee;
import eve.wire.Enrolment;
import eve.wire.Member;
import eve.wire.MemberKey;
import eve.wire.Name;
import eve.wire.Organisation;
import eve.wire.SensorSpec;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Enrolment, renewal and revocation. */
public final class Membership {
  private static final Pattern AGGREGATOR_NAME = Pattern.compile("agg[0-9]+");
  private static final Pattern OWNED_NAME = Pattern.compile("(agg[0-9]+)-.*|.*-(agg[0-9]+)");

  private final Charters charters;
  private final State state;
  private final Register register;

  public Membership(Charters charters, State state) {
    this.charters = charters;
    this.state = state;
    register = new Register(charters, state);
  }

  public void enrol(Caller admin, Enrolment enrolment) {
    Refusal.requireItems(enrolment.getMembersCount());
    enrolment.getMembersList().forEach(enrolee -> enrol(admin, enrolee, false));
  }

  /** Enrols or renews a member. A passive one comes only with its membership. */
  void enrol(Caller admin, Enrolee enrolee, boolean mayBePassive) {
    Certificate certificate = certificate(admin.aggregator(), enrolee.getCertificate());
    requireCurrent(certificate);
    Optional<Member> known = state.findMember(certificate.attributes().id());
    require(
        !state.reserved(ByteString.copyFrom(certificate.signingKey().bytes())).exists()
            && (known.isPresent()
                || charters.latest().sensor(certificate.attributes().id()).isPresent()
                || !state.reserved(certificate.attributes().id()).exists()),
        Code.ALREADY_DONE,
        "an open proposal names the id or the key of %s",
        certificate.attributes().id());
    if (known.isPresent()) {
      register.requireSameEntry(known.get(), enrolee);
      renew(known.get(), certificate, enrolee.getConsent());
    } else {
      require(
          certificate.attributes().role() != Role.REPLICA,
          Code.BAD_CERTIFICATE,
          "genesis fixes the replicas" + orAVote());
      admit(certificate, enrolee.getMeter(), mayBePassive);
    }
  }

  /** Opens the books of a founding or a joining organisation, and enrols its first members. */
  public void found(Organisation organisation) {
    String name = organisation.getName();
    state.standing(name).put(AggregatorStanding.newBuilder().setAggregator(name).build());
    organisation.getMembersList().forEach(certificate -> found(name, certificate));
    require(
        state.findMember(name).isPresent(),
        Code.NOT_FOUND,
        "%s has no aggregator's certificate among its members",
        name);
  }

  public void requireAdmin(String office, String id) {
    require(
        state
            .findMember(id)
            .filter(member -> member.getRole().equals(Role.ADMIN.label()) && !member.getRevoked())
            .isPresent(),
        Code.NOT_FOUND,
        "the %s, \"%s\", is no admin among the members",
        office,
        id);
  }

  /** Enrols a member that genesis names, or the vote that admits its organisation. */
  public void found(String organisation, ByteString der) {
    Certificate certificate = certificate(organisation, der);
    require(
        state.findMember(certificate.attributes().id()).isEmpty(),
        Code.ALREADY_DONE,
        "two members are named %s",
        certificate.attributes().id());
    admit(certificate, SensorSpec.getDefaultInstance(), false);
  }

  /** Enrols a member that a later vote names. */
  void admitVoted(String organisation, ByteString der) {
    requireCurrent(parse(der));
    found(organisation, der);
  }

  /** Enrols an admin or an aggregator that comes with a new authority, or gives it new keys. */
  void appoint(String organisation, ByteString der) {
    Optional<Member> old = state.findMember(parse(der).attributes().id());
    if (old.isEmpty()) {
      admitVoted(organisation, der);
      return;
    }
    Certificate certificate = certificate(organisation, der);
    requireCurrent(certificate);
    replace(old.get(), successor(old.get(), certificate));
  }

  private String orAVote() {
    return state.protocol().hasEpochs() ? ", and only a vote changes them" : "";
  }

  public void revoke(Caller admin, String id) {
    Member member =
        state
            .findMember(id)
            .filter(found -> found.getAggregator().equals(admin.aggregator()))
            .orElseThrow(
                () ->
                    new Refusal(
                        Code.FORBIDDEN, "%s is not a member of %s", id, admin.aggregator()));
    require(!member.getRevoked(), Code.ALREADY_DONE, "%s is already revoked", id);
    require(
        !id.equals(admin.id()), Code.FORBIDDEN, "an admin cannot revoke itself; another admin can");
    require(
        !member.getRole().equals(Role.REPLICA.label()),
        Code.FORBIDDEN,
        "genesis fixes the replicas" + orAVote());
    state.member(member.getSigningKey()).put(member.toBuilder().setRevoked(true).build());
    // Windows whose bidding has closed keep their bids and their register.
    long last = state.progress().getBiddingWindow() - 1;
    if (member.getRole().equals(Role.PROSUMER.label())) {
      register.end(admin.aggregator(), state.customer(admin.aggregator(), id), last);
    } else if (!member.getProsumer().isEmpty()) {
      register.endMeter(member, last);
    }
  }

  /** Returns the member to which a certificate would give new keys by the admins' vote. */
  Member holderOf(ByteString der) {
    Certificate certificate = parse(der);
    Member old =
        state
            .findMember(certificate.attributes().id())
            .orElseThrow(
                () ->
                    new Refusal(
                        Code.NOT_FOUND, "%s is not enrolled", certificate.attributes().id()));
    requireCurrent(certificate(old.getAggregator(), der));
    require(
        !old.getRole().equals(Role.REPLICA.label()),
        Code.FORBIDDEN,
        "genesis fixes the replicas" + orAVote());
    // Its entry in the register has ended, and only a new one can follow.
    require(
        !old.getRevoked()
            || !(old.getRole().equals(Role.PROSUMER.label()) || !old.getProsumer().isEmpty()),
        Code.REVOKED,
        "%s is revoked; enrol it under a new id",
        old.getId());
    successor(old, certificate);
    return old;
  }

  /** Gives a member new keys. What was sealed for the old ones takes {@link PastKeys} to open. */
  void replaceKeys(ByteString der) {
    Member old = holderOf(der);
    Member fresh = successor(old, parse(der));
    replace(old, fresh);
    if (old.getRole().equals(Role.PROSUMER.label())) {
      state
          .customers(old.getAggregator())
          .at(old.getId())
          .update(customer -> customer.toBuilder().setSealingKey(fresh.getSealingKey()).build());
      if (state.protocol().sealsPastAgain()
          && !old.getAggregator().equals(Charter.UTILITY)
          && !fresh.getSealingKey().equals(old.getSealingKey())) {
        new PastKeys(state)
            .owe(old.getAggregator(), state.customer(old.getAggregator(), old.getId()));
      }
    }
  }

  private void requireCurrent(Certificate certificate) {
    require(
        certificate.validity().holdsAt(state.timeMillis()),
        Code.CERTIFICATE_EXPIRED,
        "the certificate of %s is not valid now",
        certificate.attributes().id());
  }

  static String idOf(Enrolee enrolee) {
    return parse(enrolee.getCertificate()).attributes().id();
  }

  static Certificate parse(ByteString der) {
    try {
      return Certificate.parse(der.toByteArray());
    } catch (CryptoException e) {
      throw new Refusal(Code.BAD_CERTIFICATE, "a certificate cannot be read");
    }
  }

  private Certificate certificate(String organisation, ByteString der) {
    Certificate certificate = parse(der);
    require(
        certificate.attributes().aggregator().equals(organisation)
            && charters.rosters().vouchesFor(certificate),
        Code.BAD_CERTIFICATE,
        "the certificate of %s is not from the authority of %s",
        certificate.attributes().id(),
        organisation);
    return certificate;
  }

  private void admit(Certificate certificate, SensorSpec meter, boolean mayBePassive) {
    Attributes who = certificate.attributes();
    claimSpelling(who.id());
    require(
        !who.id().startsWith(Money.POOL),
        Code.BAD_CERTIFICATE,
        "no id may start with %s",
        Money.POOL);
    require(
        who.role() == Role.AGGREGATOR
            ? who.id().equals(who.aggregator())
            : !AGGREGATOR_NAME.matcher(who.id()).matches(),
        Code.BAD_CERTIFICATE,
        "%s: an aggregator, and nobody else, has its organisation's name",
        who.id());
    Matcher owner = OWNED_NAME.matcher(who.id());
    require(
        !owner.matches()
            || Objects.requireNonNullElse(owner.group(1), owner.group(2)).equals(who.aggregator())
            || charters.latest().sensor(who.id()).isPresent(),
        Code.BAD_CERTIFICATE,
        "the id %s is kept for the organisation that it names",
        who.id());
    Member.Builder member = memberOf(certificate);
    Optional<SensorSpec> sensor = charters.latest().sensor(who.id());
    if (sensor.isPresent()) {
      require(
          who.role() == Role.METER
              && who.bus() == sensor.get().getBus()
              && who.aggregator().equals(Charter.holderOf(sensor.get())),
          Code.BAD_CERTIFICATE,
          "%s is a sensor of %s at bus %d",
          who.id(),
          Charter.holderOf(sensor.get()),
          sensor.get().getBus());
    } else if (who.role() == Role.METER && !isMeterOperator(member.build())) {
      register.addMeter(who, meter);
      member.setProsumer(meter.getProsumer());
    } else if (who.role() == Role.PROSUMER) {
      register.addCustomer(who, member.getSealingKey(), mayBePassive);
    }
    store(member.build());
  }

  private boolean isMeterOperator(Member meter) {
    return state.protocol().servesCommunities() && new Caller(Role.METER, meter).isMeterOperator();
  }

  private void claimSpelling(String id) {
    require(
        state.spelling(id).equals(id),
        Code.ALREADY_DONE,
        "the id %s is taken, with its accents encoded in another way",
        id);
    if (state.protocol().normalisesIds() && !Attributes.normal(id).equals(id)) {
      state.oddSpelling(Attributes.normal(id)).put(Name.newBuilder().setId(id).build());
    }
  }

  /** An authority alone can extend a certificate, but not move its id to keys of its own. */
  private void renew(Member old, Certificate certificate, ByteString consent) {
    Member fresh = successor(old, certificate);
    require(!old.getRevoked(), Code.REVOKED, "%s is revoked; enrol it under a new id", old.getId());
    // Boxes that are not yet billed or disputed must stay readable.
    require(
        fresh.getSealingKey().equals(old.getSealingKey()),
        Code.FORBIDDEN,
        "%s must keep its sealing key, unless the admins vote to give it new keys",
        old.getId());
    boolean sameKeys = fresh.getSigningKey().equals(old.getSigningKey());
    require(
        sameKeys
            || (!old.getRole().equals(Role.REPLICA.label())
                && Consent.holds(
                    new PublicSigningKey(old.getSigningKey().toByteArray()),
                    charters.latest().network().id(),
                    certificate,
                    consent)),
        Code.FORBIDDEN,
        "new keys for %s need the signature of its old key, or the admins' vote",
        old.getId());
    replace(old, fresh);
  }

  private static Member successor(Member old, Certificate certificate) {
    Member fresh = memberOf(certificate).setProsumer(old.getProsumer()).build();
    require(
        fresh.getAggregator().equals(old.getAggregator())
            && fresh.getRole().equals(old.getRole())
            && fresh.getBus() == old.getBus()
            && fresh.getAsset().equals(old.getAsset()),
        Code.ALREADY_DONE,
        "the id %s is taken",
        old.getId());
    return fresh;
  }

  private void replace(Member old, Member fresh) {
    if (fresh.getSigningKey().equals(old.getSigningKey()) && !old.getRevoked()) {
      state.member(old.getSigningKey()).put(fresh);
    } else {
      state.member(old.getSigningKey()).put(old.toBuilder().setRevoked(true).build());
      store(fresh);
    }
  }

  private void store(Member member) {
    require(
        !state.member(member.getSigningKey()).exists(),
        Code.ALREADY_DONE,
        "the key of %s is already enrolled",
        member.getId());
    state.member(member.getSigningKey()).put(member);
    state
        .memberKey(member.getId())
        .put(MemberKey.newBuilder().setSigningKey(member.getSigningKey()).build());
  }

  private static Member.Builder memberOf(Certificate certificate) {
    Attributes who = certificate.attributes();
    return Member.newBuilder()
        .setId(who.id())
        .setRole(who.role().label())
        .setAggregator(who.aggregator())
        .setBus(who.bus())
        .setAsset(who.asset())
        .setSigningKey(ByteString.copyFrom(certificate.signingKey().bytes()))
        .setSealingKey(ByteString.copyFrom(certificate.sealingKey().bytes()))
        .setValidFromMillis(certificate.validity().from().toEpochMilli())
        .setValidUntilMillis(certificate.validity().until().toEpochMilli());
  }
}
