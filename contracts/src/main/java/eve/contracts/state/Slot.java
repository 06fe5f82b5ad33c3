package eve.contracts.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.ledger.Limits;
import eve.wire.Code;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * A place in the state that holds one type of value, and the places below it. A key is a path: a
 * name is its UTF-8 and a zero byte, a number is eight bytes, big-endian.
 *
 * @param empty what an absent value reads as
 */
public record Slot<V extends MessageLite>(Overlay overlay, byte[] key, V empty) {
  public Slot<V> at(String name) {
    // A name from outside could hold the separator, and so reach into another place.
    Refusal.require(name.indexOf(0) < 0, Code.MALFORMED, "a name holds a control character");
    byte[] bytes = name.getBytes(UTF_8);
    return longer(bytes, bytes.length + 1);
  }

  public Slot<V> at(long number) {
    return longer(ByteBuffer.allocate(Long.BYTES).putLong(number).array(), Long.BYTES);
  }

  /** For bytes of a fixed length, such as a hash. */
  public Slot<V> at(ByteString bytes) {
    return longer(bytes.toByteArray(), bytes.size());
  }

  private Slot<V> longer(byte[] bytes, int length) {
    byte[] longer = Arrays.copyOf(key, key.length + length);
    System.arraycopy(bytes, 0, longer, key.length, bytes.length);
    return new Slot<>(overlay, longer, empty);
  }

  <W extends MessageLite> Slot<W> table(String name, W type) {
    return new Slot<>(overlay, at(name).key, type);
  }

  public Optional<V> find() {
    return Optional.ofNullable(overlay.get(key, empty));
  }

  public V get() {
    return find().orElse(empty);
  }

  public boolean exists() {
    return find().isPresent();
  }

  public void put(V value) {
    overlay.put(key, value);
  }

  public void update(UnaryOperator<V> change) {
    put(change.apply(get()));
  }

  public void delete() {
    overlay.put(key, null);
  }

  /** Visits the values below this place that follow {@code after}, while the visitor says true. */
  public void scanAfter(Slot<V> after, Predicate<V> visitor) {
    overlay.scan(
        key,
        Arrays.copyOf(after.key, after.key.length + 1),
        (found, value) -> visitor.test(Overlay.decode(empty, value)));
  }

  /** Returns up to {@code most} of the values below this place that follow {@code after}. */
  public List<V> listAfter(Slot<V> after, int most) {
    List<V> values = new ArrayList<>();
    scanAfter(after, value -> values.add(value) && values.size() < most);
    return values;
  }

  /**
   * Hands over a page of the values that follow {@code after}, and tells whether there are more.
   */
  public boolean page(Slot<V> after, Consumer<V> taker) {
    int[] bytes = {0};
    boolean[] more = {false};
    scanAfter(
        after,
        value -> {
          more[0] = bytes[0] >= Limits.PAGE_BYTES;
          if (!more[0]) {
            taker.accept(value);
            bytes[0] += value.getSerializedSize();
          }
          return !more[0];
        });
    return more[0];
  }

  /** Returns what each value below this place gives, and keeps none of the values. */
  public <T> List<T> pick(Function<V, Optional<T>> picker) {
    List<T> picked = new ArrayList<>();
    scanAfter(
        this,
        value -> {
          picker.apply(value).ifPresent(picked::add);
          return true;
        });
    return picked;
  }

  public List<V> list() {
    return listAfter(this, Integer.MAX_VALUE);
  }
}
