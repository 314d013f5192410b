package io.cistern.internal.jcache.ops;

import io.cistern.PoolFullException;
import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.jcache.event.EventDispatcher;
import io.cistern.internal.jcache.event.EventKind;
import io.cistern.internal.jcache.management.Statistics;
import io.cistern.internal.jcache.ops.Change.Intent;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Slot.Found;
import io.cistern.internal.jcache.store.Slot.Read;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.internal.lock.KeyLock;
import io.cistern.internal.support.Warnings;
import java.util.function.Function;
import java.util.function.IntPredicate;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * The one path of every change: lock the key, read, decide, write through, store, count, notify.
 *
 * <p>Whatever can refuse a change, such as a type check or a serializer, runs before the writer, so
 * a failure up to and including the writer's leaves no trace. Once the writer has the new value the
 * old one must go, even if the new one cannot be stored. If another process changes a remote entry
 * first, the path starts again from the read. That never happens after a writer was called: a
 * shared cache with one locks its keys in every process.
 *
 * <p>{@code clear} takes no key locks and {@code removeAll} only those of entries that exist. A
 * change that one of them overtakes is ordered before it: its value does not stay.
 */
public final class WritePath<K, V> {
  final ChangeReader<K, V> reader;
  private final CacheParts<K, V> parts;
  private final EventDispatcher<K, V> listeners;
  private final ChangeEvents<K, V> events;
  private final Statistics statistics;
  private final @Nullable WriteThrough<K, V> writer;
  private final @Nullable WriteBehind<K, V> writeBehind;
  private final IntPredicate isLocked;
  private final Warnings drops;
  private final RegionRules rules;

  /** A cache writes through or behind, or neither. */
  public WritePath(
      CacheParts<K, V> parts,
      @Nullable WriteThrough<K, V> writer,
      @Nullable WriteBehind<K, V> writeBehind) {
    this.parts = parts;
    this.reader = new ChangeReader<>(parts);
    this.listeners = parts.listeners();
    this.events = new ChangeEvents<>(listeners);
    this.statistics = parts.statistics();
    this.rules = parts.rules();
    this.writer = writer;
    this.writeBehind = writeBehind;
    this.isLocked = parts.locks()::isLocked;
    this.drops = new Warnings(parts.name());
  }

  /** Takes one key down the whole path, and returns what the decision returned. */
  public <R extends @Nullable Object> R apply(
      Slot<K, V> slot, Need need, Function<Change<K, V>, R> decision) {
    var change = new Change<>(slot, need);
    try {
      attach(change, parts.locks().lock(slot.hash(), slot.key()));
      return applyLocked(change, decision);
    } finally {
      unlock(change);
    }
  }

  /** Puts, and takes no lock if nobody needs to know what was there or to run in between. */
  void put(Slot<K, V> slot, V value, Need need) {
    stage(slot, value);
    if (writer == null
        && writeBehind == null
        && listeners.isEmpty()
        && parts.expiry().tryStore(slot, value, isLocked)) {
      statistics.countPut();
    } else {
      apply(slot, need, change -> change.put(value));
    }
  }

  /** Drops the entry if it has expired or cannot be decoded, unless its key is busy. */
  void dropIfStale(Slot<K, V> slot, Need need) {
    var lock = new KeyLock(slot.hash(), slot.key());
    if (parts.locks().tryLock(lock) == null) {
      var change = new Change<>(slot, need);
      try {
        attach(change, lock);
        reader.read(change);
      } finally {
        unlock(change);
      }
    }
  }

  /** Hands the change the lock that was taken for its key. */
  void attach(Change<K, V> change, KeyLock lock) {
    change.lock = lock;
    if (change.remote != null) {
      change.remote.beginChange();
    }
  }

  /** Releases a change that a batch never got to. If the writer has it, the old value goes. */
  void abandon(Change<K, V> change) {
    try {
      if (change.lock != null && change.written && change.live && change.remote == null) {
        change.slot.remove();
      }
    } catch (IllegalStateException closed) {
      // The cache has closed, and the old value has gone with it.
    } finally {
      unlock(change);
    }
  }

  /** Releases the change's lock, if it has one. */
  void unlock(Change<K, V> change) {
    KeyLock lock = change.lock;
    if (lock != null) {
      change.lock = null;
      try {
        change.endRemotely();
      } finally {
        parts.locks().unlock(lock);
      }
    }
  }

  <R extends @Nullable Object> R applyLocked(
      Change<K, V> change, Function<Change<K, V>, R> decision) {
    while (true) {
      reader.read(change);
      R result;
      try {
        result = decision.apply(change);
      } catch (RuntimeException e) {
        countLookup(change); // A processor that fails has still met its key, or missed it.
        throw e;
      }
      prepare(change);
      if (writer != null) {
        writer.write(change);
      } else if (writeBehind != null && change.writes()) {
        change.written = writeBehind.awaitRoomOrWriteNow(change.slot, change.value);
      }
      if (commit(change)) {
        return result;
      }
    }
  }

  /** Runs all that may refuse the change: the type check, the serializer and the expiry policy. */
  void prepare(Change<K, V> change) {
    if (change.stores()) {
      parts.types().check(change.slot.key(), change.newValue());
      stage(change.slot, change.newValue());
      change.lifetime =
          change.ownLifetime != 0
              ? change.ownLifetime
              : parts.expiry().onWrite(change.newValue(), change.live);
    }
  }

  void stage(Slot<K, V> slot, V value) {
    try {
      slot.stage(value);
    } catch (CacheException e) {
      throw rules.explain(e, value);
    }
  }

