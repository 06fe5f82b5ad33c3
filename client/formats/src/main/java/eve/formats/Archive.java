package eve.formats;

import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** Opens a file that may be zipped, gzipped or a workbook, within limits. */
public final class Archive {
  private static final long MAX_BYTES = 8L << 30;

  /** Tables shrink to a tenth or a twentieth. What grows far more is no table. */
  private static final int MAX_GROWTH = 100;

  private static final int MAX_ENTRIES = 1000;
  private static final Pattern SYSTEM_FILE =
      Pattern.compile("(?is)(.*/)?(__MACOSX/.*|\\.[^/]*|thumbs\\.db)");
  private static final Pattern DOCUMENT =
      Pattern.compile("(?is).*\\.(pdf|xslt?|html?|png|jpg)|(.*/)?readme[^/]*");

  private interface Bytes {
    InputStream open() throws IOException;
  }

  private Archive() {}

  /** The files of an archive, the sheets of a workbook, or else the file itself. */
  public static List<LongFile> open(Path path, Consumer<String> notes) {
    String name = path.toString();
    try {
      if (!Files.isRegularFile(path)) {
        // A pipe can be read only once, and so is held in memory.
        byte[] bytes = TextFile.bytes(path);
        if (bytes.length > TextFile.MAX_BYTES || isZip(bytes)) {
          throw new BadInputException(
              name + ": a pipe may give at most 64 MiB, and no zip or workbook. Name a file.");
        }
        return List.of(text(name, bytes, bytes.length, () -> new ByteArrayInputStream(bytes)));
      }
      byte[] head;
      try (InputStream in = Files.newInputStream(path)) {
        head = in.readNBytes(4);
      }
      return isZip(head)
          ? unzip(path, notes)
          : List.of(text(name, head, Files.size(path), () -> Files.newInputStream(path)));
    } catch (IOException e) {
      throw LongFile.unreadable(name, e);
    } catch (IllegalArgumentException e) {
      throw LongFile.unreadable(name, new ZipException(e.getMessage()));
    }
  }

  static boolean isZip(byte[] bytes) {
    return HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length)).matches("504b0(304|506)");
  }

  static BadInputException tooLarge(String name) {
    return new BadInputException(
        name + ": unpacks to more than the limit of 8 GiB, or to 100 times its size. Split it.");
  }

  private static long room(long packedBytes) {
    return Math.min(MAX_BYTES, Math.max(TextFile.MAX_BYTES, MAX_GROWTH * packedBytes));
  }

  private static LongFile text(String name, byte[] head, long size, Bytes bytes) {
    if (size > MAX_BYTES) {
      throw new BadInputException(name + ": is larger than the limit of 8 GiB. Split it.");
    }
    boolean gzipped = head.length > 1 && head[0] == 0x1f && head[1] == (byte) 0x8b;
    return new LongFile(
        name,
        "",
        () -> {
          InputStream in = bytes.open();
          try {
            return new TextParts(name, gzipped ? new GZIPInputStream(in, 1 << 16) : in, room(size));
          } catch (IOException e) {
            in.close();
            throw e;
          }
        });
  }

  /** Names that are not marked as UTF-8 are in some code page, and this one takes any byte. */
  private static ZipFile zip(Path path) throws IOException {
    return new ZipFile(path.toFile(), StandardCharsets.ISO_8859_1);
  }

  private static List<LongFile> unzip(Path path, Consumer<String> notes) throws IOException {
    List<LongFile> files = new ArrayList<>();
    try (ZipFile zip = zip(path)) {
      check(path, zip);
      if (zip.getEntry("[Content_Types].xml") != null) {
        return Workbook.sheets(path, notes);
      }
      if (zip.getEntry("mimetype") != null) {
        throw new BadInputException(path + ": is an OpenDocument file. Save it as .xlsx or CSV.");
      }
      for (ZipEntry entry : Collections.list(zip.entries())) {
        String name = path + " (" + entry.getName() + ")";
        if (DOCUMENT.matcher(entry.getName()).matches()) {
          notes.accept(name + " was passed over: it is not a meter file.");
        } else if (!entry.isDirectory() && !SYSTEM_FILE.matcher(entry.getName()).matches()) {
          if (entry.getName().matches("(?is).*\\.(zip|gz|xlsx)")) {
            throw new BadInputException(
                name + ": is an archive or a workbook in an archive. Unpack the outer one.");
          }
          files.add(new LongFile(name, "", () -> parts(path, entry, name)));
        }
      }
    }
    return files;
  }

  /** Counts the bytes that come out, since the sizes that an archive states may be false. */
  private static void check(Path path, ZipFile zip) throws IOException {
    if (zip.size() > MAX_ENTRIES) {
      throw new BadInputException(path + ": an archive may hold at most 1,000 files");
    }
    long room = room(Files.size(path));
    byte[] buffer = new byte[1 << 16];
    for (ZipEntry entry : Collections.list(zip.entries())) {
      CRC32 checksum = new CRC32();
      long size = 0;
      try (InputStream in = zip.getInputStream(entry)) {
        for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
          checksum.update(buffer, 0, count);
          size += count;
          if (Math.max(size, entry.getSize()) > room) {
            throw tooLarge(path.toString());
          }
        }
      }
      room -= size;
      if (checksum.getValue() != entry.getCrc()) {
        throw new ZipException("a wrong checksum in " + entry.getName());
      }
      // All of a workbook but its sheets is held in memory.
      if (size > TextFile.MAX_BYTES && entry.getName().matches("(?s)xl/(?!worksheets/).*")) {
        throw new BadInputException(path + ": a workbook may have 64 MiB of text. Save it as CSV.");
      }
    }
  }

  private static LongFile.Cursor parts(Path path, ZipEntry entry, String name) throws IOException {
    ZipFile zip = zip(path);
    try {
      return new TextParts(
          name,
          new FilterInputStream(zip.getInputStream(entry)) {
            @Override
            public void close() throws IOException {
              zip.close();
            }
          },
          MAX_BYTES);
    } catch (IOException e) {
      zip.close();
      throw e;
    }
  }
}
