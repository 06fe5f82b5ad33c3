package eve.contracts;

import com.google.protobuf.ByteString;
import eve.contracts.state.Caller;
import eve.contracts.state.State;
import eve.ledger.Sections;
import eve.ledger.StateView;
import eve.wire.Query;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** The state as a query sees it: a key that has been closed is still found, though by no scan. */
record WithHistory(StateView view) implements StateView {
  @Override
  public @Nullable ByteString get(ByteString key) {
    ByteString value = view.get(key);
    return value == null && Sections.of(key).isEmpty() ? view.recall(key) : value;
  }

  @Override
  public void scan(
      ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {
    view.scan(prefix, from, visitor);
  }

  /** Keeps a query from taking a history that is not held here for an empty one. */
  void requireKept(State state, Caller reader, Query query) {
    switch (query.getKindCase()) {
      case WINDOW -> Closing.requireKept(state, view, State.GLOBAL, query.getWindow().getWindow());
      case ZONE_ACCOUNT ->
          Closing.requireKept(state, view, State.GLOBAL, query.getZoneAccount().getWindow());
      case SUPPLIER_PRICES ->
          Closing.requireKept(state, view, State.GLOBAL, query.getSupplierPrices().getWindow());
      case STATEMENT ->
          Closing.requireKept(state, view, reader.aggregator(), query.getStatement().getWindow());
      case STATEMENTS ->
          Closing.requireKept(
              state,
              view,
              query.getStatements().getAggregator(),
              query.getStatements().getWindow());
      default -> {
        // The others read the state alone, or working data that is gone by then.
      }
    }
  }
}
