package eve.network;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.bids.BidKind;
import eve.contracts.Contracts;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Identity;
import eve.crypto.Keyring;
import eve.crypto.Passphrase;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.sdk.internal.GenesisFile;
import eve.wire.ClockKind;
import eve.wire.Genesis;
import eve.wire.Organisation;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The authorities and first members of a new network, all made in one place. */
public final class Consortium {
  /** The id of the utility's bidder. */
  public static final String GRID = "grid";

  /** The id of a community's meter operator. */
  public static final String METER_OPERATOR = "meter-operator";

  public static final Duration MEMBER_LIFETIME = Duration.ofDays(2 * 365);
  private static final Duration AUTHORITY_LIFETIME = Duration.ofDays(20 * 365);

  private final Validity validity = Validity.starting(Instant.now(), MEMBER_LIFETIME);
  private final Map<String, Authority> authorities = new LinkedHashMap<>();
  private final Map<String, Identity> members = new LinkedHashMap<>();
  private final List<Identity> replicas = new ArrayList<>();
  private final Network network;

  /** Makes the keys and the genesis. Nothing is written yet. */
  public Consortium(Plan plan) {
    this(plan, Protocol.NEWEST);
  }

  /** The same, for founders that speak no later version than this. */
  public Consortium(Plan plan, Protocol protocol) {
    this(plan, protocol, List.of());
  }

  /** The same, with the organisations' titles. Those beyond the zones are partners without one. */
  Consortium(Plan plan, Protocol protocol, List<String> titles) {
    String utilityAdmin = adminId(Charter.UTILITY);
    Genesis.Builder genesis =
        Charter.withFeeder(Genesis.newBuilder(), plan.grid())
            .setFormatVersion(Network.GENESIS_FORMAT)
            .setProtocolVersion(Network.PROTOCOL_VERSION)
            .setStartMillis(plan.start().toEpochMilli())
            .setClock(plan.clock())
            .setDriver(plan.clock() == ClockKind.STEPPED ? utilityAdmin : "")
            .setTreasurer(utilityAdmin)
            .setRules(plan.rules())
            .addAllSensors(plan.sensors());
    for (int zone = 0; zone < Math.max(plan.zones() + 1, titles.size()); zone++) {
      String name = Charter.nameOf(zone);
      authorities.put(
          name, newAuthority(name, protocol, zone < titles.size() ? titles.get(zone) : ""));
      genesis.addOrganisations(organisation(name, plan));
    }
    for (int id = 0; id < plan.ports().size() / 2; id++) {
      // Round the organisations, so that none runs more replicas than it must.
      Identity replica =
          issue(
              Attributes.of(
                  Role.REPLICA, "replica" + id, Charter.nameOf((id + 1) % authorities.size())));
      replicas.add(replica);
      genesis
          .addReplicasBuilder()
          .setCertificate(encoded(replica))
          .setHost(Plan.HOST)
          .setPeerPort(plan.ports().get(2 * id))
          .setClientPort(plan.ports().get(2 * id + 1));
    }
    if (plan.rules().hasCommunity()
        && replicas.size() == Limits.LEAST_REPLICAS
        && authorities.size() < replicas.size()) {
      genesis.setTwoReplicasEach(true);
    }
    network = new Network(genesis.build());
    new Contracts(network).genesis();
  }

  public Network network() {
    return network;
  }

  /** Returns an aggregator, a flow sensor, the grid's bidder or the meter operator. */
  public Identity member(String id) {
    return requireNonNull(members.get(id), id);
  }

  public Identity admin(String organisation) {
    return member(adminId(organisation));
  }

  public Identity replica(int id) {
    return replicas.get(id);
  }

  public Authority authority(String organisation) {
    return requireNonNull(authorities.get(organisation), organisation);
  }

  /** Makes a further member, which has yet to be enrolled. Any thread may call this. */
  public Identity issue(Attributes attributes) {
    return authority(attributes.aggregator()).newIdentity(attributes, validity);
  }

  /** Writes the network into a folder that is new or empty. The genesis comes last. */
  public void save(NetworkFolder folder) throws IOException {
    folder.requireEmpty();
    write(folder, Passphrase.NONE);
  }

  /**
   * The same, in the plainer layout of a community, which remembers where its file is. It is no
   * trial, so its admins' and authorities' keys can get a passphrase.
   */
  public void saveCommunity(NetworkFolder folder, Path communityFile) throws IOException {
    folder.requireEmpty();
    Passphrase passphrase =
        BadInputException.unlessRead(
            () -> Keyring.current().forNewKeys("the admins' and authorities' keys"));
    CommunityLink.write(folder.root(), communityFile);
    write(folder, passphrase);
  }

  private void write(NetworkFolder folder, Passphrase ofAdmins) throws IOException {
    for (Map.Entry<String, Authority> authority : authorities.entrySet()) {
      ofAdmins.protect(authority.getValue()).save(folder.authority(authority.getKey()));
    }
    for (Identity member : members.values()) {
      Attributes who = member.certificate().attributes();
      (who.role() == Role.ADMIN ? ofAdmins.protect(member) : member)
          .save(
              switch (who.role()) {
                case ADMIN -> folder.admin(who.aggregator());
                case AGGREGATOR -> folder.aggregator(who.id());
                default -> folder.member(who.aggregator(), who.id());
              });
    }
    for (int id = 0; id < replicas.size(); id++) {
      replicas.get(id).save(folder.replica(id));
    }
    GenesisFile.save(network.genesis(), folder.root());
  }

  private Organisation organisation(String name, Plan plan) {
    List<Attributes> first =
        new ArrayList<>(
            List.of(
                Attributes.of(Role.ADMIN, adminId(name), name),
                Attributes.of(Role.AGGREGATOR, name, name)));
    if (name.equals(Charter.UTILITY)) {
      first.add(new Attributes(Role.PROSUMER, GRID, name, plan.grid().id(0), BidKind.GRID.label()));
      if (plan.rules().hasCommunity()) {
        first.add(new Attributes(Role.METER, METER_OPERATOR, name, 0, CommunityRules.OPERATOR));
      }
    }
    plan.sensors().stream()
        .filter(sensor -> Charter.holderOf(sensor).equals(name))
        // The meter operator sends the readings of these.
        .filter(
            sensor ->
                plan.rules().getCommunity().getBoundaryPointsList().stream()
                    .noneMatch(point -> point.getSensor().equals(sensor.getId())))
        .forEach(
            sensor ->
                first.add(new Attributes(Role.METER, sensor.getId(), name, sensor.getBus(), "")));
    Organisation.Builder organisation =
        Organisation.newBuilder()
            .setName(name)
            .setAuthority(ByteString.copyFrom(authority(name).certificate().encoded()));
    for (Attributes attributes : first) {
      Identity member = issue(attributes);
      members.put(attributes.id(), member);
      organisation.addMembers(encoded(member));
    }
    return organisation.build();
  }

  public static Authority newAuthority(String organisation, String title) {
    return newAuthority(organisation, Protocol.NEWEST, title);
  }

  private static Authority newAuthority(String organisation, Protocol protocol, String title) {
    return Authority.create(
        organisation,
        Validity.starting(Instant.now(), AUTHORITY_LIFETIME),
        protocol.version(),
        title);
  }

  public static String adminId(String organisation) {
    return organisation + "-admin";
  }

  private static ByteString encoded(Identity identity) {
    return ByteString.copyFrom(identity.certificate().encoded());
  }
}
