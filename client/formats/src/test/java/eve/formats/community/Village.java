package eve.formats.community;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;

/** A community's files in a test's folder. Unless a test says otherwise, a has P1 and b has P2. */
public record Village(Path folder) {
  public static final ZoneId VIENNA = ZoneId.of("Europe/Vienna");
  public static final String HEADER = "metering_point,start,import_kwh,export_kwh\n";

  public Path file(String name, String text) {
    try {
      return Files.writeString(folder.resolve(name), text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Takes keys and their values as JSON, in turns. */
  public CommunityFile community(String... changes) {
    if (Files.notExists(folder.resolve("members.csv"))) {
      file("members.csv", "id,name,metering_point\na,Anna,P1\nb,Bert,P2\n");
    }
    Map<String, String> keys = new LinkedHashMap<>();
    keys.put("name", "'Village'");
    keys.put("currency", "'EUR'");
    keys.put("time_zone", "'Europe/Vienna'");
    keys.put("interval_minutes", "60");
    keys.put("members", "'members.csv'");
    keys.put("supplier_prices", "{buy_per_kwh: 0.3, sell_per_kwh: 0.1}");
    for (int k = 0; k < changes.length; k += 2) {
      keys.put(changes[k], changes[k + 1]);
    }
    String json =
        keys.entrySet().stream()
            .map(key -> key.getKey() + ": " + key.getValue())
            .collect(Collectors.joining(",\n", "{", "}"));
    return CommunityFile.read(file("community.json", json));
  }
}
