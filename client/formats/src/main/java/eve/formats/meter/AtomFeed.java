package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.LongFile;
import eve.formats.TextFile;
import eve.sdk.internal.ProtoJson;
import java.io.IOException;
import java.io.PushbackReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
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
  private static final int LONGEST_TEXT = 4096;
  private static final long LAST_SECOND = 99_999_999_999L;

  /** Qualities: edited, two kinds of estimate, questionable, projected, mixed, weather-adjusted. */
  static final Set<String> ESTIMATED = Set.of("7", "8", "9", "10", "12", "13", "15");

  /** What tells the parts of one flow apart, in a ReadingType or in a single reading. */
  static final List<String> PARTS = List.of("phase", "tou", "consumptiontier", "cpp");

  /** In place of a start that is not written. */
  static final long UNSTATED = -1;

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

  /** An IntervalReading, or an IntervalBlock's own interval, while it is read. */
  private static final class Interval {
    final int line;
    final String[] parts = {"", "", "", ""};
    String start = "";
    String duration = "";
    String value = "";
    boolean qualified;
    boolean estimated;

    Interval(int line) {
      this.line = line;
    }
  }

  /**
   * An IntervalBlock. Its times and its readings' are in seconds, and a length that is not written
   * is 0. A reading's series lists its {@link #PARTS}, and its revision is 1 if it has a quality.
   */
  record Block(long start, long seconds, Readings readings) {}

  /** An entry, with the names of its resource and its fields in lower case. */
  static final class Entry {
    final int line;
    String resource = "";
    String self = "";
    String up = "";
    final List<String> related = new ArrayList<>();
    final Map<String, String> fields = new TreeMap<>();
    final List<Block> blocks = new ArrayList<>(1);

    Entry(int line) {
      this.line = line;
    }
  }

  private final List<Entry> entries = new ArrayList<>();
  private final Deque<String> open = new ArrayDeque<>();
  private final StringBuilder text = new StringBuilder();
  private Entry entry = new Entry(0);
  private final LongFile file;
  private final Findings findings;
  private final Map<Reading.Origin, Reading.Origin> origins = new HashMap<>();
  private @Nullable Interval interval;
  private Interval block = new Interval(0);
  private Readings readings = new Readings();
  private int parts;

  private AtomFeed(LongFile file, Findings findings) {
    this.file = file;
    this.findings = findings;
  }

  static List<Entry> entries(LongFile file, Findings findings) {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
    String head = file.head().text();
    if (Pattern.compile("(?i)<!(DOCTYPE|ENTITY)").matcher(head).find()) {
      throw file.refuse(
          "has a DOCTYPE, which Green Button does not use and EVE does not read. Is it a saved web page?");
    }
    // The text is decoded already, and without its declaration it may open with empty lines.
    Matcher declaration = Pattern.compile("(\\s{0,4096}+)<\\?xml\\s[^>]*+>").matcher(head);
    AtomFeed feed = new AtomFeed(file, findings);
    try (PushbackReader text = new PushbackReader(file.reader(), LONGEST_TEXT)) {
      if (declaration.lookingAt() && text.skip(declaration.end()) > 0) {
        text.unread(declaration.group(1).toCharArray());
      }
      XMLStreamReader xml = factory.createXMLStreamReader(text);
      while (xml.hasNext()) {
        switch (xml.next()) {
          case XMLStreamConstants.START_ELEMENT -> feed.start(xml);
          case XMLStreamConstants.END_ELEMENT -> feed.end();
          case XMLStreamConstants.CHARACTERS, XMLStreamConstants.CDATA ->
              feed.text.append(feed.text.length() < LONGEST_TEXT ? xml.getText() : "");
          default -> {}
        }
        if (feed.open.size() > MAX_DEPTH || feed.parts > MAX_PARTS) {
          throw file.refuse(
              xml.getLocation().getLineNumber(),
              "XML may be at most 100 levels deep, with 2,000,000 entries and blocks");
        }
      }
    } catch (IOException e) {
      throw new BadInputException(file.name() + ": cannot be read: " + e.getMessage(), e);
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
    } else if (name.equals("intervalblock")) {
      block = new Interval(line);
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
        case "quality" -> {
          reading.qualified |= !value.isEmpty();
          reading.estimated |= ESTIMATED.contains(value);
        }
        case "intervalreading" -> close(reading);
        case "tou", "consumptiontier", "cpp" -> reading.parts[PARTS.indexOf(name)] = value;
        default -> {}
      }
    } else if (name.equals("start") && "interval".equals(open.peek())) {
      block.start = value;
    } else if (name.equals("duration") && "interval".equals(open.peek())) {
      block.duration = value;
    } else if (name.equals("intervalblock")) {
      entry.blocks.add(
          new Block(
              seconds(block.start, "start", block.line, UNSTATED),
              seconds(block.duration, "duration", block.line, 0),
              readings));
      readings = new Readings();
    } else if (name.equals("entry")) {
      entry = new Entry(0);
    } else if ((FIELDS.contains(name) || PARTS.contains(name)) && !value.isEmpty()) {
      entry.fields.putIfAbsent(name, value);
    }
  }

  private void close(Interval reading) {
    interval = null;
    long start = seconds(reading.start, "start", reading.line, UNSTATED);
    Reading.Origin origin =
        new Reading.Origin(
            file.name(),
            String.join("/", reading.parts),
            reading.estimated,
            reading.qualified ? 1 : 0);
    findings.count(
        readings,
        new Reading(
            start,
            start + seconds(reading.duration, "duration", reading.line, 0),
            reading.value.isEmpty()
                ? Double.NaN
                : number(file, reading.value, "value", reading.line, -(1L << 47), 1L << 47),
            origins.size() < LONGEST_TEXT ? origins.computeIfAbsent(origin, same -> same) : origin,
            reading.line));
  }

  private long seconds(String text, String field, int line, long unstated) {
    return text.isEmpty() ? unstated : (long) number(file, text, field, line, 0, LAST_SECOND);
  }

  static double number(LongFile file, String text, String field, long line, long least, long most) {
    double value = ProtoJson.isDecimal(text) ? Double.parseDouble(text) : Double.NaN;
    if (!(value >= (double) least && value <= (double) most)) {
      throw file.refuse(
          line,
          field
              + " must be a number from "
              + least
              + " to "
              + most
              + ", not "
              + TextFile.quote(text));
    }
    return value;
  }
}
