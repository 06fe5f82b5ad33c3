package eve.network.consortium;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.formats.BadInputException;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EnrolmentFileTest {
  @TempDir Path dir;

  private List<Applicant> read(List<String> ids) throws IOException {
    String rows = ids.stream().map(id -> id + ",load,2,10\n").collect(Collectors.joining());
    Path table = Files.writeString(dir.resolve("members.csv"), "id,asset,bus,limit_kw\n" + rows);
    return EnrolmentFile.read(table, "agg1", SensorSpec.getDefaultInstance(), dir.resolve("out"));
  }

  @Test
  void membersKeepTheirOrderAndASecondTryKeepsTheirKeys() throws IOException {
    List<String> ids = IntStream.range(0, 40).mapToObj(row -> "flat-" + row).toList();
    assertThat(read(ids)).extracting(applicant -> applicant.who().id()).isEqualTo(ids);
    Path keys = dir.resolve("out/flat-7/keys.pem");
    String first = Files.readString(keys);
    assertThat(read(ids)).allMatch(applicant -> applicant.requests().size() == 2);
    assertThat(Files.readString(keys)).isEqualTo(first);
    assertThat(Files.getPosixFilePermissions(keys))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
  }

  @Test
  void noKeysAreMadeForATableWithABadRow() {
    assertThatThrownBy(() -> read(List.of("flat-1", "flat-2", "flat-1")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("already on line 2");
    assertThat(dir.resolve("out")).doesNotExist();
  }

  @Test
  void anIdNamesNoOtherFolder() throws IOException {
    assertThat(Applicant.place(dir, "../A b", ".pem"))
        .isEqualTo(dir.resolve("%2e%2e%2f%41%20b.pem"));
  }
}
