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
    List<Applicant> drafted = read(ids);
    assertThat(drafted).extracting(applicant -> applicant.who().id()).isEqualTo(ids);
    assertThat(dir.resolve("out")).doesNotExist();
    drafted.get(7).keys().get(0).write();
    Path keys = dir.resolve("out/flat-7/keys.pem");
    String first = Files.readString(keys);
    assertThat(read(ids)).allMatch(applicant -> applicant.requests().size() == 2);
    assertThat(read(ids).get(7).requests().get(0).signingKey())
        .isEqualTo(drafted.get(7).requests().get(0).signingKey());
    read(ids).get(7).keys().get(0).write();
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

  @Test
  void aNewIdHasItsAccentsComposed() throws IOException {
    assertThat(read(List.of("Mu\u0308ller")).get(0).who().id()).isEqualTo("M\u00fcller");
    assertThatThrownBy(() -> read(List.of("Mu\u0308ller", "M\u00fcller")))
        .hasMessageContaining("already on line 2");
  }
}
