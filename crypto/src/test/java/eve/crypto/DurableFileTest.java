package eve.crypto;

import static eve.crypto.DurableFile.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DurableFileTest {
  @TempDir Path dir;
  private Path file;

  @BeforeEach
  void name() {
    file = dir.resolve("file");
  }

  private List<Path> entries() throws IOException {
    try (Stream<Path> entries = Files.list(dir)) {
      return entries.toList();
    }
  }

  private static String mode(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }

  @Test
  void aSecretIsTheOwnersAloneBeforeItsFirstByte() throws IOException {
    DurableFile.create(
        file,
        out -> {
          assertThat(file).doesNotExist();
          assertThat(mode(entries().get(0))).isEqualTo("rw-------");
          out.write('k');
        },
        DurableFile.OWNER_ONLY);
    assertThat(entries()).containsExactly(file);
    assertThat(file).hasContent("k");
    assertThat(mode(file)).isEqualTo("rw-------");
  }

  @Test
  void ofTwoThatRaceForANameTheFirstToFinishKeepsIt() throws IOException {
    assertThatThrownBy(() -> DurableFile.create(file, out -> DurableFile.create(file, text("won"))))
        .isInstanceOf(FileAlreadyExistsException.class)
        .hasMessage(file.toString());
    assertThat(file).hasContent("won");
    assertThat(entries()).containsExactly(file);
  }

  @Test
  void aNewFileIsNotWrittenThroughALink() throws IOException {
    Files.createSymbolicLink(file, dir.resolve("elsewhere"));
    assertThatThrownBy(() -> DurableFile.create(file, text("key")))
        .isInstanceOf(FileAlreadyExistsException.class);
    assertThat(entries()).containsExactly(file);
  }

  @ParameterizedTest
  @ValueSource(strings = {"rw-------", "rw-rw-rw-", "r--r-----"})
  void aReplacedFileKeepsItsPermissions(String permissions) throws IOException {
    Files.setPosixFilePermissions(
        Files.writeString(file, "the old one"), PosixFilePermissions.fromString(permissions));
    DurableFile.replace(file, text("new"));
    assertThat(file).hasContent("new");
    assertThat(mode(file)).isEqualTo(permissions);
  }

  @Test
  void aFailureLeavesTheOldFileAndNoDraft() throws IOException {
    Files.writeString(file, "old");
    DurableFile.Content half =
        out -> {
          out.write('n');
          throw new IOException("No space left on device");
        };
    assertThatThrownBy(() -> DurableFile.output(file, half))
        .hasMessage(file + ": cannot be written: No space left on device");
    assertThat(file).hasContent("old");
    assertThat(entries()).containsExactly(file);
  }

  @Test
  void anErrorNamesTheFileAndNotItsDraft() throws IOException {
    Path below = file.resolve("below");
    assertThatThrownBy(() -> DurableFile.output(below, text("")))
        .hasMessage(below + ": cannot be written: its folder does not exist");
    Files.createFile(file);
    assertThatThrownBy(() -> DurableFile.replace(below, text("")))
        .hasMessageStartingWith(below + ": cannot be written: ")
        .hasMessageNotContaining(".part");
  }

  @Test
  void aUsersLinkIsWrittenThrough() throws IOException {
    Path link = Files.createSymbolicLink(dir.resolve("link"), file);
    DurableFile.output(link, text("the first, which is longer"));
    DurableFile.output(link, text("second"));
    assertThat(link).isSymbolicLink();
    assertThat(file).hasContent("second");
  }

  @Test
  void aPipeIsWrittenThrough() throws Exception {
    assertThat(new ProcessBuilder("mkfifo", file.toString()).start().waitFor()).isZero();
    try (RandomAccessFile pipe = new RandomAccessFile(file.toFile(), "rw")) {
      DurableFile.output(file, text("row\n"));
      assertThat(Files.isRegularFile(file)).isFalse();
      assertThat(pipe.readLine()).isEqualTo("row");
    }
  }

  @Test
  void inBulkResultsKeepTheirOrderAndAFailureStopsNoOtherJob() throws IOException {
    List<Path> files =
        IntStream.range(0, 40).mapToObj(index -> dir.resolve("members/" + index)).toList();
    DurableFile.Job<Path, Path> job =
        path -> {
          DurableFile.createFolders(path.getParent());
          DurableFile.create(path, text("key"));
          return path;
        };
    assertThat(DurableFile.inBulk(files.subList(0, 20), job)).isEqualTo(files.subList(0, 20));
    assertThatThrownBy(() -> DurableFile.inBulk(files, job))
        .isInstanceOf(FileAlreadyExistsException.class)
        .hasMessage(files.get(0).toString());
    assertThat(files).allSatisfy(path -> assertThat(path).hasContent("key"));
  }

  @Test
  void aTableGrowsInFoldersThatAreMadeForIt() throws IOException {
    Path table = DurableFile.createFolders(dir.resolve("a/b")).resolve("table.csv");
    DurableFile.append(table, text("1\n"));
    DurableFile.append(DurableFile.createFolders(table.getParent()).resolve(table), text("2\n"));
    assertThat(table).hasContent("1\n2\n");
  }
}
