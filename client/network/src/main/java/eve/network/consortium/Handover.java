package eve.network.consortium;

import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.DraftKeys;
import eve.ledger.Network;
import eve.sdk.RefusedException;
import eve.sdk.internal.GenesisFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;

/**
 * A member's folder, with keys that were made for it. It is complete before the ledger is asked, so
 * that a lost answer loses no keys, and a refusal takes back what was written. One thread at a time
 * may use it.
 */
public final class Handover {
  private static final List<String> FILES =
      List.of("keys.pem", "certificate.pem", GenesisFile.NAME);

  private final List<DraftKeys> keys;
  private final List<Certificate> certificates;
  private final Network network;
  private final Deque<Path> made = new ArrayDeque<>();

  /** Takes the member's keys and then any meter's, with a certificate for each. */
  public Handover(List<DraftKeys> keys, List<Certificate> certificates, Network network) {
    this.keys = keys;
    this.certificates = certificates;
    this.network = network;
  }

  /** Tells whether a block proves that a transaction was refused, so that it never takes effect. */
  public static boolean isRefusal(CompletionException failure) {
    return failure.getCause() instanceof RefusedException refused && refused.receipt().isPresent();
  }

  public Path folder() {
    return keys.get(0).folder();
  }

  /** Writes what the folder lacks, and changes nothing that it has. */
  public void write() throws IOException {
    for (DraftKeys each : keys) {
      Stream.concat(Stream.of(each.folder()), FILES.stream().map(each.folder()::resolve))
          .filter(Files::notExists)
          .forEach(made::push);
    }
    GenesisCopy.put(network, folder());
    for (int index = 0; index < keys.size(); index++) {
      keys.get(index).write();
      if (lackedCertificate(index)) {
        CertificateFiles.install(keys.get(index).folder(), certificates.get(index));
      }
    }
  }

  /** Replaces earlier certificates, once the ledger has taken the new ones. */
  public Path complete() throws IOException {
    for (int index = 0; index < keys.size(); index++) {
      if (!lackedCertificate(index)) {
        CertificateFiles.install(keys.get(index).folder(), certificates.get(index));
      }
    }
    return folder();
  }

  /** Removes what {@link #write} added. */
  public void discard() throws IOException {
    while (!made.isEmpty()) {
      Files.deleteIfExists(made.pop());
    }
  }

  private boolean lackedCertificate(int index) {
    return made.contains(keys.get(index).folder().resolve("certificate.pem"));
  }
}
