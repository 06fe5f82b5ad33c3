package eve.web.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.hivemq.client.mqtt.datatypes.MqttQos;
import com.hivemq.client.mqtt.mqtt5.message.publish.Mqtt5Publish;
import eve.web.server.Allowance;
import eve.web.server.Denial;
import java.util.List;
import java.util.Map;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * Does what one member's devices ask by MQTT, and answers. Readings have a thread of their own, so
 * a bid that waits for the ledger does not hold them up.
 */
final class MqttRequests implements AutoCloseable {
  static final String READINGS = "readings";

  /** Likely slips, each with the kind that was meant. A wildcard would get every request twice. */
  private static final Map<String, String> SLIPS =
      Map.of("bids", "bid", "bills", "bill", "measurement", "measurements", "reading", READINGS);

  /** Every kind but readings. */
  static final List<String> ORDERS =
      Stream.concat(Stream.of("bid", "withdraw", "measurements", "bill"), SLIPS.keySet().stream())
          .toList();

  static final int MAX_ORDERS = 16;
  static final int MAX_READINGS = 64;

  private static final int OK = 200;
  private static final int ACCEPTED = 202;
  private static final int MAX_ID_CHARS = 64;
  private static final long DISK_RETRY_MILLIS = 5000;

  private final Home home;
  private final BiConsumer<String, JsonNode> answers;
  private final ThreadPoolExecutor orders = worker(MAX_ORDERS);

  /** The broker bounds those that it wants acknowledged, and none of them may be turned away. */
  private final ThreadPoolExecutor readings = worker(Integer.MAX_VALUE);

  private final Allowance allowance =
      new Allowance(HttpRoutes.REQUESTS_A_SECOND, HttpRoutes.REQUESTS_AT_ONCE, "requests");
  private final Allowance readingPace =
      new Allowance(HttpRoutes.REQUESTS_A_SECOND, HttpRoutes.REQUESTS_AT_ONCE, READINGS);

  /** Passes each answer on with the kind of its request. */
  MqttRequests(Home home, BiConsumer<String, JsonNode> answers) {
    this.home = home;
    this.answers = answers;
  }

  private static ThreadPoolExecutor worker(int places) {
    return new ThreadPoolExecutor(
        0,
        1,
        1,
        TimeUnit.MINUTES,
        new LinkedBlockingQueue<>(places),
        work -> {
          Thread thread = new Thread(work, "bridge-request");
          thread.setDaemon(true);
          return thread;
        });
  }

  /** Takes a message from the broker, and does not wait. */
  void take(String kind, Mqtt5Publish message) {
    try {
      if (kind.equals(READINGS)) {
        if (message.getQos() == MqttQos.AT_MOST_ONCE
            && readings.getQueue().size() >= MAX_READINGS) {
          throw new Denial(
              Denial.TOO_MANY, "Too many readings wait their turn. Send them with QoS 1.");
        }
        readings.execute(() -> keep(message));
        return;
      }
      allowance.take();
      orders.execute(() -> answers.accept(kind, answer(kind, message.getPayloadAsBytes())));
    } catch (Denial denial) {
      answers.accept(kind, Failures.json(denial));
    } catch (RejectedExecutionException full) {
      answers.accept(
          kind, Failures.json(new Denial(Denial.TOO_MANY, "Too many requests wait their turn.")));
    }
    message.acknowledge();
  }

  /**
   * The broker keeps a reading until it is acknowledged, which is once it is on disk or refused.
   */
  private void keep(Mqtt5Publish message) {
    try {
      readingPace.await();
      ObjectNode answer = answer(READINGS, message.getPayloadAsBytes());
      answers.accept(READINGS, answer);
      while (List.of(Denial.UNAVAILABLE, Denial.NO_ROOM).contains(answer.path("status").asInt())) {
        Thread.sleep(DISK_RETRY_MILLIS);
        answer = answer(READINGS, message.getPayloadAsBytes());
        answers.accept(READINGS, answer);
      }
      message.acknowledge();
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
  }

  /** A request's {@code id} comes back with its answer. */
  private ObjectNode answer(String kind, byte[] payload) {
    ObjectNode answer = JsonNodeFactory.instance.objectNode();
    try {
      JsonNode body = Fields.parse(payload);
      if (body instanceof ObjectNode object && object.has("id")) {
        JsonNode id = object.remove("id");
        if (id.toString().length() > MAX_ID_CHARS) {
          throw new Fields("", object).refuse("id", "has at most " + MAX_ID_CHARS + " characters.");
        }
        answer.set("id", id);
      }
      ObjectNode result =
          switch (kind) {
            case READINGS -> home.addReadings(body);
            case "bid" -> home.bid(body);
            case "withdraw" -> home.withdraw(body);
            case "measurements" -> home.measure(body);
            case "bill" -> home.bill(body);
            default ->
                throw new Denial(
                    Denial.NOT_FOUND,
                    "Nothing was done: the topic is ask/" + SLIPS.get(kind) + ".");
          };
      answer.put("status", kind.equals(READINGS) ? ACCEPTED : OK).setAll(result);
    } catch (RuntimeException e) {
      if (READINGS.equals(SLIPS.getOrDefault(kind, kind))) {
        home.refusedReading(e);
      }
      answer.setAll(Failures.json(e));
    }
    return answer;
  }

  @Override
  public void close() {
    orders.shutdownNow();
    readings.shutdownNow();
  }
}
