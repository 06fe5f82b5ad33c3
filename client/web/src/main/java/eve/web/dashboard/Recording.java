package eve.web.dashboard;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import eve.web.server.Denial;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A demo's documents, kept for its report. Prosumers' statements are nearly all of it, so the
 * oldest windows' are dropped to keep within a limit. Safe for any thread.
 */
public final class Recording implements Source {
  /** Compressed. The report holds them in Base64, which is a third larger. */
  public static final long MAX_STATEMENT_BYTES = 16 << 20;

  private final long maxStatementBytes;
  private final Map<Address, ByteString> documents = new LinkedHashMap<>();
  private final NavigableMap<Long, Long> statementBytesByWindow = new TreeMap<>();

  public Recording(long maxStatementBytes) {
    this.maxStatementBytes = maxStatementBytes;
  }

  public void put(Address address, JsonNode document) {
    keep(address, Json.gzip(document));
  }

  private synchronized void keep(Address address, ByteString packed) {
    documents.put(address, packed);
    if (address.kind() == Address.Kind.PROSUMERS) {
      statementBytesByWindow.merge(address.number(), (long) packed.size(), Long::sum);
      while (statementBytesByWindow.size() > 1
          && statementBytesByWindow.values().stream().mapToLong(Long::longValue).sum()
              > maxStatementBytes) {
        long oldest = statementBytesByWindow.firstKey();
        statementBytesByWindow.remove(oldest);
        documents.keySet().removeIf(old -> old.kind() == address.kind() && old.number() == oldest);
      }
    }
  }

  public synchronized Map<Address, ByteString> documents() {
    return new LinkedHashMap<>(documents);
  }

  /** Ignores the viewer: whoever may see a demo holds all its identities. */
  @Override
  public synchronized ByteString read(String viewer, Address address) {
    ByteString document = documents.get(address);
    if (document == null) {
      throw new Denial(Denial.NOT_FOUND, "The demo's record does not hold this.");
    }
    return document;
  }
}
