package eve.sdk;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.genesis.MarketRules;
import eve.ledger.Network;
import eve.wire.Genesis;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;

/** The keys and genesis of four replicas that never run, with windows of two half hours. */
final class TinyNetwork {
  private static final Validity DAY = Validity.starting(Instant.now(), Duration.ofDays(1));
  private static final Authority AUTHORITY = Authority.create("agg1", DAY);

  static final List<Identity> REPLICAS =
      IntStream.range(0, 4).mapToObj(id -> member(Role.REPLICA, "replica" + id)).toList();
  static final Identity AGGREGATOR = member(Role.AGGREGATOR, "agg1");
  static final Identity HOME = issue(new Attributes(Role.PROSUMER, "home", "agg1", 2, "load"));
  static final Identity METER = issue(new Attributes(Role.METER, "home-meter", "agg1", 2, ""));
  static final Network NETWORK = found();

  private TinyNetwork() {}

  static ByteString sealingKey(Identity member) {
    return ByteString.copyFrom(member.sealingKey().publicKey().bytes());
  }

  private static Identity member(Role role, String id) {
    return issue(Attributes.of(role, id, "agg1"));
  }

  static Identity issue(Attributes who) {
    return AUTHORITY.newIdentity(who, DAY);
  }

  private static Network found() {
    Genesis.Builder genesis =
        Genesis.newBuilder()
            .setFormatVersion(Network.GENESIS_FORMAT)
            .setProtocolVersion(1)
            .setRules(MarketRules.defaults().toBuilder().setIntervals(2).setIntervalSeconds(1800));
    genesis
        .addOrganisationsBuilder()
        .setName("agg1")
        .setAuthority(ByteString.copyFrom(AUTHORITY.certificate().encoded()));
    for (int id = 0; id < REPLICAS.size(); id++) {
      genesis
          .addReplicasBuilder()
          .setCertificate(ByteString.copyFrom(REPLICAS.get(id).certificate().encoded()))
          .setHost("127.0.0.1")
          .setPeerPort(2 * id + 1)
          .setClientPort(2 * id + 2);
    }
    return new Network(genesis.build());
  }
}
