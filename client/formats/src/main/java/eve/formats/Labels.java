package eve.formats;

import com.google.protobuf.ByteString;
import java.util.HexFormat;
import java.util.Locale;

/** How constants and hashes are written for people and their programs. */
public final class Labels {
  private Labels() {}

  public static String label(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }

  public static String words(Enum<?> value) {
    return label(value).replace('_', ' ');
  }

  public static String hex(ByteString bytes) {
    return HexFormat.of().formatHex(bytes.toByteArray());
  }
}
