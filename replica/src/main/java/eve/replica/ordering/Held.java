package eve.replica.ordering;

import eve.replica.load.Bounds;
import eve.wire.peer.PeerMessage;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Proposals and votes that cannot be used yet. A peer that sends too many loses its oldest. */
final class Held {
  private record Slot(PeerMessage.KindCase kind, long height, int regency) {}

  private final List<Map<Slot, PeerMessage>> byPeer = new ArrayList<>();

  Held(int replicas) {
    for (int peer = 0; peer < replicas; peer++) {
      byPeer.add(new LinkedHashMap<>());
    }
  }

  /** Keeps a peer's first message of a kind for a height and regency. */
  void add(int peer, long height, int regency, PeerMessage message) {
    Map<Slot, PeerMessage> slots = byPeer.get(peer);
    slots.putIfAbsent(new Slot(message.getKindCase(), height, regency), message);
    long bytes = slots.values().stream().mapToLong(PeerMessage::getSerializedSize).sum();
    Iterator<PeerMessage> oldest = slots.values().iterator();
    while (slots.size() > Bounds.HELD_MESSAGES || bytes > Bounds.HELD_BYTES) {
      bytes -= oldest.next().getSerializedSize();
      oldest.remove();
    }
  }

  @Nullable PeerMessage take(int peer, PeerMessage.KindCase kind, long height, int regency) {
    return byPeer.get(peer).remove(new Slot(kind, height, regency));
  }

  void dropBefore(long height, int regency) {
    for (Map<Slot, PeerMessage> slots : byPeer) {
      slots.keySet().removeIf(slot -> slot.height() < height || slot.regency() < regency);
    }
  }

  int size() {
    return byPeer.stream().mapToInt(Map::size).sum();
  }
}
