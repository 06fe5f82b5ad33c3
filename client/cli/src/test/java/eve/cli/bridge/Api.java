package eve.cli.bridge;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import eve.web.bridge.Bridge;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListSet;

/** Holds requests and answers to the OpenAPI document, and remembers which it has seen. */
final class Api {
  static final ObjectMapper JSON = new ObjectMapper();

  private final SchemaRegistry schemas =
      SchemaRegistry.withDefaultDialect(
          SpecificationVersion.DRAFT_2020_12,
          registry ->
              registry.schemaRegistryConfig(
                  SchemaRegistryConfig.builder().formatAssertionsEnabled(true).build()));
  private final JsonNode document;
  private final Set<String> succeeded = new ConcurrentSkipListSet<>();

  Api() throws IOException {
    try (InputStream in = Bridge.class.getResourceAsStream("openapi.json")) {
      document = JSON.readTree(in);
    }
    // The document lets later releases add fields. This one must have none that it does not name.
    for (JsonNode object : document.at("/components/schemas").findParents("properties")) {
      close(object);
    }
  }

  private static void close(JsonNode object) {
    if (!object.has("additionalProperties")) {
      ((ObjectNode) object).put("additionalProperties", false);
    }
    object.get("properties").findParents("properties").forEach(Api::close);
  }

  /** Checks an exchange. A request is held to the document only if it was accepted. */
  void check(String method, String address, String request, int status, String answer)
      throws IOException {
    String path = address.replaceFirst("\\?.*", "").replaceFirst("/bills/.*", "/bills/{window}");
    JsonNode operation = document.get("paths").path(path).path(method.toLowerCase(Locale.ROOT));
    if (status >= 400) {
      JsonNode named = operation.path("responses").path(status / 100 + "XX").path("$ref");
      assertThat(named.isTextual() || status == 404 || status == 405).isTrue();
      validate(document.at(named.asText("#/components/responses/Refused").substring(1)), answer);
      assertThat(JSON.readTree(answer).get("status").asInt()).isEqualTo(status);
      return;
    }
    JsonNode response = operation.path("responses").path("" + status);
    assertThat(response.isObject()).as("%s %s gave %d", method, path, status).isTrue();
    if (path.equals("/v1/events")) {
      checkEvents(answer);
    } else {
      validate(response, answer);
    }
    if (request != null) {
      validate(operation.get("requestBody"), request);
    }
    succeeded.add(method + " " + path);
  }

  private void checkEvents(String stream) throws IOException {
    assertThat(stream).contains("event: setpoint\ndata: ");
    for (String event : stream.substring(0, stream.lastIndexOf("\n\n")).split("\n\n")) {
      if (!event.equals(":")) {
        String[] lines = event.split("\n");
        checkDocument(lines[0].replaceFirst("^event: ", ""), lines[1].replaceFirst("^data: ", ""));
      }
    }
  }

  /** Checks an event or a retained message, which has the document of a route. */
  void checkDocument(String name, String json) throws IOException {
    validate(document.at("/paths/~1v1~1" + name.replace("/", "~1") + "/get/responses/200"), json);
  }

  private void validate(JsonNode holder, String json) throws IOException {
    ObjectNode schema = holder.get("content").get("application/json").get("schema").deepCopy();
    schema.set("$defs", document.at("/components/schemas"));
    String whole = schema.toString().replace("#/components/schemas/", "#/$defs/");
    assertThat(schemas.getSchema(JSON.readTree(whole)).validate(JSON.readTree(json)))
        .as(json)
        .isEmpty();
  }

  /** Returns the operations of which no success was checked. */
  Set<String> unseen() {
    Set<String> all = new TreeSet<>();
    document
        .get("paths")
        .forEachEntry(
            (path, methods) ->
                methods.forEachEntry(
                    (method, operation) -> all.add(method.toUpperCase(Locale.ROOT) + " " + path)));
    all.removeAll(succeeded);
    return all;
  }
}
