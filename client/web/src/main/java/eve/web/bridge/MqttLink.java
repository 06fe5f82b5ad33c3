package eve.web.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.hivemq.client.mqtt.MqttGlobalPublishFilter;
import com.hivemq.client.mqtt.datatypes.MqttQos;
import com.hivemq.client.mqtt.mqtt5.Mqtt5AsyncClient;
import com.hivemq.client.mqtt.mqtt5.message.disconnect.Mqtt5DisconnectReasonCode;
import com.hivemq.client.mqtt.mqtt5.message.publish.Mqtt5Publish;
import com.hivemq.client.mqtt.mqtt5.message.subscribe.Mqtt5RetainHandling;
import com.hivemq.client.mqtt.mqtt5.message.subscribe.Mqtt5Subscribe;
import com.hivemq.client.mqtt.mqtt5.message.subscribe.Mqtt5Subscription;
import io.reactivex.disposables.Disposable;
import io.reactivex.disposables.Disposables;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One member's session with the broker. Its own thread connects and publishes. The library is not
 * left to reconnect, since it would then send what it had queued, such as an old set point.
 */
final class MqttLink implements AutoCloseable {
  static final String AVAILABILITY = "availability";

  private static final Logger LOG = LoggerFactory.getLogger(MqttLink.class);
  private static final Duration SESSION = Duration.ofDays(7);
  private static final Duration PATIENCE = Duration.ofSeconds(10);
  private static final Duration RETRY = Duration.ofSeconds(1);
  private static final Duration LONGEST_RETRY = Duration.ofSeconds(8);
  private static final int KEEP_ALIVE_SECONDS = 20;
  private static final int SLACK_SECONDS = 60;

  /** The broker holds further readings back. */
  private static final int UNACKNOWLEDGED = 16;

  /** A larger message is answered with a refusal up to this size. Beyond it the broker drops it. */
  private static final int MAX_PACKET_BYTES = 2 * Fields.MAX_BYTES;

  private final Home home;
  private final Broker broker;
  private final Discovery topics;
  private final Mqtt5AsyncClient client;
  private final MqttRequests requests;
  private final Thread thread = new Thread(this::run, "bridge-mqtt");
  private Disposable listening = Disposables.disposed();
  private String trouble = "";

  /** Begins to connect. The name tells the broker whose session it is. */
  MqttLink(Home home, Broker broker, String name) {
    this.home = home;
    this.broker = broker;
    topics = new Discovery(home.id());
    client = broker.client().identifier(name).buildAsync();
    requests = new MqttRequests(home, this::answer);
    thread.setDaemon(true);
    thread.start();
  }

  private void run() {
    Duration pause = RETRY;
    try {
      while (true) {
        try {
          connect();
          LOG.info("{} is connected to {}", home.id(), broker);
          trouble = "";
          pause = RETRY;
          publishWhileConnected();
          warn("the connection was lost");
        } catch (ExecutionException | TimeoutException | RuntimeException e) {
          Throwable cause = e;
          while (cause.getCause() != null) {
            cause = cause.getCause();
          }
          warn(cause.getMessage() == null ? cause.toString() : cause.getMessage());
          disconnect();
        }
        Thread.sleep(pause.toMillis());
        pause = pause.compareTo(LONGEST_RETRY) < 0 ? pause.multipliedBy(2) : pause;
      }
    } catch (InterruptedException closing) {
      disconnect();
    }
  }

  private void warn(String why) {
    if (!why.equals(trouble)) {
      LOG.warn("{} has no connection to {}, and keeps trying: {}", home.id(), broker, why);
    }
    trouble = why;
  }

  private void connect() throws InterruptedException, ExecutionException, TimeoutException {
    // What the broker has kept comes at once, and the library acknowledges what nobody listens to.
    if (listening.isDisposed()) {
      listen();
    }
    boolean resumed =
        await(
                client
                    .connectWith()
                    .cleanStart(false)
                    .sessionExpiryInterval(SESSION.toSeconds())
                    .keepAlive(KEEP_ALIVE_SECONDS)
                    .restrictions()
                    .receiveMaximum(UNACKNOWLEDGED)
                    .maximumPacketSize(MAX_PACKET_BYTES)
                    .applyRestrictions()
                    .willPublish()
                    .topic(topics.topic(AVAILABILITY))
                    .payload("offline".getBytes(UTF_8))
                    .qos(MqttQos.AT_LEAST_ONCE)
                    .retain(true)
                    .applyWillPublish()
                    .send())
            .isSessionPresent();
    if (!resumed) {
      // The library ends its listeners with their session.
      listening.dispose();
      listen();
    }
    // At most once, a bid or a measurement is not kept for a bridge that is away, and so never
    // late.
    Stream<Mqtt5Subscription> orders =
        MqttRequests.ORDERS.stream().map(kind -> subscription(kind, MqttQos.AT_MOST_ONCE));
    boolean refused =
        await(
                client.subscribe(
                    Mqtt5Subscribe.builder()
                        .addSubscription(subscription(MqttRequests.READINGS, MqttQos.AT_LEAST_ONCE))
                        .addSubscriptions(orders)
                        .build()))
            .getReasonCodes()
            .stream()
            .anyMatch(code -> code.isError());
    if (refused) {
      throw new IllegalStateException(
          "the broker refuses a subscription below " + topics.topic(""));
    }
  }

