package eve.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.concurrent.Callable;

/** A prosumer that never upgrades: all that it does, it does with the release's programs. */
record ReleasedHousehold(Release release, SteppedNetwork network, Path home) {
  /** Makes its keys with the release, and has the network's operator enrol and fund it. */
  static ReleasedHousehold enrolled(Release release, SteppedNetwork network, Build operator)
      throws Exception {
    Path home = network.dir.resolve("home");
    String bus = "--bus=" + network.loadBus();
    release.eve("request", home, "--id=flat", "--aggregator=agg1", bus, "--asset=load").succeeded();
    Path request = home.resolve("request.pem");
    operator
        .eve(
            "enroll", "--as", network.admin("agg1"), request, "--limit-kw=25", "--out", network.dir)
        .succeeded();
    release.eve("accept", home, network.dir.resolve("flat.pem")).succeeded();
    operator
        .eve("deposit", "--as", network.dir.resolve("aggregators/agg1"), "flat", 50)
        .succeeded();
    Path grid = network.member("agg0", "grid");
    release.eve("bid", "--as", grid, "--price-per-kwh=0.25", "--standing").succeeded();
    return new ReleasedHousehold(release, network, home);
  }

  /** Bids, follows its dispatch, bids too late, meters, and checks its bill. */
  void livesThroughAWindow() throws Exception {
    livesThroughAWindow(() -> null);
  }

  void livesThroughAWindow(Callable<?> afterItsBid) throws Exception {
    long window = network.biddingWindow();
    try (Program device = release.device(home)) {
      assertThat(device.awaitFirstLine()).startsWith("Bid for window " + window + ",");
      afterItsBid.call();
      network.dispatch(window);
      assertThat(device.awaitEnd().succeeded().out()).containsPattern("\\n\\[-2\\.[45]");
    }

    Run late = release.eve("bid", "--as", home, "--load-kw=1", "--window", window);
    assertThat(late.status()).isEqualTo(1);
    assertThat(late.err()).contains("BIDDING_CLOSED");
    // The release's SDK knows a refusal's text only where the block hashes it. Ours always does.
    Run told =
        !network.hasLeftProtocolOne()
            ? late
            : Build.PRESENT.eve("bid", "--as", home, "--load-kw=1", "--window", window);
    assertThat(told.err()).contains("bidding for window " + window + " has closed");

    Path readings = network.meterFile(window, 2.4);
    JsonNode sent =
        release
            .eve("meter", "submit", "--as", home, readings, "--reading-minutes=20", "--json")
            .json();
    assertThat(sent.get("submitted").asInt()).isEqualTo(2);
    network.settle(window);

    JsonNode bill = release.eve("bill", "--as", home, "--window", window, "--json").json();
    assertThat(bill.get("right").asBoolean()).isTrue();
    assertThat(bill.at("/lines/0/energy_kwh").asDouble()).isCloseTo(-0.4, within(1e-9));
    assertThat(bill.get("total_micros").asDouble()).isCloseTo(0.8e6 * 0.26, within(2000.0));
  }
}
