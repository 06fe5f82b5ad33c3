package eve.network.health;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The verdict on a network, as {@code eve status} and the dashboard both give it.
 *
 * @param market empty if the ledger could not be read
 * @param unread why it could not, where that is known
 */
public record NetworkHealth(Turnout turnout, Optional<MarketHealth> market, String unread) {
  public NetworkHealth {
    unread = Untrusted.line(unread);
  }

  /** Returns "ok" only if nothing is wrong and nothing is in doubt. */
  public String level() {
    if (!turnout.decides()) {
      return turnout.isStopped() ? "stopped" : "unknown";
    }
    return warnings().isEmpty() ? "ok" : "warning";
  }

  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(turnout.warnings());
    market.ifPresentOrElse(
        known -> warnings.addAll(known.warnings()),
        () -> warnings.add(("The window and the aggregators are not known. " + unread).strip()));
    return warnings;
  }

  /** Adds the verdict to a document, whose {@code replicas} has an object for each. */
  public void addTo(ObjectNode json) {
    for (int id = 0; id < turnout.findings().size(); id++) {
      Turnout.Finding finding = turnout.findings().get(id);
      ObjectNode replica = json.withObject("/replicas/" + id);
      if (finding.vote() == Turnout.Vote.UNKNOWN) {
        replica.putNull("votes");
      } else {
        replica.put("votes", finding.vote() == Turnout.Vote.YES);
      }
      replica.put("cause", finding.cause()).put("reason", finding.reason());
    }
    if (turnout.isRefused()) {
      json.put("turned_away", true)
          .withArrayProperty("replicas")
          .forEach(replica -> ((ObjectNode) replica).putNull("up"));
    }
    json.put("health", level())
        .put("summary", turnout.summary())
        .put("faults_tolerated", turnout.faultsTolerated());
    warnings().forEach(json.putArray("warnings")::add);
    market.ifPresent(
        known -> {
          json.put("market_overdue_seconds", known.overdue().toSeconds());
          ArrayNode aggregators = json.putArray("aggregators");
          for (MarketHealth.Attendance each : known.aggregators()) {
            aggregators
                .addObject()
                .put("name", each.name())
                .put("silent", each.silent().orElse(null))
                .put("windows_unbilled", each.windowsUnbilled())
                .put("behind", each.behind());
          }
        });
  }
}
