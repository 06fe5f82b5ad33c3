package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.AuthorityCertificate;
import eve.crypto.CryptoException;
import eve.crypto.Role;
import eve.wire.Code;
import eve.wire.Member;
import eve.wire.NewAuthority;
import eve.wire.Organisation;
import eve.wire.VotedAuthority;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Replacing an organisation's authority. A partner leaves in the same way: its zone goes on under
 * its name, with its ledger and its accounts, and with keys that its successor holds.
 */
record Authorities(
    Charters charters, State state, Membership membership, Sanctions sanctions, long height) {
  private static final int MAX_MEMBERS = 8;

  void replace(NewAuthority motion) {
    Organisation keys = motion.getOrganisation();
    String name = keys.getName();
    require(
        charters.latest().organisations().contains(name),
        Code.NOT_FOUND,
        "%s is none of the organisations",
        name);
    require(
        parse(keys.getAuthority()).organisation().equals(name),
        Code.BAD_CERTIFICATE,
        "the authority is not one for %s",
        name);
    require(
        keys.getMembersCount() <= MAX_MEMBERS,
        Code.OUT_OF_RANGE,
        "an authority comes with at most %d members",
        MAX_MEMBERS);
    List<Attributes> staff =
        keys.getMembersList().stream().map(der -> Membership.parse(der).attributes()).toList();
    List<String> admins =
        staff.stream().filter(who -> who.role() == Role.ADMIN).map(Attributes::id).toList();
    long aggregators = staff.stream().filter(who -> who.role() == Role.AGGREGATOR).count();
    require(
        !admins.isEmpty()
            && admins.size() + aggregators == staff.size()
            && staff.stream().map(Attributes::id).distinct().count() == staff.size(),
        Code.MALFORMED,
        "an authority comes with its admins, and with nobody else but its aggregator");
    if (!motion.getSuccessor().isEmpty()) {
      require(
          aggregators == 1,
          Code.MALFORMED,
          "the aggregator of a partner that leaves needs new keys");
      leave(name, motion.getSuccessor());
    }
    install(motion);
    // Whoever held the old authority could have made any of them.
    state
        .members()
        .pick(member -> Optional.of(member).filter(each -> isAdminOf(name, each)))
        .forEach(
            admin ->
                state
                    .member(admin.getSigningKey())
                    .put(admin.toBuilder().setRevoked(true).build()));
    keys.getMembersList().forEach(der -> membership.appoint(name, der));
    if (state
        .findMember(charters.treasurer())
        .filter(member -> member.getRevoked() && member.getAggregator().equals(name))
        .isPresent()) {
      state.updateAmendments(all -> all.setTreasurer(admins.get(0)));
    }
    state
        .proposals()
        .pick(
            proposal ->
                Optional.of(proposal).filter(open -> open.getApprovalsList().contains(name)))
        .forEach(
            open ->
                state
                    .proposals()
                    .at(open.getId())
                    .put(
                        open.toBuilder()
                            .clearApprovals()
                            .addAllApprovals(
                                open.getApprovalsList().stream()
                                    .filter(voter -> !voter.equals(name))
                                    .toList())
                            .build()));
  }

  private void leave(String name, String successor) {
    List<String> staying =
        charters.rosters().partners().stream().filter(other -> !other.equals(name)).toList();
    require(
        staying.contains(successor),
        Code.NOT_FOUND,
        "%s is none of the partners that stay",
        successor);
    require(
        staying.size() >= 2,
        Code.FORBIDDEN,
        "%s would be the only partner; admit another first",
        successor);
    for (String other : charters.latest().organisations()) {
      require(
          other.equals(name) || !charters.rosters().runnerOf(other).equals(name),
          Code.WRONG_STAGE,
          "%s also holds the keys of %s; take that over first",
          name,
          other);
    }
    // Its strikes and its suspension were earned by those who go.
    state.updateStanding(name, standing -> standing.clearStrikes());
    if (state.standing(name).get().getSuspendedFrom() != 0) {
      sanctions.readmit(name, state.progress().getBiddingWindow());
    }
  }

  private void install(NewAuthority motion) {
    String name = motion.getOrganisation().getName();
    VotedAuthority voted =
        VotedAuthority.newBuilder()
            .setOrganisation(name)
            .setCertificate(motion.getOrganisation().getAuthority())
            .setSuccessor(
                motion.getSuccessor().isEmpty() && charters.rosters().hasLeft(name)
                    ? charters.rosters().runnerOf(name)
                    : motion.getSuccessor())
            .build();
    List<VotedAuthority> all =
        Stream.concat(
                charters.rosters().latest().getAuthoritiesList().stream()
                    .filter(other -> !other.getOrganisation().equals(name)),
                Stream.of(voted))
            .sorted(Comparator.comparing(VotedAuthority::getOrganisation))
            .toList();
    charters.rosters().change(height, roster -> roster.clearAuthorities().addAllAuthorities(all));
  }

  private static boolean isAdminOf(String organisation, Member member) {
    return member.getAggregator().equals(organisation)
        && member.getRole().equals(Role.ADMIN.label())
        && !member.getRevoked();
  }

  private static AuthorityCertificate parse(ByteString der) {
    try {
      return AuthorityCertificate.parse(der.toByteArray());
    } catch (CryptoException e) {
      throw new Refusal(Code.BAD_CERTIFICATE, "the authority's certificate cannot be read");
    }
  }
}
