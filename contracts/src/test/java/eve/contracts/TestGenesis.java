package eve.contracts;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Role;
import eve.ledger.Network;
import eve.ledger.Protocol;
import eve.wire.ClockKind;
import eve.wire.Genesis;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.util.Map;
import java.util.function.Function;

/** The genesis of {@link TestLedger}. */
record TestGenesis(Map<String, Authority> authorities, Function<Attributes, ByteString> issue) {
  Network network(ClockKind clock, Rules.Builder rules) {
    Genesis.Builder genesis =
        Genesis.newBuilder()
            .setFormatVersion(1)
            .setProtocolVersion(1)
            .setClock(clock)
            .setStartMillis(TestLedger.START.toEpochMilli())
            .setDriver("admin0")
            .setTreasurer("admin0")
            .setRules(rules.setIntervals(2).setIntervalSeconds(1800));
    genesis.getGridBuilder().setSourceVoltagePu(1);
    for (int bus = 1; bus <= 4; bus++) {
      genesis
          .getGridBuilder()
          .addBusesBuilder()
          .setId(bus)
          .setParent(bus - 1)
          .setZone(Math.max(1, bus - 1))
          .setR(bus == 1 ? 0 : 1e-6)
          .setX(bus == 1 ? 0 : 1e-6)
          .setLoadKw(bus == 1 ? 0 : 50)
          .setRatingKva(bus == 1 ? 0 : 50);
    }
    for (int zone = 0; zone <= 3; zone++) {
      String name = "agg" + zone;
      authorities.put(name, Authority.create(name, TestLedger.VALID, Protocol.NEWEST.version()));
      genesis
          .addOrganisationsBuilder()
          .setName(name)
          .setAuthority(ByteString.copyFrom(authorities.get(name).certificate().encoded()))
          .addMembers(issue.apply(Attributes.of(Role.ADMIN, "admin" + zone, name)))
          .addMembers(issue.apply(Attributes.of(Role.AGGREGATOR, name, name)));
    }
    for (int zone = 1; zone <= 3; zone++) {
      int head = zone == 1 ? 1 : zone + 1;
      addSensor(genesis, "up" + head, head, zone - 1);
      addSensor(genesis, "down" + head, head, zone);
      addSensor(genesis, "sealed" + head, head, -1);
    }
    genesis
        .getOrganisationsBuilder(0)
        .addMembers(issue.apply(new Attributes(Role.PROSUMER, "grid", "agg0", 1, "grid")));
    genesis
        .addReplicasBuilder()
        .setCertificate(issue.apply(Attributes.of(Role.REPLICA, "replica", "agg1")))
        .setHost("127.0.0.1")
        .setPeerPort(1)
        .setClientPort(2);
    return new Network(genesis.build());
  }

  private void addSensor(Genesis.Builder genesis, String id, int bus, int holder) {
    genesis
        .addSensorsBuilder()
        .setId(id)
        .setKind(SensorSpec.Kind.FLOW)
        .setBus(bus)
        .setHolder(holder)
        .setSigmaKw(0.2)
        .setSigmaVPu(0.002);
    int owner = Math.max(0, holder);
    genesis
        .getOrganisationsBuilder(owner)
        .addMembers(issue.apply(new Attributes(Role.METER, id, "agg" + owner, bus, "")));
  }
}
