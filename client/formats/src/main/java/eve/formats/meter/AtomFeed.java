package eve.formats.meter;

import eve.formats.TextFile;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** Cuts a Green Button file into its entries. It resolves no entity and fetches nothing. */
final class AtomFeed {
  private static final int MAX_DEPTH = 100;
  private static final int MAX_PARTS = 2_000_000;
  private static final Set<String> RESOURCES =
      Set.of("usagepoint", "meterreading", "readingtype", "intervalblock");
  private static final Set<String> FIELDS =
      Set.of(
          "title",
          "uom",
          "poweroftenmultiplier",
          "flowdirection",
          "accumulationbehaviour",
          "commodity",
          "dataqualifier",
          "intervallength",
          "defaultquality");

  /** An IntervalReading as it is written. */
  static final class Interval {
    final int line;
    String start = "";
    String duration = "";
    String value = "";
    String qualities = "";

    Interval(int line) {
      this.line = line;
    }
  }

  /** An entry, with the names of its resource and its fields in lower case. */
  static final class Entry {
    final int line;
    String resource = "";
    String self = "";
    String up = "";
    final List<String> related = new ArrayList<>();
    final Map<String, String> fields = new TreeMap<>();
    final List<Interval> intervals = new ArrayList<>();

    Entry(int line) {
      this.line = line;
    }
  }

  private final List<Entry> entries = new ArrayList<>();
  private final Deque<String> open = new ArrayDeque<>();
  private final StringBuilder text = new StringBuilder();
  private Entry entry = new Entry(0);
  private @Nullable Interval interval;
  private int parts;

  private AtomFeed() {}

  static List<Entry> entries(TextFile file) {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
    // The text is decoded already, and without its declaration it may open with empty lines.
    String body = file.text().replaceFirst("\\A(\\s*+)<\\?xml\\s[^>]*+>", "$1");
    if (Pattern.compile("(?i)<!(DOCTYPE|ENTITY)").matcher(body).find()) {
      throw file.refuse(
          "has a DOCTYPE, which Green Button does not use and EVE does not read. Is it a saved web page?");
    }
    AtomFeed feed = new AtomFeed();
    try {
      XMLStreamReader xml = factory.createXMLStreamReader(new StringReader(body));
      while (xml.hasNext()) {
        switch (xml.next()) {
          case XMLStreamConstants.START_ELEMENT -> feed.start(xml);
          case XMLStreamConstants.END_ELEMENT -> feed.end();
          case XMLStreamConstants.CHARACTERS, XMLStreamConstants.CDATA ->
              feed.text.append(xml.getText());
          default -> {}
        }
        if (feed.open.size() > MAX_DEPTH || feed.parts > MAX_PARTS) {
          throw file.refuse(
              xml.getLocation().getLineNumber(),
              "XML may be at most 100 levels deep, with 2,000,000 entries and readings");
        }
      }
    } catch (XMLStreamException e) {
      String cause =
          "is not valid XML: "
              + String.valueOf(e.getMessage()).replaceFirst("(?s).*?Message: ", "");
      throw e.getLocation() == null
          ? file.refuse(cause)
          : file.refuse(e.getLocation().getLineNumber(), cause);
    }
    return feed.entries;
  }

  private void start(XMLStreamReader xml) {
    String name = xml.getLocalName().toLowerCase(Locale.ROOT);
    int line = xml.getLocation().getLineNumber();
    text.setLength(0);
    if (name.equals("entry") || open.isEmpty()) {
      entry = new Entry(line);
      parts++;
    } else if (name.equals("intervalreading")) {
      interval = new Interval(line);
      entry.intervals.add(interval);
      parts++;
    } else if (name.equals("link")) {
      String href = Objects.requireNonNullElse(xml.getAttributeValue(null, "href"), "").strip();
      href = href.endsWith("/") ? href.substring(0, href.length() - 1) : href;
      switch (Objects.requireNonNullElse(xml.getAttributeValue(null, "rel"), "")
          .strip()
          .toLowerCase(Locale.ROOT)) {
        case "self" -> entry.self = href;
        case "up" -> entry.up = href;
        case "related" -> entry.related.add(href);
        default -> {}
      }
    }
    if (RESOURCES.contains(name) && entry.resource.isEmpty()) {
      entry.resource = name;
      entries.add(entry);
    }
    open.push(name);
  }

  private void end() {
    String name = open.pop();
    String value = text.toString().replace('\u00a0', ' ').strip();
    text.setLength(0);
    Interval reading = interval;
    if (reading != null) {
      switch (name) {
        case "start" -> reading.start = value;
        case "duration" -> reading.duration = value;
        case "value" -> reading.value = value;
        case "quality" ->
            reading.qualities =
                reading.qualities.length() < 100
                    ? reading.qualities + " " + value
                    : reading.qualities;
        case "intervalreading" -> interval = null;
        default -> {}
      }
    } else if (name.equals("entry")) {
      entry = new Entry(0);
    } else if (FIELDS.contains(name) && !value.isEmpty()) {
      entry.fields.putIfAbsent(name, value);
    }
  }
}
