package eve.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.LocalVerification;
import eve.aggregator.offline.Market;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.simulator.cheats.MessageCheat;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.SensorNoise;
import eve.simulator.pricing.RandomMarkets;
import eve.verification.Metering;
import eve.wire.MarketTerms;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/**
 * Replicas on different JVMs must store the same bytes, and a replayed chain must give the bytes
 * that it gave before. These digests were the same on JDK 17 and JDK 25, compiled and interpreted.
 * A change to the contracts' arithmetic that moves them needs a new protocol version.
 */
class SameBitsTest {
  @Test
  void clearingIsTheSameToTheLastBit() throws NoSuchAlgorithmException {
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    for (int seed = 0; seed < 20; seed++) {
      Market market = RandomMarkets.draw(seed);
      MarketTerms terms =
          market.terms().toBuilder()
              .setMethod(seed < 18 ? MarketTerms.Method.NEWTON : MarketTerms.Method.SUBGRADIENT)
              .build();
      digest.update(LocalClearing.of(market.withTerms(terms)).result().toByteArray());
    }
    assertThat(HexFormat.of().formatHex(digest.digest(), 0, 8)).isEqualTo("b7a12ec94e5c99ea");
  }

  @Test
  void verificationIsTheSameToTheLastBit() throws NoSuchAlgorithmException {
    Feeder grid = Zoning.assign(FeederGenerator.generate(1), 7);
    List<SensorSpec> register = Sensors.planWithMeters(grid);
    GridSimulator simulator = new GridSimulator(grid, register, 6);
    Map<String, Readings> readings =
        simulator.read(
            simulator.randomTruth(1),
            new SensorNoise(1),
            List.of(new MeterCheat.Shade(3, 0.2, true)));
    readings.remove(register.get(register.size() - 1).getId());
    Metering metering = new Metering(grid, register, 6, 10);
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    Map<Integer, List<MessageCheat>> lies = Map.of(5, List.of(MessageCheat.lie(1)));
    for (LocalVerification result :
        List.of(
            LocalVerification.witness(metering, readings, lies),
            LocalVerification.admm(metering, readings, lies))) {
      digest.update(result.verdict().toByteArray());
      result.zones().forEach(zone -> digest.update(zone.toByteArray()));
      result
          .injectionKw()
          .values()
          .forEach(
              kw ->
                  Doubles.list(kw)
                      .forEach(
                          value ->
                              digest.update(
                                  ByteBuffer.allocate(Double.BYTES).putDouble(value).array())));
    }
    assertThat(HexFormat.of().formatHex(digest.digest(), 0, 8)).isEqualTo("f1e7d3d92fcbc844");
  }
}
