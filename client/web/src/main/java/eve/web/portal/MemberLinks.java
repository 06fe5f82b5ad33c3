package eve.web.portal;

import com.google.protobuf.ByteString;
import eve.crypto.DurableFile;
import eve.crypto.Entropy;
import eve.crypto.Hashes;
import eve.formats.TextFile;
import eve.sdk.internal.ProtoJson;
import eve.wire.MemberLinkFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The private links that an aggregator has given, at most one for each member. A token is the name
 * of its member's file and then a secret, of which the file has only the hash. Files are read for
 * each request, so any process may change them.
 */
public record MemberLinks(Path aggregatorFolder) {
  private static final int FORMAT = 1;
  private static final int MAX_BYTES = 4 << 10;
  private static final int NAME_BYTES = 12;
  private static final int SECRET_BYTES = 16;
  private static final String ENDING = ".link";
  private static final Pattern TOKEN =
      Pattern.compile("[0-9a-f]{" + 2 * (NAME_BYTES + SECRET_BYTES) + "}");

  /** A link that has been given. */
  public record Link(String member, Instant until) {}

  /** Gives a member a link in place of any other, and returns its token. */
  public String give(String member, Instant until) throws IOException {
    String token = nameOf(member) + HexFormat.of().formatHex(Entropy.bytes(SECRET_BYTES));
    DurableFile.createFolders(folder());
    DurableFile.replace(
        file(nameOf(member)),
        DurableFile.text(
            ProtoJson.write(
                MemberLinkFile.newBuilder()
                    .setFormatVersion(FORMAT)
                    .setMember(member)
                    .setTokenHash(ByteString.copyFrom(hash(token)))
                    .setUntilMillis(until.toEpochMilli())
                    .build())));
    return token;
  }

  /** Ends a member's link at once, and tells whether it had one. */
  public boolean withdraw(String member) throws IOException {
    boolean had = Files.deleteIfExists(file(nameOf(member)));
    if (had) {
      DurableFile.syncFolder(folder());
    }
    return had;
  }

  /** Returns all links, also those that have expired, in order of member. */
  public List<Link> all() throws IOException {
    List<Link> links = new ArrayList<>();
    if (Files.isDirectory(folder())) {
      try (DirectoryStream<Path> files = Files.newDirectoryStream(folder(), "[0-9a-f]*" + ENDING)) {
        for (Path file : files) {
          read(file).map(MemberLinks::linkOf).ifPresent(links::add);
        }
      }
    }
    return links.stream().sorted(Comparator.comparing(Link::member)).toList();
  }

  /** Returns the link that a token belongs to, even if it has expired. */
  Optional<Link> find(String token) throws IOException {
    return !TOKEN.matcher(token).matches()
        ? Optional.empty()
        : read(file(token.substring(0, 2 * NAME_BYTES)))
            .filter(kept -> MessageDigest.isEqual(kept.getTokenHash().toByteArray(), hash(token)))
            .map(MemberLinks::linkOf);
  }

  /** Notes where members reach the portal, for the links that are given from now on. */
  public void noteAddress(String url) throws IOException {
    DurableFile.replace(addressFile(), DurableFile.text(url + "\n"));
  }

  /** Returns what a link begins with, once a portal has run. */
  public Optional<String> address() {
    return Optional.of(addressFile())
        .filter(Files::exists)
        .map(file -> TextFile.read(file).text().strip());
  }

  private Path addressFile() {
    return aggregatorFolder.resolve("portal.url");
  }

  private Path folder() {
    return aggregatorFolder.resolve("links");
  }

  private Path file(String name) {
    return folder().resolve(name + ENDING);
  }

  private static Link linkOf(MemberLinkFile kept) {
    return new Link(kept.getMember(), Instant.ofEpochMilli(kept.getUntilMillis()));
  }

  private static Optional<MemberLinkFile> read(Path file) throws IOException {
    MemberLinkFile.Builder kept = MemberLinkFile.newBuilder();
    try {
      ProtoJson.read(file, MAX_BYTES, kept);
    } catch (NoSuchFileException withdrawn) {
      return Optional.empty();
    }
    if (kept.getFormatVersion() != FORMAT) {
      throw new IOException(
          file
              + ": format_version is "
              + kept.getFormatVersion()
              + ", and this EVE reads format "
              + FORMAT
              + ".");
    }
    return Optional.of(kept.build());
  }

  private static String nameOf(String member) {
    return HexFormat.of().formatHex(hash(member), 0, NAME_BYTES);
  }

  private static byte[] hash(String text) {
    return Hashes.sha256(text.getBytes(StandardCharsets.UTF_8));
  }
}
