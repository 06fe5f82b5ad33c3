package eve.cli.bridge;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import eve.network.Plan;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A real broker on loopback, with passwords, the manual's access list, and TLS for the bridge. One
 * member uses it by Mosquitto's own clients.
 */
final class Mosquitto implements AutoCloseable {
  private static final String PASSWORD = "a test's password";

  private final Path dir;
  private final String member;
  private final List<Integer> ports = Plan.freePorts(1);
  private final Child broker;
  private int requests;

  Mosquitto(Path dir, String member) throws Exception {
    this.dir = Files.createDirectories(dir);
    this.member = member;
    Path passwords = Files.createFile(dir.resolve("passwords"));
    run("mosquitto_passwd", "-b", passwords, "bridge", PASSWORD);
    run("mosquitto_passwd", "-b", passwords, member, PASSWORD);
    Files.writeString(dir.resolve("secret"), PASSWORD + "\r\n");
    run(
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=broker",
        "-addext",
        "subjectAltName=IP:127.0.0.1",
        "-keyout",
        dir.resolve("key.pem"),
        "-out",
        dir.resolve("ca.pem"));
    Files.writeString(
        dir.resolve("acl"),
        """
        pattern readwrite eve/%u/#
        user by-mqtt
        topic read homeassistant/+/eve_by-mqtt/#
        user bridge
        topic readwrite #
        """);
    Path settings =
        Files.writeString(
            dir.resolve("mosquitto.conf"),
            """
            user %1$s
            password_file %2$s/passwords
            acl_file %2$s/acl
            persistence true
            persistence_location %2$s/
            autosave_interval 1
            listener %3$d 127.0.0.1
            listener %4$d 127.0.0.1
            certfile %2$s/ca.pem
            keyfile %2$s/key.pem
            """
                .formatted(System.getProperty("user.name"), dir, ports.get(0), ports.get(1)));
    Path debian = Path.of("/usr/sbin/mosquitto");
    broker =
        new Child(dir.resolve("log"), Files.exists(debian) ? debian : "mosquitto", "-c", settings);
    broker.awaitOutput("running");
  }

  /** Returns the options by which a bridge gets in. */
  List<Object> options() {
    return List.of(
        "--mqtt", "mqtts://bridge@127.0.0.1:" + ports.get(1),
        "--mqtt-password-file", dir.resolve("secret"),
        "--mqtt-ca", dir.resolve("ca.pem"));
  }

  /** Kills it once a text has reached its disk, and starts it again. */
  void killOnceSaved(String text) throws IOException {
    Path saved = dir.resolve("mosquitto.db");
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> Files.exists(saved) && Files.readString(saved, ISO_8859_1).contains(text));
    broker.kill();
    broker.start();
    broker.awaitOutput("running");
  }

  /** Publishes at least once. */
  void publish(String kind, String payload, String... options) throws Exception {
    client(
        "mosquitto_pub",
        Stream.concat(
            Stream.of("-q", "1", "-t", topic("ask/" + kind), "-m", payload), Stream.of(options)));
  }

  /** Sends an object, and returns the answer that has its id. */
  JsonNode ask(String kind, String object) throws Exception {
    int id = ++requests;
    try (Child answers =
        child(
            "answers",
            "mosquitto_sub",
            Stream.of("-v", "-t", topic("answer/" + kind), "-t", topic("availability")))) {
      // This retained message shows that the subscriptions stand.
      answers.awaitOutput("availability online");
      publish(kind, "{\"id\": " + id + (object.equals("{}") ? "" : ", ") + object.substring(1));
      String lead = topic("answer/" + kind) + " {\"id\":" + id + ",";
      answers.awaitOutput("\\Q" + lead + "\\E.*\n");
      String line =
          answers.output().lines().filter(text -> text.startsWith(lead)).findFirst().orElseThrow();
      return Api.JSON.readTree(line.substring(line.indexOf(' ')));
    }
  }

  /** Returns what a device that connects now gets within a second. */
  Optional<String> read(String topic) throws Exception {
    try (Child reader =
        child("read", "mosquitto_sub", Stream.of("-t", topic, "-C", "1", "-W", "1"))) {
      return reader.awaitEnd() == 0 ? Optional.of(reader.output().strip()) : Optional.empty();
    }
  }

  String topic(String last) {
    return "eve/" + member + "/" + last;
  }

  private void client(String program, Stream<String> words) throws Exception {
    try (Child client = child("client", program, words)) {
      assertThat(client.awaitEnd()).as(client.output()).isZero();
    }
  }

  private Child child(String log, String program, Stream<String> words) throws IOException {
    return new Child(
        dir.resolve(log),
        Stream.concat(
                Stream.of(
                    program, "-h", "127.0.0.1", "-p", ports.get(0), "-u", member, "-P", PASSWORD),
                words)
            .toArray());
  }

  private void run(Object... words) throws Exception {
    try (Child tool = new Child(dir.resolve("tool"), words)) {
      assertThat(tool.awaitEnd()).as(tool.output()).isZero();
    }
  }

  @Override
  public void close() {
    broker.close();
  }
}
