package eve.crypto;

import java.io.IOException;

/** Internal. Where a person can be asked for a passphrase. */
public interface Terminal {
  /** That of a service, or of a program that uses the SDK. */
  Terminal NONE =
      new Terminal() {
        @Override
        public boolean canAsk() {
          return false;
        }

        @Override
        public boolean showsResults() {
          return false;
        }

        @Override
        public byte[] ask(String question) throws IOException {
          throw new IOException("there is no terminal");
        }

        @Override
        public void tell(String line) {}
      };

  boolean canAsk();

  /** Tells whether the command's result goes to it too, and not to a script or a file. */
  boolean showsResults();

  /** Returns the line that is typed, which is not shown. */
  byte[] ask(String question) throws IOException;

  /** Shows a note, or logs it where there is nobody to ask. */
  void tell(String line);
}
