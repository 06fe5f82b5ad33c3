package eve.web.dashboard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import eve.sdk.internal.ProtoJson;
import eve.web.dashboard.Address.Kind;
import eve.web.server.Denial;
import eve.wire.Readings;
import eve.wire.SavedReceipt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordingTest {
  private static final JsonNode DOCUMENT = Json.object().put("id", "</script><b>");

  @Test
  void onlyTheOldestWindowsStatementsAreDroppedAndAllOfThem() {
    Recording recording = new Recording(5L * Json.gzip(DOCUMENT).size());
    for (int window = 1; window <= 3; window++) {
      recording.put(new Address(Kind.WINDOW, window), DOCUMENT);
      recording.put(new Address(Kind.PROSUMERS, window, "agg1"), DOCUMENT);
      recording.put(new Address(Kind.PROSUMERS, window, "agg2"), DOCUMENT);
    }
    assertThat(recording.documents().keySet().stream().map(Address::key))
        .containsExactlyInAnyOrder(
            "window/1/",
            "window/2/",
            "window/3/",
            "prosumers/2/agg1",
            "prosumers/2/agg2",
            "prosumers/3/agg1",
            "prosumers/3/agg2");
    assertThatThrownBy(() -> recording.read("agg1", new Address(Kind.PROSUMERS, 1, "agg1")))
        .isInstanceOf(Denial.class);
  }

  @Test
  void aReportHoldsEqualDocumentsOnceAndMayLoadNothing(@TempDir Path dir) throws IOException {
    Recording recording = new Recording(0);
    recording.put(new Address(Kind.LAYOUT, 1), DOCUMENT);
    recording.put(new Address(Kind.LAYOUT, 2), DOCUMENT);
    Path file = dir.resolve("report.html");
    new Page().writeReport(file, DOCUMENT, recording.documents());
    String html = Files.readString(file);
    assertThat(html.contains("id=\"data-0\"")).isTrue();
    assertThat(html.contains("id=\"data-1\"") || html.contains("</script><b>")).isFalse();
    assertThat(html.lines().filter(line -> line.contains("Content-Security-Policy")))
        .singleElement()
        .asString()
        .contains("default-src 'none'", "connect-src 'none'");
    assertThat(dir.toFile().list()).containsExactly("report.html");
  }

  @Test
  void aMissingReadingIsNullAndATinyImbalanceKeepsItsDigits() {
    Readings readings =
        Readings.newBuilder().addAllPKw(List.of(Double.NaN, 0.0, 2.0, 1.234567891e-9)).build();
    assertThat(Json.of(readings).get("p_kw")).hasToString("[null,0,2,1.234568E-9]");
  }

  @Test
  void theLatestSavedReceiptsAreOffered(@TempDir Path dir) throws IOException {
    assertThat(new SavedReceipts(dir.resolve("none")).latest()).isEmpty();
    for (int height = 7; height <= 11; height++) {
      SavedReceipt.Builder saved = SavedReceipt.newBuilder();
      saved
          .getReceiptBuilder()
          .getEntryBuilder()
          .setTransactionId(ByteString.copyFrom(new byte[] {(byte) height}));
      Files.writeString(dir.resolve(height + "-00ff.json"), ProtoJson.write(saved.build()));
    }
    Files.writeString(dir.resolve("notes on these.txt"), "not a receipt");
    assertThat(new SavedReceipts(dir).latest().findValuesAsText("id"))
        .containsExactly("0b", "0a", "09", "08");
  }
}
