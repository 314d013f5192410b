package io.cistern.internal.jcache.ops;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.event.EventDispatcher;
import io.cistern.internal.jcache.event.EventKind;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.lock.KeyLock;

/** Turns the changes that the {@link WritePath} has made into events, under their keys' locks. */
final class ChangeEvents<K, V> {
  private final EventDispatcher<K, V> listeners;

  ChangeEvents(EventDispatcher<K, V> listeners) {
    this.listeners = listeners;
  }

  /** A listener that registered after the read has no old value to see, and gets no event. */
  void dispatchRemoval(Change<K, V> change) {
    if (change.foundForListeners != null) {
      dispatch(EventKind.REMOVED, change, change.foundForListeners);
    }
  }

  void dispatch(EventKind kind, Change<K, V> change, V value) {
    if (listeners.listenTo(kind)) {
      Slot<K, V> slot = change.slot;
      KeyLock lock = requireNonNull(change.lock);
      // A listener that runs later gets copies, since the caller may change its objects.
      boolean copy = listeners.haveAsynchronous(kind) || lock.defersEvents();
      K key = copy ? slot.copyOfKey() : slot.key();
      V told = copy && kind != EventKind.REMOVED ? slot.copyOf(value) : value;
      V old = change.foundForListeners;
      long weight = slot.weight();
      if (lock.defersEvents()) {
        lock.defer(() -> listeners.dispatch(kind, key, told, old, weight));
      } else {
        listeners.dispatch(kind, key, told, old, weight);
      }
    }
  }
}
