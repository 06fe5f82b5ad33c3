package eve.web.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.crypto.DurableFile;
import eve.crypto.Hashes;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * The page as one HTML document, with its style and scripts inside. Its content security policy
 * allows those by their hashes, and nothing else.
 */
public final class Page {
  private static final String END = "</body></html>\n";
  private static final String DASHBOARD =
      "format elements table charts source headlines charges market feeder grid verification account statement ledger home outlook month chores app";
  private static final String PORTAL = "format elements table charts home outlook portal";

  private final String style = resource("page.css") + resource("views.css");
  private final String charts = charts();
  private final String script;

  /** Makes the dashboard's page. */
  public Page() {
    this(DASHBOARD);
  }

  private Page(String scripts) {
    script =
        Arrays.stream(scripts.split(" "))
            .map(name -> resource(name + ".js"))
            .collect(Collectors.joining("\n", "'use strict';\n", ""));
  }

  /** Makes the page behind a member's link, which has the home view alone. */
  public static Page ofPortal() {
    return new Page(PORTAL);
  }

  /** Returns the headers for every answer of the page's server. */
  public Map<String, String> headers() {
    return Map.of(
        "Content-Security-Policy",
        policy(),
        "X-Content-Type-Options",
        "nosniff",
        "Referrer-Policy",
        "no-referrer",
        "Cross-Origin-Resource-Policy",
        "same-origin",
        "Cache-Control",
        "no-store",
        "Allow",
        "GET");
  }

  /** Returns the policy of the served page, which may ask its own server for data. */
  String policy() {
    return policy("'self'") + "; frame-ancestors 'none'";
  }

  public String served() {
    return head("'self'") + scripts() + END;
  }

  /** Writes the page with all its data inside. The file appears whole or not at all. */
  public void writeReport(Path file, JsonNode status, Map<Address, ByteString> documents)
      throws IOException {
    ObjectNode index = Json.object().put("format_version", 1).set("status", status);
    ObjectNode places = index.putObject("documents");
    // Equal documents, such as each window's feeder, are written once.
    Map<ByteString, Integer> distinct = new LinkedHashMap<>();
    Set<ByteString> early = new HashSet<>();
    documents.forEach(
        (address, document) -> {
          distinct.putIfAbsent(document, distinct.size());
          places.put(address.key(), distinct.get(document));
          if (address.kind() != Address.Kind.PROSUMERS) {
            early.add(document);
          }
        });
    DurableFile.output(
        file,
        bytes -> {
          Writer out = new OutputStreamWriter(bytes, UTF_8);
          out.write(head("'none'") + data("data-index", Json.gzip(index)));
          write(out, distinct, early::contains);
          // The page shows while the browser is still reading the statements, which are the bulk.
          out.write(scripts());
          write(out, distinct, document -> !early.contains(document));
          out.append(END).flush();
        },
        DurableFile.OWNER_ONLY);
  }

  private static void write(
      Writer out, Map<ByteString, Integer> places, Predicate<ByteString> chosen)
      throws IOException {
    for (Map.Entry<ByteString, Integer> place : places.entrySet()) {
      if (chosen.test(place.getKey())) {
        out.write(data("data-" + place.getValue(), place.getKey()));
      }
    }
  }

  /** In Base64, no user's text can end the element. */
  private static String data(String id, ByteString gzip) {
    return "<script type=\"application/gzip\" id=\""
        + id
        + "\">"
        + Base64.getEncoder().encodeToString(gzip.toByteArray())
        + "</script>\n";
  }

  private String head(String connectSource) {
    return resource("page.html")
        .replace("@POLICY@", policy(connectSource))
        .replace("@STYLE@", style);
  }

  private String scripts() {
    return "<script>" + charts + "</script>\n<script>" + script + "</script>\n";
  }

  private String policy(String connectSource) {
    return String.join(
        "; ",
        "default-src 'none'",
        "script-src " + hash(charts) + " " + hash(script),
        "style-src " + hash(style),
        "img-src data:",
        "connect-src " + connectSource,
        "base-uri 'none'",
        "form-action 'none'");
  }

  private static String hash(String text) {
    return "'sha256-"
        + Base64.getEncoder().encodeToString(Hashes.sha256(text.getBytes(UTF_8)))
        + "'";
  }

  private static String charts() {
    Properties webJar = new Properties();
    try {
      webJar.load(
          new StringReader(resource("/META-INF/maven/org.webjars.npm/echarts/pom.properties")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return resource(
        "/META-INF/resources/webjars/echarts/"
            + webJar.getProperty("version")
            + "/dist/echarts.min.js");
  }

  /** A browser hashes a script after it has made every line end a line feed. */
  private static String resource(String name) {
    try (InputStream in = Page.class.getResourceAsStream(name)) {
      if (in == null) {
        throw new IllegalStateException("this build of EVE lacks " + name);
      }
      return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
