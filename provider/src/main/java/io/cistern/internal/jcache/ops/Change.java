package io.cistern.internal.jcache.ops;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.jcache.store.RemoteSlot;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Slot.Read;
import io.cistern.internal.lock.KeyLock;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One key on its way down the {@link WritePath}. An operation's decision sees what was found and
 * says what is to happen; the fields carry that from each step to the next.
 */
public final class Change<K, V> {
  /** What a decision must know, and whether finding out counts as a hit or a miss. */
  public enum Need {
    PRESENCE(Read.PRESENCE, false),
    /** As {@link #PRESENCE}, to put a value that has just been read from its source. */
    PRESENCE_FOR_LOADED(Read.PRESENCE, false),
    VALUE(Read.PEEK, false),
    COUNTED_PRESENCE(Read.PRESENCE, true),
    COUNTED_VALUE(Read.USE, true),
    /** As {@link #COUNTED_VALUE}, but only to return the value, and not to decide by it. */
    PREVIOUS_VALUE(Read.USE, true);

    final Read read;
    final boolean counted;

    Need(Read read, boolean counted) {
      this.read = read;
      this.counted = counted;
    }
  }

  enum Intent {
    NOTHING,
    /** The entry was read, which may move its deadline. */
    ACCESS,
    PUT,
    /** A put of what the loader gave: it goes to no writer and is not counted. */
    LOAD,
    REMOVE
  }

  final Slot<K, V> slot;

  /** The same slot if it is a remote one, and otherwise null. */
  final @Nullable RemoteSlot<K, V> remote;

  public final Need need;
  @Nullable KeyLock lock;

  // What the read found.
  long clearMark;

  boolean live;
  @Nullable V found;
  @Nullable V foundForListeners;

  // What was decided.
  Intent intent = Intent.NOTHING;
  @Nullable V value;
  long lifetime;

  /**
   * The caller's choice of lifetime, which may be {@link Slot#KEEP}, or zero to ask the expiry
   * policy.
   */
  long ownLifetime;

  // How far it got.
  boolean written;
  boolean stored;

  Change(Slot<K, V> slot, Need need) {
    this.slot = slot;
    remote = slot instanceof RemoteSlot<K, V> same ? same : null;
    this.need = need;
  }

  public boolean exists() {
    return live;
  }

  /**
   * Returns the entry's value, or null if there is none. The {@link Need} must have asked for the
   * value.
   */
  public @Nullable V current() {
    return found;
  }

  /** Returns whether the entry holds this value, arrays by content. Looking is an access. */
  boolean holds(V expected) {
    intent = Intent.ACCESS;
    return Objects.deepEquals(expected, found);
  }

  /** Decides to put, and returns true, so that a condition can lead up to it. */
  @CanIgnoreReturnValue
  public boolean put(V value) {
    decide(Intent.PUT, value);
    return true;
  }

  /** Decides to remove, and returns whether there is an entry. A writer is told either way. */
  @CanIgnoreReturnValue
  boolean remove() {
    decide(Intent.REMOVE, null);
    return live;
  }

  void decide(Intent intent, @Nullable V value) {
    this.intent = intent;
    this.value = value;
  }

  /** Returns whether the change must go to a writer. */
  boolean writes() {
    return intent == Intent.PUT || intent == Intent.REMOVE;
  }

  boolean stores() {
    return intent == Intent.PUT || intent == Intent.LOAD;
  }

  /** Returns whether another process changed the entry first, so that this must start again. */
  boolean lostRace() {
    return remote != null && remote.lostRace();
  }

  /**
   * Returns whether the change may go on although its remote store has failed. One that depends on
   * what the key holds never may, and one that only caches a load has nothing to go on with.
   */
  boolean bypasses(RemoteStoreException failure, RegionRules rules) {
    return remote != null
        && (need == Need.PRESENCE || need == Need.PREVIOUS_VALUE)
        && !rules.isCachingALoad()
        && remote.bypass(failure, /* forRead= */ rules.isLockingForARead());
  }

  /** Gives up what the change has claimed in a remote store. */
  void endRemotely() {
    if (remote != null) {
      remote.endChange();
    }
  }

  V newValue() {
    return requireNonNull(value);
  }
}
