package eve.web.portal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.crypto.WebCertificate;
import eve.network.community.MemberMonth;
import eve.web.dashboard.Json;
import eve.web.server.Denial;
import eve.wire.InvoiceRecord;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.time.Duration;
import java.time.Instant;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PortalTest {
  private static final Instant LATER = Instant.now().plus(Duration.ofDays(1));
  private static final byte[] PDF = "%PDF of anna".getBytes(UTF_8);

  @TempDir Path dir;
  private final CompletableFuture<Void> ledgerAnswers = new CompletableFuture<>();
  private final Semaphore asked = new Semaphore(0);
  private HttpClient http = HttpClient.newHttpClient();
  private MemberLinks links;
  private Portal portal;

  private final Portal.Ledger ledger =
      new Portal.Ledger() {
        @Override
        public JsonNode home(String member, long month) {
          asked.release();
          if (month == 1) {
            ledgerAnswers.join();
          }
          if (month == 2) {
            throw new Denial(Denial.UNAVAILABLE, "replica 0 at 10.0.0.1 does not answer");
          }
          return Json.object().put("member", member);
        }

        @Override
        public List<MemberMonth.Invoice> invoices(String member) {
          InvoiceRecord anchor =
              InvoiceRecord.newBuilder()
                  .setNumber(7)
                  .setDigest(ByteString.copyFrom(Hashes.sha256(PDF)))
                  .build();
          return member.equals("anna")
              ? List.of(new MemberMonth.Invoice(YearMonth.of(2027, 3), "2027-04-02", anchor))
              : List.of();
        }
      };

  @BeforeEach
  void serve() throws IOException {
    links = new MemberLinks(dir);
    open(Optional.empty());
  }

  private void open(Optional<SSLContext> tls) throws IOException {
    portal =
        new Portal(
            ledger,
            links,
            Optional.of(dir),
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            tls);
  }

  @AfterEach
  void stop() {
    ledgerAnswers.complete(null);
    portal.close();
  }

  @Test
  void aLinkShowsItsMemberAloneUntilItIsReplacedWithdrawnOrExpired() throws Exception {
    String anna = links.give("anna", LATER);
    String bert = links.give("../bért", LATER);
    assertThat(text(get("/home/0?member=anna&subject=anna", bert)))
        .contains("../bért")
        .doesNotContain("anna");
    assertThat(text(get("/home/0", anna))).contains("anna");
    try (Stream<Path> files = Files.list(dir.resolve("links"))) {
      assertThat(files.toList())
          .hasSize(2)
          .allSatisfy(file -> assertThat(file).content().doesNotContain(anna.substring(24)));
    }
    String spliced = anna.substring(0, 24) + bert.substring(24);
    String fresh = links.give("anna", LATER);
    assertThat(links.withdraw("../bért")).isTrue();
    for (String dead : List.of(anna, bert, spliced, "", "../links", fresh.substring(1))) {
      assertThat(get("/home/0", dead).statusCode()).as(dead).isEqualTo(401);
    }
    assertThat(get("/home/0", fresh).statusCode()).isEqualTo(200);
    assertThat(text(get("/home/0", links.give("anna", Instant.now())))).contains("expired");
    assertThat(links.all()).extracting(MemberLinks.Link::member).containsExactly("anna");
  }

  @Test
  void aLinkOfTheFirstFormatStillOpens() throws IOException {
    String token = "fb1ebcd36c9eb1afffe8ff3bb858279fac59c4e717b57b374e27e936";
    Files.writeString(
        Files.createDirectory(dir.resolve("links")).resolve(token.substring(0, 24) + ".link"),
        """
 {"format_version": 1, "member": "home-1", "until_millis": 1806859575000,
  "token_hash": "mcuS3nUo/6T/saIZffPBnaq6ONG8s/P+UXrkofTXxdc="}""");
    assertThat(links.find(token))
        .contains(new MemberLinks.Link("home-1", Instant.parse("2027-04-04T17:26:15Z")));
    assertThat(links.withdraw("home-1")).isTrue();
  }

  @Test
  void thePageHasNoDataAndTheDashboardsRoutesAreNotThere() throws Exception {
    String anna = links.give("anna", LATER);
    assertThat(text(get("/", "")))
        .contains("function homeParts")
        .doesNotContain("function followStatus");
    for (String path : List.of("/events", "/data/books", "/home/anna", "/links")) {
      assertThat(get(path, anna).statusCode()).as(path).isEqualTo(404);
    }
    assertThat(text(get("/home/2", anna)))
        .isEqualTo("Your community's records cannot be read just now.");
  }

  @Test
  void onlyItsOwnAnchoredPdfIsHandedOut() throws Exception {
    String anna = links.give("anna", LATER);
    Path file = Files.write(dir.resolve("invoice-2027-03-000007-anna.pdf"), PDF);
    assertThat(get("/invoice/7", anna).body()).isEqualTo(PDF);
    assertThat(get("/invoice/7", links.give("bert", LATER)).statusCode()).isEqualTo(404);
    Files.writeString(file, "%PDF of somebody else");
    assertThat(get("/invoice/7", anna).statusCode()).isEqualTo(404);
  }

  @Test
  void aMemberHasOneReadAtATimeAndAllHaveEight() throws Exception {
    List<String> tokens = new ArrayList<>();
    for (int member = 0; member < Portal.MAX_READS; member++) {
      tokens.add(links.give("home-" + member, LATER));
      http.sendAsync(
          request("/home/1", tokens.get(member)), HttpResponse.BodyHandlers.discarding());
    }
    assertThat(asked.tryAcquire(Portal.MAX_READS, 30, TimeUnit.SECONDS)).isTrue();
    String late = links.give("late", LATER);
    assertThat(get("/home/0", tokens.get(0)).statusCode()).isEqualTo(429);
    assertThat(get("/home/0", late).statusCode()).isEqualTo(503);
    ledgerAnswers.complete(null);
    await()
        .pollInterval(Duration.ofMillis(300))
        .until(() -> get("/home/0", late).statusCode() == 200);
  }

  @Test
  void itServesOverTlsFromPemFiles() throws Exception {
    Path store = dir.resolve("site.p12");
    List<String> keytool =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-keystore",
                store.toString()));
    keytool.addAll(
        List.of(
            "-genkeypair -alias site -keyalg EC -dname CN=site -ext san=ip:127.0.0.1 -storepass secret"
                .split(" ")));
    assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
    KeyStore site = KeyStore.getInstance(store.toFile(), "secret".toCharArray());
    Path chain = pem("chain.pem", "CERTIFICATE", site.getCertificate("site").getEncoded());
    Path key =
        pem("key.pem", "PRIVATE KEY", site.getKey("site", "secret".toCharArray()).getEncoded());
    Path other =
        pem(
            "other.pem",
            "PRIVATE KEY",
            KeyPairGenerator.getInstance("EC").generateKeyPair().getPrivate().getEncoded());
    assertThatThrownBy(() -> WebCertificate.read(chain, other))
        .hasMessageStartingWith(other + ": is not the key");
    assertThatThrownBy(() -> WebCertificate.read(key, chain))
        .hasMessageStartingWith(key + ": holds no certificate");

    portal.close();
    open(Optional.of(WebCertificate.read(chain, key)));
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(site);
    SSLContext client = SSLContext.getInstance("TLS");
    client.init(null, trust.getTrustManagers(), null);
    http = HttpClient.newBuilder().sslContext(client).build();
    assertThat(portal.url()).startsWith("https://");
    assertThat(text(get("/home/0", links.give("anna", LATER)))).contains("anna");
  }

  /** As an editor on Windows saves it. */
  private Path pem(String name, String kind, byte[] der) throws IOException {
    return Files.writeString(
        dir.resolve(name),
        "\ufeff-----BEGIN %s-----\r\n%s\r\n-----END %s-----"
            .formatted(kind, Base64.getMimeEncoder().encodeToString(der), kind));
  }

  private HttpRequest request(String path, String token) {
    return HttpRequest.newBuilder(URI.create(portal.url() + path))
        .header("Authorization", "Bearer " + token)
        .build();
  }

  private HttpResponse<byte[]> get(String path, String token) throws Exception {
    return http.send(request(path, token), HttpResponse.BodyHandlers.ofByteArray());
  }

  private static String text(HttpResponse<byte[]> answer) throws IOException {
    return new String(
        answer.headers().firstValue("Content-Encoding").isPresent()
            ? new GZIPInputStream(new ByteArrayInputStream(answer.body())).readAllBytes()
            : answer.body(),
        UTF_8);
  }
}
