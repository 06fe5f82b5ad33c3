package eve.network.consortium;

import com.google.protobuf.Message;
import eve.crypto.AuthorityCertificate;
import eve.crypto.Certificate;
import eve.crypto.CryptoException;
import eve.crypto.Hashes;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.genesis.Charter;
import eve.sdk.internal.ProtoJson;
import eve.wire.Organisation;
import eve.wire.PublicFile;
import eve.wire.ReplicaSpec;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The one file that a member hands over, to found a network or to join one. */
public final class PublicFiles {
  public static final int FORMAT = 1;

  private PublicFiles() {}

  public static PublicFile read(Path path) {
    TextFile text = TextFile.read(path);
    if (text.text().contains("PRIVATE KEY")) {
      throw text.refuse(
          "this is a private key, which must never be handed over. Use the file whose name ends in .public.json.");
    }
    PublicFile.Builder file = PublicFile.newBuilder();
    parse(text, file);
    requireFormat(text, file.getFormatVersion(), FORMAT);
    Organisation organisation = file.getOrganisation();
    if (Charter.zoneNamed(organisation.getName()) < 0) {
      throw text.refuse("organisation.name must be agg0, agg1 and so on");
    }
    try {
      AuthorityCertificate authority =
          AuthorityCertificate.parse(organisation.getAuthority().toByteArray());
      if (!authority.organisation().equals(organisation.getName())
          || !certificates(file.build()).stream()
              .allMatch(member -> member.isIssuedBy(authority))) {
        throw text.refuse(
            "its certificates are not all from the authority of " + organisation.getName());
      }
    } catch (CryptoException e) {
      throw text.refuse(e.getMessage() + ". Ask its member for a fresh copy.");
    }
    return file.build();
  }

  /** Reads several, in the order of their zones, which must go on from {@code firstZone}. */
  public static List<PublicFile> readAll(List<Path> paths, int firstZone) {
    SortedMap<Integer, Path> sources = new TreeMap<>();
    SortedMap<Integer, PublicFile> files = new TreeMap<>();
    for (Path path : paths) {
      PublicFile file = read(path);
      String name = file.getOrganisation().getName();
      int zone = Charter.zoneNamed(name);
      Path twin = sources.put(zone, path);
      if (twin != null || zone < firstZone) {
        throw new BadInputException(
            path
                + ": "
                + name
                + (twin == null ? " is a member already." : " is also the name in " + twin + ".")
                + " Each member needs a name of its own.");
      }
      files.put(zone, file);
    }
    for (int zone = firstZone; zone < firstZone + files.size(); zone++) {
      if (!files.containsKey(zone)) {
        throw new BadInputException(
            "The public file of "
                + Charter.nameOf(zone)
                + " is missing. The utility is agg0, and the aggregators are numbered on from agg1 without a gap.");
      }
    }
    return List.copyOf(files.values());
  }

  /** Returns the certificates of its first members and its replicas. */
  static List<Certificate> certificates(PublicFile file) {
    return Stream.concat(
            file.getOrganisation().getMembersList().stream(),
            file.getReplicasList().stream().map(ReplicaSpec::getCertificate))
        .map(der -> Certificate.parse(der.toByteArray()))
        .toList();
  }

  /** Returns what two people read to each other to know that they mean the same authority. */
  public static String fingerprint(Organisation organisation) {
    return HexFormat.of()
        .formatHex(Hashes.sha256(organisation.getAuthority().toByteArray()), 0, 16);
  }

  static void parse(TextFile text, Message.Builder into) {
    BadInputException.unlessRead(
        () -> {
          ProtoJson.read(text.name(), text.text(), into);
          return into;
        });
  }

  static void requireFormat(TextFile text, int found, int known) {
    if (found != known) {
      throw text.refuse(
          found == 0
              ? "format_version is missing; it must be " + known
              : "it has format "
                  + found
                  + ", and this EVE reads format "
                  + known
                  + ". Upgrade to read it.");
    }
  }
}