  /** Lets a remote store start on what {@link #commit} will ask of it. */
  void sendAhead(Change<K, V> change) {
    if (change.remote == null) {
      return;
    }
    if (change.stores() && isWanted(change)) {
      change.remote.storeAhead(parts.expiry().deadline(change.lifetime));
    } else if (change.intent == Intent.REMOVE && change.live) {
      change.remote.removeAhead();
    }
  }

  /** Stores, counts and notifies; or returns false, having done none, if it lost a race. */
  boolean commit(Change<K, V> change) {
    if (change.stores()) {
      return commitValue(change);
    }
    if (change.intent == Intent.REMOVE && change.live && !remove(change)) {
      return false;
    }
    countAndEnqueue(change);
    if (change.live && change.intent == Intent.ACCESS) {
      parts.expiry().access(change.slot, change.found);
    } else if (change.live && change.intent == Intent.REMOVE) {
      statistics.countRemoval();
      events.dispatchRemoval(change);
    } else if (change.intent == Intent.REMOVE) {
      change.slot.removeAbsent();
    }
    return true;
  }

  private boolean commitValue(Change<K, V> change) {
    Slot<K, V> slot = change.slot;
    rules.noteWrite(slot.hash(), change.newValue(), change.live);
    boolean wanted = isWanted(change);
    if (wanted) {
      try {
        if (!store(change)) {
          return false;
        }
      } catch (PoolFullException e) {
        refuse(change, e);
        return true;
      } catch (RemoteStoreException e) {
        if (change.intent != Intent.LOAD && !change.bypasses(e, rules)) {
          throw e; // The store itself sees to it that a written value's predecessor goes.
        }
        countLookup(change);
        return true;
      } catch (RuntimeException | Error e) {
        if (change.written) {
          slot.remove();
        }
        throw e;
      }
    }
    // A clear counts itself before it starts, so it either meets the new entry or shows here.
    change.stored = wanted && !isOvertaken(change);
    if (!change.stored && (wanted || change.live)) {
      slot.remove();
    }
    countAndEnqueue(change);
    if (change.stored || change.live) {
      if (change.intent == Intent.PUT) {
        statistics.countPut();
      }
      dispatchValue(change);
    }
    return true;
  }

  private boolean store(Change<K, V> change) {
    if (rules.isSoftLock(change.value)) {
      change.slot.storeHeldUntil(parts.expiry().deadline(RegionRules.SOFT_LOCK_MILLIS));
    } else if (writeBehind != null && !change.writes() && writeBehind.isBehindOn(change.slot)) {
      change.slot.storeForThisRun(parts.expiry().deadline(change.lifetime)); // It may be unwritten.
    } else {
      change.slot.store(parts.expiry().deadline(change.lifetime), isWrittenBehind(change));
    }
    return !change.lostRace();
  }

  private boolean remove(Change<K, V> change) {
    try {
      change.slot.remove();
    } catch (RemoteStoreException e) {
      if (!change.bypasses(e, rules)) {
        throw e;
      }
      change.live = false; // Nothing was removed, so nothing is counted or announced.
      return true;
    }
    return !change.lostRace();
  }

  private boolean isWanted(Change<K, V> change) {
    boolean admitted =
        change.live
            || (change.lifetime != 0 && !rules.mayBeStale(change.slot.hash(), change.newValue()));
    return admitted && !isOvertaken(change);
  }

  private boolean isOvertaken(Change<K, V> change) {
    return change.live
        ? parts.clears().clearSince(change.clearMark)
        : parts.clears().anySince(change.clearMark);
  }

  /**
   * Handles a value that did not fit, or cannot be shared. A cache that evicts drops the key. A put
   * into one that cannot evict throws, and so does the put of a soft lock. A load never throws.
   */
  private void refuse(Change<K, V> change, PoolFullException full) {
    // A key that cannot be shared has no row for a lock to guard.
    boolean softLock = rules.isSoftLock(change.value) && change.slot.isUsable();
    boolean fails = (softLock || !parts.store().evicts()) && change.intent == Intent.PUT;
    if (!fails) {
      countAndEnqueue(change);
      statistics.countDrop();
      String why = change.remote == null ? "did not fit" : "cannot be shared";
      drops.warn("dropped an entry that " + why + ". " + full.getMessage(), null);
    }
    if (change.live && (!fails || change.written) && remove(change) && change.live) {
      events.dispatchRemoval(change);
    }
    if (fails) {
      throw new CacheException(softLock ? rules.noRoomForSoftLock() : full.getMessage(), full);
    }
  }

  /**
   * Counts the change and queues it for the writer. It stands, whether or not the store kept its
   * value and whatever listeners do.
   */
  private void countAndEnqueue(Change<K, V> change) {
    countLookup(change);
    if (writeBehind != null && isWrittenBehind(change)) {
      writeBehind.add(change.slot, change.value, change.stored);
    }
  }

  private boolean isWrittenBehind(Change<K, V> change) {
    return writeBehind != null && change.writes() && !change.written;
  }

  private void countLookup(Change<K, V> change) {
    if (change.need.counted) {
      statistics.countLookup(change.live);
    }
  }

  private void dispatchValue(Change<K, V> change) {
    try {
      if (!change.live) {
        events.dispatch(EventKind.CREATED, change, change.newValue());
      } else if (change.foundForListeners != null) {
        events.dispatch(EventKind.UPDATED, change, change.newValue());
      }
    } finally {
      if (change.stored
          && change.lifetime == 0
          && change.slot.read(Read.PRESENCE) == Found.EXPIRED) {
        reader.expire(change.slot);
      }
    }
  }
}
