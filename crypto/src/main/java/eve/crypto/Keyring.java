package eve.crypto;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Internal. Where a process gets passphrases: from the file that its environment names, or else
 * from a person. It remembers them, so nobody is asked twice for one. Safe for use by many threads,
 * which wait while one asks.
 */
public final class Keyring {
  /** The environment variable that names a passphrase file. */
  public static final String VARIABLE = "EVE_PASSPHRASE_FILE";

  private static final String CREDENTIAL = "eve-passphrase";
  private static final int TRIES = 3;

  private static volatile Keyring current = new Keyring(System.getenv(), Terminal.NONE);

  private final Map<String, String> environment;
  private final Terminal terminal;
  private final Set<Passphrase> known = new LinkedHashSet<>();

  /** A pipe can be read only once. */
  private @Nullable Passphrase filed;

  public Keyring(Map<String, String> environment, Terminal terminal) {
    this.environment = environment;
    this.terminal = terminal;
  }

  /** Returns this process's. It asks nobody unless the program has installed one that does. */
  public static Keyring current() {
    return current;
  }

  public static void install(Keyring keyring) {
    current = keyring;
  }

  /** Has a passphrase tried on keys before anybody is asked. */
  public synchronized void remember(Passphrase passphrase) {
    if (!passphrase.isNone()) {
      known.add(passphrase);
    }
  }

  /**
   * Returns the passphrase for new keys that should have one: the file's, or else a person's. A
   * script gets none.
   *
   * @param what the keys, in words for the question
   */
  public synchronized Passphrase forNewKeys(String what) throws IOException {
    return file().isEmpty() && terminal.showsResults() ? askNew(what) : filedFor(what);
  }

  /** Returns the file's passphrase for new keys, if a file is named. Nobody is asked. */
  public synchronized Passphrase filedFor(String what) throws IOException {
    Optional<Path> file = file();
    if (file.isEmpty()) {
      return Passphrase.NONE;
    }
    Passphrase passphrase = read(file.get());
    terminal.tell("The passphrase in " + file.get() + " is used for " + what + ".");
    return passphrase;
  }

  public boolean canAsk() {
    return terminal.canAsk();
  }

  /** Asks a person for a new passphrase, twice. */
  public synchronized Passphrase askNew(String what) throws IOException {
    terminal.tell("Choose a passphrase for " + what + ". Nobody can recover one that is lost.");
    for (int attempt = 0; attempt < TRIES; attempt++) {
      Optional<Passphrase> first = typed("New passphrase (empty for none): ");
      if (first.isEmpty()) {
        continue;
      }
      if (first.get().isNone()) {
        terminal.tell(
            "No passphrase: whoever can read the keys can use them. 'eve passphrase' adds one.");
        return Passphrase.NONE;
      }
      if (first.equals(typed("The same again: "))) {
        remember(first.get());
        return first.get();
      }
      terminal.tell("The two differ.");
    }
    throw new IOException("No passphrase was chosen for " + what + ". Run the command again.");
  }

  /** Returns the passphrase that opens a file of keys. */
  synchronized Passphrase find(Path keys, Predicate<Passphrase> opens) throws IOException {
    Optional<Passphrase> remembered = known.stream().filter(opens).findFirst();
    if (remembered.isPresent()) {
      return remembered.get();
    }
    Optional<Path> file = file();
    if (file.isPresent()) {
      Passphrase passphrase;
      try {
        passphrase = read(file.get());
      } catch (IOException e) {
        throw new IOException(keys + " has a passphrase. " + e.getMessage(), e);
      }
      if (opens.test(passphrase)) {
        return passphrase;
      }
      String wrong = keys + ": the passphrase in " + file.get() + " does not open it.";
      if (!terminal.canAsk()) {
        throw new IOException(
            wrong + " Correct that file. If it is right, the keys are damaged: put a copy back.");
      }
      terminal.tell(wrong);
    } else if (!terminal.canAsk()) {
      throw new IOException(
          keys
              + " has a passphrase, and there is no terminal to ask at. Name a file that holds it in "
              + VARIABLE
              + ", or give the service the systemd credential "
              + CREDENTIAL
              + ".");
    }
    return ask(keys, opens);
  }

  private Passphrase ask(Path keys, Predicate<Passphrase> opens) throws IOException {
    for (int attempt = 1; attempt <= TRIES; attempt++) {
      Optional<Passphrase> answer = typed("Passphrase for " + keys + ": ");
      if (answer.filter(Passphrase::isNone).isPresent()) {
        throw new IOException(keys + " has a passphrase, and none was given.");
      }
      if (answer.filter(opens).isPresent()) {
        remember(answer.get());
        return answer.get();
      }
      if (attempt < TRIES) {
        terminal.tell("That is not its passphrase. Try again.");
      }
    }
    throw new IOException(
        keys
            + ": wrong passphrase. If it is lost, so are the keys: put a copy back, or have a member voted new ones with 'eve propose keys'.");
  }

  /** Gives nothing, and says why, for an answer that can be no passphrase. */
  private Optional<Passphrase> typed(String question) throws IOException {
    byte[] answer = terminal.ask(question);
    try {
      return Optional.of(Passphrase.of("Not taken", answer));
    } catch (IOException e) {
      terminal.tell(String.valueOf(e.getMessage()));
      return Optional.empty();
    }
  }

  private Optional<Path> file() throws IOException {
    String named = environment.getOrDefault(VARIABLE, "");
    String credentials = environment.getOrDefault("CREDENTIALS_DIRECTORY", "");
    try {
      if (!named.isEmpty()) {
        return Optional.of(Path.of(named));
      }
      return credentials.isEmpty()
          ? Optional.empty()
          : Optional.of(Path.of(credentials, CREDENTIAL)).filter(Files::exists);
    } catch (InvalidPathException e) {
      throw new IOException("Java cannot read the name of the passphrase file. Rename it.", e);
    }
  }

  private Passphrase read(Path file) throws IOException {
    if (filed == null) {
      filed = Passphrase.in(file);
    }
    return filed;
  }
}
