package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Opens a file that may be zipped or gzipped, in memory and within limits. */
final class Archive {
  private static final int MAX_ENTRIES = 1000;
  private static final Pattern SYSTEM_FILE =
      Pattern.compile("(?is)(.*/)?(__MACOSX/.*|\\.[^/]*|thumbs\\.db)");
  private static final Pattern DOCUMENT =
      Pattern.compile("(?is).*\\.(pdf|xslt?|html?|png|jpg)|(.*/)?readme[^/]*");
  private static final Set<String> SPREADSHEET_PARTS = Set.of("[Content_Types].xml", "mimetype");

  private Archive() {}

  /** The text files in an archive, or the file itself if it is none. */
  static List<TextFile> unpack(Path path, Findings findings) {
    byte[] bytes = TextFile.bytes(path);
    String head = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    try {
      if (bytes.length <= TextFile.MAX_BYTES && head.matches("504b0(304|506)")) {
        return unzip(path, findings);
      }
      if (bytes.length <= TextFile.MAX_BYTES && head.startsWith("1f8b")) {
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
          bytes = take(path, in, TextFile.MAX_BYTES);
        }
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new BadInputException(
          path + ": the archive is damaged, cut short or locked (" + e.getMessage() + ")", e);
    }
    return List.of(TextFile.decode(path.toString(), bytes));
  }

  private static List<TextFile> unzip(Path path, Findings findings) throws IOException {
    List<TextFile> files = new ArrayList<>();
    // Names that are not marked as UTF-8 are in some code page, and this one takes any byte.
    try (ZipFile zip = new ZipFile(path.toFile(), StandardCharsets.ISO_8859_1)) {
      if (zip.size() > MAX_ENTRIES) {
        throw new BadInputException(path + ": an archive may hold at most 1,000 files");
      }
      if (zip.stream().map(ZipEntry::getName).anyMatch(SPREADSHEET_PARTS::contains)) {
        throw new BadInputException(path + ": is a spreadsheet. Save its sheet as CSV.");
      }
      int room = TextFile.MAX_BYTES;
      for (ZipEntry entry : Collections.list(zip.entries())) {
        String name = path + " (" + entry.getName() + ")";
        if (DOCUMENT.matcher(entry.getName()).matches()) {
          findings.note(name + " was passed over: it is not a meter file.");
        } else if (!entry.isDirectory() && !SYSTEM_FILE.matcher(entry.getName()).matches()) {
          byte[] bytes;
          try (InputStream in = zip.getInputStream(entry)) {
            bytes = take(path, in, room);
          }
          room -= bytes.length;
          CRC32 checksum = new CRC32();
          checksum.update(bytes);
          if (checksum.getValue() != entry.getCrc()) {
            throw new IOException("a wrong checksum in " + entry.getName());
          }
          if (entry.getName().matches("(?is).*\\.(zip|gz)")) {
            throw new BadInputException(
                name + ": is an archive in an archive. Unpack the outer one.");
          }
          files.add(TextFile.decode(name, bytes));
        }
      }
    }
    return files;
  }

  /** Counts the bytes that come out, since the sizes that an archive states may be false. */
  private static byte[] take(Path path, InputStream in, int room) throws IOException {
    byte[] bytes = in.readNBytes(room + 1);
    if (bytes.length > room) {
      throw new BadInputException(path + ": unpacks to more than the limit of 64 MiB");
    }
    return bytes;
  }
}
