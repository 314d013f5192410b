package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.event.EventDispatcher;
import io.cistern.internal.jcache.event.EventKind;
import io.cistern.internal.jcache.ops.Change.Intent;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.RemoteStore;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Slot.Found;
import io.cistern.internal.jcache.store.Slot.Read;
import java.util.List;

/** The step of the {@link WritePath} that finds out what a locked key holds. */
final class ChangeReader<K, V> {
  private final CacheParts<K, V> parts;
  private final EventDispatcher<K, V> listeners;

  ChangeReader(CacheParts<K, V> parts) {
    this.parts = parts;
    listeners = parts.listeners();
  }

  /** Reads the key's entry into the change, and removes one that is expired or undecodable. */
  void read(Change<K, V> change) {
    Read asked = change.need.read;
    Slot<K, V> slot = change.slot;
    boolean wantsOldValue = listeners.needOldValues();
    Read how = asked == Read.PRESENCE && wantsOldValue ? Read.PEEK : asked;
    change.clearMark = parts.clears().mark();
    Found found = find(change, how);

    change.live = found == Found.LIVE;
    change.found = null;
    change.foundForListeners = null;
    change.decide(Intent.NOTHING, null);
    if (found == Found.EXPIRED) {
      expire(slot);
    } else if (change.live && how != Read.PRESENCE) {
      V value = slot.value();
      if (value == null) {
        slot.discard();

        change.live = false;
      } else if (asked == Read.PRESENCE) {
        change.foundForListeners = value;
      } else {
        change.found = value;
        change.foundForListeners = wantsOldValue ? slot.copyOf(value) : null;
      }
    }
  }

  /** Lets a remote store start on what {@link #read} will ask of it for each of a batch. */
  void readAhead(List<Change<K, V>> changes) {
    if (parts.store() instanceof RemoteStore<K, V> remote && !changes.isEmpty()) {
      Read how = listeners.needOldValues() ? Read.PEEK : changes.get(0).need.read;
      remote.readAhead(changes.stream().map(change -> change.slot).toList(), how);
    }
  }

  /** A load is a read, and can do without a remote store. A change can only bypass it. */
  private Found find(Change<K, V> change, Read how) {
    try {
      return change.slot.read(how);
    } catch (RemoteStoreException e) {
      if (change.need != Need.VALUE && !change.bypasses(e, parts.rules())) {
        throw e;
      }
      return Found.NOTHING;
    }
  }

  /** Removes the expired entry that the slot has just found, and tells the listeners. */
  void expire(Slot<K, V> slot) {
    V value = null;
    if (listeners.listenTo(EventKind.EXPIRED)) {
      if (slot.read(Read.PEEK) != Found.EXPIRED) {
        return;
      }
      value = slot.value();
    }
    if (slot.expire() && value != null) {
      listeners.dispatchQuietly(EventKind.EXPIRED, slot.copyOfKey(), value, slot.weight());
    }
  }
}
