package eve.web.dashboard;

import com.google.protobuf.ByteString;
import eve.web.server.Denial;

/** Where the server takes documents from. Any thread may ask. */
interface Source {
  /**
   * Returns a document as gzipped JSON, read as the viewer.
   *
   * @throws Denial if it cannot be had
   */
  ByteString read(String viewer, Address address);
}