  /** A request that was retained would otherwise be done again at each connection. */
  private Mqtt5Subscription subscription(String kind, MqttQos qos) {
    return Mqtt5Subscription.builder()
        .topicFilter(topics.topic("ask/" + kind))
        .qos(qos)
        .retainHandling(Mqtt5RetainHandling.DO_NOT_SEND)
        .build();
  }

  private void listen() {
    listening =
        client
            .toRx()
            .publishes(MqttGlobalPublishFilter.ALL, true)
            .subscribe(this::take, ended -> LOG.debug("The broker's session ended", ended));
  }

  private void take(Mqtt5Publish message) {
    Stream.concat(Stream.of(MqttRequests.READINGS), MqttRequests.ORDERS.stream())
        .filter(kind -> topics.topic("ask/" + kind).equals(message.getTopic().toString()))
        .findAny()
        .ifPresentOrElse(kind -> requests.take(kind, message), message::acknowledge);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A device that gets no answer asks again.
  private void answer(String kind, JsonNode answer) {
    client
        .publishWith()
        .topic(topics.topic("answer/" + kind))
        .payload(answer.toString().getBytes(UTF_8))
        .send();
  }

  /** Whatever can grow old expires at the broker, and is published anew in each interval. */
  private void publishWhileConnected()
      throws InterruptedException, ExecutionException, TimeoutException {
    Map<String, JsonNode> sensors = new HashMap<>();
    Map<Document, JsonNode> shown = Map.of();
    Instant shownUntil = Instant.MIN;
    for (long seen = -1; client.getState().isConnected(); ) {
      Instant now = Instant.now();
      Instant end = home.intervalEnd(now);
      long seconds = Math.max(1, Duration.between(now, end).toSeconds());
      boolean anew = !end.equals(shownUntil);
      Map<Document, JsonNode> documents = home.documents(now);
      for (Map.Entry<Document, JsonNode> entry : documents.entrySet()) {
        Document kind = entry.getKey();
        if (anew || !entry.getValue().equals(shown.get(kind))) {
          retain(
              topics.topic(kind.path()),
              entry.getValue().toString(),
              kind == Document.BILL
                  ? 0
                  : kind == Document.STATUS ? seconds + SLACK_SECONDS : seconds);
        }
      }
      for (Map.Entry<String, JsonNode> sensor : topics.sensors(documents).entrySet()) {
        if (!sensor.getValue().equals(sensors.put(sensor.getKey(), sensor.getValue()))) {
          retain(sensor.getKey(), sensor.getValue().toString(), 0);
        }
      }
      // Last, so that nothing of an earlier connection is seen as available.
      if (anew) {
        retain(topics.topic(AVAILABILITY), "online", seconds + SLACK_SECONDS);
      }
      shown = documents;
      shownUntil = end;
      seen = awaitChange(seen, now, end);
    }
  }

  /** Also returns soon after the connection is lost. */
  private long awaitChange(long seen, Instant shown, Instant end) throws InterruptedException {
    long changes = seen;
    while (changes == seen
        && home.intervalEnd(Instant.now()).equals(end)
        && client.getState().isConnected()) {
      changes = home.awaitChange(seen, shown, RETRY);
    }
    return changes;
  }

  /** At most once, so that it is neither sent again later nor queued for a device that is away. */
  private void retain(String topic, String payload, long lifeSeconds)
      throws InterruptedException, ExecutionException, TimeoutException {
    var message = Mqtt5Publish.builder().topic(topic).payload(payload.getBytes(UTF_8)).retain(true);
    await(
        client.publish(
            (lifeSeconds > 0 ? message.messageExpiryInterval(lifeSeconds) : message).build()));
  }

  private static <T> T await(CompletableFuture<T> step)
      throws InterruptedException, ExecutionException, TimeoutException {
    return step.get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Has the broker publish the last will, and keep the session. */
  private void disconnect() {
    try {
      client
          .disconnectWith()
          .reasonCode(Mqtt5DisconnectReasonCode.DISCONNECT_WITH_WILL_MESSAGE)
          .send()
          .orTimeout(RETRY.toMillis(), TimeUnit.MILLISECONDS)
          .join();
    } catch (RuntimeException notConnected) {
      LOG.debug("Could not take leave of the broker", notConnected);
    }
  }

  /** Begins to end the connection. */
  void stop() {
    thread.interrupt();
  }

  /** The connection ends first: a reading that found no thread would be acknowledged. */
  @Override
  public void close() {
    stop();
    try {
      thread.join(PATIENCE.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    requests.close();
  }
}
