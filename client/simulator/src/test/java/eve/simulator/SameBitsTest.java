package eve.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import eve.aggregator.offline.LocalVerification;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.pricing.Clearing;
import eve.pricing.Reply;
import eve.simulator.cheats.MessageCheat;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.SensorNoise;
import eve.verification.Metering;
import eve.verification.Witness;
import eve.wire.ClearingState;
import eve.wire.PricingMessage;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;

/**
 * Replicas on different JVMs must store the same bytes, and a replayed chain must give the bytes
 * that it gave before. These digests were the same on JDK 17 and JDK 25, compiled and interpreted.
 * A change to the contracts' arithmetic that moves them needs a new protocol version.
 */
class SameBitsTest {
  /**
   * The rounds of 20 awkward markets under protocol 1: each one's opening state, and then the
   * messages that it awaited. They are recorded, since an aggregator's own arithmetic may change.
   */
  @Test
  void clearingIsTheSameToTheLastBit() throws IOException, NoSuchAlgorithmException {
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    try (InputStream in =
        new GZIPInputStream(SameBitsTest.class.getResourceAsStream("1-pricing-rounds.gz"))) {
      for (int market = 0; market < 20; market++) {
        ClearingState state = ClearingState.parseDelimitedFrom(in);
        while (!state.hasResult()) {
          SortedMap<String, Reply> messages = new TreeMap<>();
          for (String aggregator : Clearing.awaited(state)) {
            messages.put(aggregator, Reply.of(PricingMessage.parseDelimitedFrom(in)));
          }
          state = Clearing.step(state, Optional.empty(), messages);
        }
        digest.update(state.getResult().toByteArray());
      }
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
            LocalVerification.witness(
                metering, readings, lies, reports -> Witness.agree(metering, reports, readings)),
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
