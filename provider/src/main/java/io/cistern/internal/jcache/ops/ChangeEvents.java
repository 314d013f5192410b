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

  /** A listener that registered after the read has no old value to see, and hears nothing. */
  void announceRemoval(Change<K, V> change) {
    if (change.foundForListeners != null) {
      announce(EventKind.REMOVED, change, change.foundForListeners);
    }
  }

  void announce(EventKind happening, Change<K, V> change, V value) {
    if (listeners.hear(happening)) {
      Slot<K, V> slot = change.slot;
      KeyLock hold = requireNonNull(change.hold);
      // By the time a listener runs that is not called now, the caller may have changed its
      // objects.
      boolean copy = listeners.hearLater(happening) || hold.defersEvents();
      K key = copy ? slot.copyOfKey() : slot.key();
      V told = copy && happening != EventKind.REMOVED ? slot.copyOf(value) : value;
      V old = change.foundForListeners;
      long weight = slot.weight();
      if (hold.defersEvents()) {
        hold.defer(() -> listeners.announce(happening, key, told, old, weight));
      } else {
        listeners.announce(happening, key, told, old, weight);
      }
    }
  }
}
