package eve.cli.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A member that has only curl. Every answer is held to the OpenAPI document. */
record Curl(Api api, String url, String token) {
  record Answer(int status, String text) {
    JsonNode json() throws IOException {
      return Api.JSON.readTree(text);
    }

    JsonNode done() throws IOException {
      assertThat(status).as(text).isBetween(200, 299);
      return json();
    }

    /** Returns the status and the field at fault. */
    String refusal() throws IOException {
      return status + " " + json().path("field").asText("");
    }
  }

  static Curl of(Api api, String url, Path home) throws IOException {
    return new Curl(api, url, Files.readString(home.resolve("bridge/token")).strip());
  }

  JsonNode get(String route) throws Exception {
    return call("GET", "/v1/" + route, null).done();
  }

  Answer post(String route, String body) throws Exception {
    return call("POST", "/v1/" + route, body);
  }

  Answer call(String method, String address, String body, String... options) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                "curl",
                "-q",
                "-s",
                "--noproxy",
                "*",
                "-m",
                "90",
                "-w",
                "%{http_code}",
                "-X",
                method));
    if (!token.isEmpty()) {
      command.addAll(List.of("-H", "Authorization: Bearer " + token));
    }
    if (body != null) {
      command.addAll(List.of("--data-binary", "@-"));
    }
    command.addAll(List.of(options));
    command.add(url + address);
    Process curl = new ProcessBuilder(command).start();
    try (OutputStream in = curl.getOutputStream()) {
      in.write(body == null ? new byte[0] : body.getBytes(UTF_8));
    }
    String out = new String(curl.getInputStream().readAllBytes(), UTF_8);
    curl.waitFor();
    int cut = out.length() - 3;
    Answer answer = new Answer(Integer.parseInt(out.substring(cut)), out.substring(0, cut));
    assertThat(answer.status()).as("the status of %s", address).isPositive();
    api.check(method, address, body, answer.status(), answer.text());
    return answer;
  }
}
