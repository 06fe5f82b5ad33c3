package eve.web.portal;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.network.community.CommunityLedger;
import eve.network.community.MemberMonth;
import eve.sdk.EveClient;
import eve.web.dashboard.HomeDocument;
import eve.web.dashboard.Json;
import eve.web.dashboard.LiveSource;
import eve.web.dashboard.Page;
import eve.web.server.Allowance;
import eve.web.server.Denial;
import eve.web.server.WebServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves each member its own home view. The page at / is the same for all, and holds no data. A
 * link has its token after the #, which a browser sends to nobody; the page presents it in a
 * header. The token alone decides whose data is read.
 */
public final class Portal implements AutoCloseable {
  static final int MAX_READS = 8;
  static final int READS_AT_ONCE = 10;

  private static final Logger LOG = LoggerFactory.getLogger(Portal.class);
  private static final int MAX_CONNECTIONS = 256;
  private static final int OK = 200;
  private static final Duration REQUEST_TIME = Duration.ofSeconds(10);
  private static final Pattern READ = Pattern.compile("/(home|invoice)/(\\d{1,9})");
  private static final String BEARER = "Bearer ";

  /** What a member can be shown. Both throw {@link Denial} if it cannot be had. */
  interface Ledger {
    JsonNode home(String member, long month);

    List<MemberMonth.Invoice> invoices(String member);
  }

  private final Ledger ledger;
  private final MemberLinks links;
  private final Optional<InvoiceFolder> invoices;
  private final ByteString html;
  private final Semaphore reads = new Semaphore(MAX_READS);
  private final Set<String> reading = ConcurrentHashMap.newKeySet();
  private final Map<String, Allowance> allowances = new ConcurrentHashMap<>();
  private final WebServer server;

  /** Starts serving, and reads as the aggregator. Its client stays the caller's to close. */
  public Portal(
      EveClient aggregator,
      MemberLinks links,
      Optional<Path> invoices,
      InetSocketAddress address,
      Optional<SSLContext> tls)
      throws IOException {
    this(
        new Ledger() {
          @Override
          public JsonNode home(String member, long month) {
            return LiveSource.orDenial(() -> new HomeDocument(aggregator, member).of(month));
          }

          @Override
          public List<MemberMonth.Invoice> invoices(String member) {
            return LiveSource.orDenial(
                () -> MemberMonth.invoices(aggregator, member, CommunityLedger.zone(aggregator)));
          }
        },
        links,
        invoices,
        address,
        tls);
  }

  Portal(
      Ledger ledger,
      MemberLinks links,
      Optional<Path> invoices,
      InetSocketAddress address,
      Optional<SSLContext> tls)
      throws IOException {
    this.ledger = ledger;
    this.links = links;
    this.invoices = invoices.map(InvoiceFolder::new);
    Page page = Page.ofPortal();
    html = Json.gzip(page.served());
    server =
        new WebServer(address, tls, MAX_CONNECTIONS, REQUEST_TIME, page.headers(), this::answer);
  }

  /** Returns where it listens. */
  public String url() {
    return server.url();
  }

  private void answer(Request request, Response response) throws IOException {
    try {
      Matcher read = READ.matcher(request.getHttpURI().getPath());
      if (!request.getMethod().equals("GET")) {
        throw new Denial(Denial.WRONG_METHOD, "This page can only be read.");
      } else if (request.getHttpURI().getPath().equals("/")) {
        WebServer.sendPacked(response, "text/html", html);
      } else if (read.matches()) {
        String member = admit(request);
        long number = Long.parseLong(read.group(2));
        if (read.group(1).equals("home")) {
          ObjectNode home = inTurn(member, () -> ledger.home(member, number)).deepCopy();
          WebServer.sendPacked(
              response, "application/json", Json.gzip(home.put("pdfs", invoices.isPresent())));
        } else {
          WebServer.send(response, OK, "application/pdf", pdf(member, number));
        }
      } else {
        throw new Denial(Denial.NOT_FOUND, "There is no such page.");
      }
    } catch (Denial denial) {
      WebServer.send(response, denial.status(), String.valueOf(denial.getMessage()));
    }
  }

  /** Returns the member whose link the request has. */
  private String admit(Request request) {
    String header = Objects.requireNonNullElse(request.getHeaders().get("Authorization"), "");
    Optional<MemberLinks.Link> link;
    try {
      link = links.find(header.startsWith(BEARER) ? header.substring(BEARER.length()) : "");
    } catch (IOException e) {
      LOG.warn("A member's link cannot be read, so give it a new one: {}", e.getMessage());
      link = Optional.empty();
    }
    if (link.isEmpty()) {
      throw new Denial(
          Denial.UNAUTHORIZED,
          "This link does not work. It may be cut short, or withdrawn. Ask your community for a new one.");
    } else if (!link.get().until().isAfter(Instant.now())) {
      throw new Denial(
          Denial.UNAUTHORIZED, "This link has expired. Ask your community for a new one.");
    }
    allowances
        .computeIfAbsent(link.get().member(), member -> new Allowance(1, READS_AT_ONCE, "requests"))
        .take();
    return link.get().member();
  }

  /** A member has one read at a time, so that none can keep the others out. */
  private <T> T inTurn(String member, Supplier<T> read) {
    if (!reading.add(member)) {
      throw new Denial(
          Denial.TOO_MANY, "Your figures are being read already. Try again in a moment.");
    }
    try {
      if (!reads.tryAcquire()) {
        throw new Denial(
            Denial.UNAVAILABLE, "Many members are looking just now. Try again in a moment.");
      }
      return withoutDetails(read);
    } finally {
      reading.remove(member);
    }
  }

  /** The ledger's own words name the replicas' addresses, and are for the operator. */
  private <T> T withoutDetails(Supplier<T> read) {
    try {
      return read.get();
    } catch (Denial denial) {
      if (denial.status() == Denial.NOT_FOUND) {
        throw new Denial(Denial.NOT_FOUND, "Your community has no figures for this.");
      }
      LOG.warn("A member's page cannot be shown. {}", denial.getMessage());
      throw new Denial(Denial.UNAVAILABLE, "Your community's records cannot be read just now.");
    } finally {
      reads.release();
    }
  }

  private ByteString pdf(String member, long number) throws IOException {
    Optional<MemberMonth.Invoice> own =
        inTurn(member, () -> ledger.invoices(member)).stream()
            .filter(invoice -> invoice.anchor().getNumber() == number)
            .findAny();
    Optional<ByteString> pdf =
        own.isPresent() && invoices.isPresent()
            ? invoices.get().pdf(member, own.get())
            : Optional.empty();
    return pdf.orElseThrow(
        () ->
            new Denial(
                Denial.NOT_FOUND,
                "This invoice's PDF is not kept here. Ask your community for it."));
  }

  @Override
  public void close() {
    server.close();
  }
}
