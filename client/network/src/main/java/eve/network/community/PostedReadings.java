package eve.network.community;

import com.google.protobuf.ByteString;
import eve.billing.Sealer;
import eve.billing.SensorValues;
import eve.sdk.EveClient;
import eve.wire.PostedFile;
import eve.wire.PostedQuery;
import eve.wire.Query;
import eve.wire.SensorRecord;
import eve.wire.SensorSpec;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What a meter, or the meter operator, has itself put on the ledger for one window. */
public final class PostedReadings {
  private final Map<String, List<Double>> powerKw = new HashMap<>();
  private final Map<String, BitSet> closed = new HashMap<>();
  private final Map<String, ByteString> aggregatorKeys;
  private final PostedFile first;

  /**
   * Reads a meter's own readings, or the operator's of the sensors and of some aggregators. What is
   * not sealed for an aggregator's present key is left out, so that it is sent again.
   */
  public PostedReadings(EveClient client, long window, Map<String, ByteString> aggregatorKeys) {
    this.aggregatorKeys = aggregatorKeys;
    PostedQuery.Builder query = PostedQuery.newBuilder().setWindow(window);
    first = page(client, query);
    for (String aggregator : aggregatorKeys.keySet()) {
      query.setAggregator(aggregator).clearAfter();
      for (PostedFile page = page(client, query); page.getMore(); page = page(client, query)) {
        query.setAfter(page.getRecords(page.getRecordsCount() - 1).getSensor());
      }
    }
  }

  /** Returns the power in an interval; NaN if there is none, or it cannot be opened. */
  public double powerKw(String id, int interval) {
    List<Double> values = powerKw.get(id);
    return values == null ? Double.NaN : values.get(interval);
  }

  /** Tells whether an interval has been submitted, with a value or without. */
  public boolean isTaken(String id, int interval) {
    return !Double.isNaN(powerKw(id, interval))
        || closed.getOrDefault(id, new BitSet()).get(interval);
  }

  public boolean isComplete() {
    return first.getComplete();
  }

  /** Returns the first window in which a prosumer's meter counts. */
  public long firstWindow() {
    return first.getFirstWindow();
  }

  private PostedFile page(EveClient client, PostedQuery.Builder query) {
    PostedFile page =
        client.query(Query.newBuilder().setPostedFile(query), PostedFile.parser()).join();
    Sealer sealer = new Sealer(client.network(), client.identity());
    page.getSensorsList()
        .forEach(sensor -> powerKw.put(sensor.getSensor(), sensor.getReadings().getPKwList()));
    ByteString reader = aggregatorKeys.get(query.getAggregator());
    for (SensorRecord record : page.getRecordsList()) {
      String id = record.getSensor();
      powerKw.put(
          id,
          SensorValues.of(
                  client.network().genesis().getRules(),
                  SensorSpec.getDefaultInstance(),
                  record.getPartsList().stream()
                      .filter(part -> reader == null || Sealer.names(part.getSealed(), reader))
                      .toList(),
                  part -> sealer.openReading(id, query.getWindow(), part))
              .values()
              .getPKwList());
      record
          .getPartsList()
          .forEach(
              part ->
                  closed
                      .computeIfAbsent(id, none -> new BitSet())
                      .set(part.getFirstInterval(), part.getFirstInterval() + part.getIntervals()));
    }
    return page;
  }
}
