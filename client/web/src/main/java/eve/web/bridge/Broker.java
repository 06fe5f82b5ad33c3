package eve.web.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.hivemq.client.mqtt.mqtt5.Mqtt5Client;
import com.hivemq.client.mqtt.mqtt5.Mqtt5ClientBuilder;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import javax.net.ssl.TrustManagerFactory;

/** An MQTT broker, and how to be let in by it. Immutable. */
public final class Broker {
  private static final int PLAIN_PORT = 1883;
  private static final int TLS_PORT = 8883;
  private static final int MAX_PORT = 0xffff;
  private static final int MAX_PASSWORD_BYTES = 4096;

  private final String host;
  private final int port;
  private final boolean tls;
  private final Optional<String> user;
  private final Optional<byte[]> password;
  private final Optional<TrustManagerFactory> trust;

  /**
   * Reads the options. No message repeats the address, which might hold a password.
   *
   * @param authority the certificates to trust, in place of Java's own
   */
  public Broker(String address, Optional<Path> passwordFile, Optional<Path> authority) {
    URI uri = uri(address);
    tls = "mqtts".equalsIgnoreCase(uri.getScheme());
    host = uri.getHost();
    port = uri.getPort() < 0 ? (tls ? TLS_PORT : PLAIN_PORT) : uri.getPort();
    user = Optional.ofNullable(uri.getUserInfo());
    if (Objects.requireNonNullElse(uri.getRawUserInfo(), "").contains(":")) {
      throw new BadInputException(
          "--mqtt must not hold a password, which any user of this machine could read. Use --mqtt-password-file.");
    }
    if (passwordFile.isPresent() && user.isEmpty()) {
      throw new BadInputException("--mqtt-password-file needs a user, as in mqtt://USER@HOST.");
    }
    if (authority.isPresent() && !tls) {
      throw new BadInputException("--mqtt-ca needs an address that begins with mqtts://.");
    }
    password = passwordFile.map(Broker::password);
    trust = authority.map(Broker::trust);
  }

  private static URI uri(String address) {
    String wrong = "--mqtt must be mqtt://[USER@]HOST[:PORT], or the same with mqtts:// for TLS.";
    try {
      URI uri = new URI(address.contains("://") ? address.strip() : "mqtt://" + address.strip());
      if (!String.valueOf(uri.getScheme()).matches("(?i)mqtts?")
          || uri.getHost() == null
          || uri.getPort() == 0
          || uri.getPort() > MAX_PORT
          || !List.of("", "/").contains(uri.getPath())
          || uri.getQuery() != null) {
        throw new BadInputException(wrong);
      }
      return uri;
    } catch (URISyntaxException e) {
      throw new BadInputException(wrong);
    }
  }

  private static byte[] password(Path path) {
    TextFile file = TextFile.read(path);
    List<String> lines = file.text().lines().filter(line -> !line.isBlank()).toList();
    if (lines.size() != 1 || lines.get(0).getBytes(UTF_8).length > MAX_PASSWORD_BYTES) {
      throw file.refuse("must hold the password alone, on one line");
    }
    return lines.get(0).strip().getBytes(UTF_8);
  }

  private static TrustManagerFactory trust(Path path) {
    TextFile file = TextFile.read(path);
    try {
      KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (Certificate certificate :
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(file.text().getBytes(UTF_8)))) {
        store.setCertificateEntry("authority" + store.size(), certificate);
      }
      if (store.size() == 0) {
        throw file.refuse("holds no certificate in PEM form");
      }
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(store);
      return trust;
    } catch (GeneralSecurityException | IOException e) {
      throw file.refuse("holds no certificate in PEM form");
    }
  }

  /** Under TLS, the broker's certificate must name the host. */
  Mqtt5ClientBuilder client() {
    Mqtt5ClientBuilder client = Mqtt5Client.builder().serverHost(host).serverPort(port);
    if (tls) {
      client = client.sslConfig().trustManagerFactory(trust.orElse(null)).applySslConfig();
    }
    if (user.isPresent()) {
      var auth = client.simpleAuth().username(user.get());
      client = (password.isPresent() ? auth.password(password.get()) : auth).applySimpleAuth();
    }
    return client;
  }

  @Override
  public String toString() {
    return (tls ? "mqtts://" : "mqtt://") + host + ":" + port;
  }
}
