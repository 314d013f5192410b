package io.cistern.internal.jcache.ops;

import static java.util.Objects.requireNonNull;

import io.cistern.Stats;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.RemoteStore;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.cache.event.CacheEntryListenerException;
import org.jspecify.annotations.Nullable;

/**
 * {@code putAll}, {@code removeAll} and {@code clear}. With a writer the keys that the caller named
 * go as one {@link Batch}, and those of a whole cache as many. Without one they go one by one, and
 * no two are locked together, except that a remote store gets them in batches that each take two
 * round trips.
 */
final class BulkWrites<K, V> {
  private static final int REMOTE_BATCH = 512;

  /** A batch of {@code removeAll()} holds its keys on the heap, and for listeners their values. */
  private static final int MAX_REMOVAL_KEYS = 1000;

  private static final long MAX_REMOVAL_BYTES = 16 << 20;

  private final CacheParts<K, V> parts;
  private final WritePath<K, V> path;
  private final @Nullable WriteThrough<K, V> writer;

  BulkWrites(CacheParts<K, V> parts, WritePath<K, V> path, @Nullable WriteThrough<K, V> writer) {
    this.parts = parts;
    this.path = path;
    this.writer = writer;
  }

  /** Encodes every entry first, so that one that cannot be stored leaves the cache unchanged. */
  void putAll(Map<? extends K, ? extends V> entries) {
    var slots = new ArrayList<Slot<K, V>>();
    var values = new IdentityHashMap<Slot<K, V>, V>();
    entries.forEach(
        (key, value) -> {
          parts.types().check(key, value);
          Slot<K, V> slot = parts.store().detachedSlot(key);
          path.stage(slot, value);
          slots.add(slot);
          values.put(slot, value);
        });
    Consumer<Change<K, V>> decision = change -> change.put(requireNonNull(values.get(change.slot)));
    if (writer != null) {
      together(slots, decision, writer::writeAll);
    } else if (parts.store() instanceof RemoteStore) {
      inBatches(slots.iterator(), REMOTE_BATCH, decision, BulkWrites::withoutWriter);
    } else {
      oneByOne(
          slots.iterator(),
          slot -> path.put(slot, requireNonNull(values.get(slot)), Need.PRESENCE));
    }
  }

  void removeAll(Collection<? extends K> keys) {
    remove(
        keys.stream().map(parts.store()::detachedSlot).iterator(),
        Integer.MAX_VALUE,
        Change::remove);
  }

  void removeAll() {
    parts.clears().countRemoveAll();
    parts.store().removeAllAbsent();
    try {
      remove(
          parts.store().slots(),
          writer == null ? 1 : removalBatch(),
          change -> {
            if (change.exists()) {
              change.remove();
            }
          });
    } catch (RemoteStoreException e) {
      // A writer has to be told of each key, and only the store knows them.
      if (writer != null
          || !(parts.store() instanceof RemoteStore<K, V> remote && remote.bypassClear(e))) {
        throw e;
      }
    }
  }

  private int removalBatch() {
    Stats stats = parts.store().stats();
    long average = 1 + stats.poolBytes() / Math.max(1, stats.entries());
    return (int) Math.max(1, Math.min(MAX_REMOVAL_KEYS, MAX_REMOVAL_BYTES / average));
  }

  void clear() {
    // Again afterwards, for a change that began in between and read an entry not yet cleared.
    parts.clears().countClear();
    parts.store().clear();
    parts.clears().countClear();
  }

  private void remove(
      Iterator<Slot<K, V>> slots, int keysPerWriterCall, Consumer<Change<K, V>> decision) {
    if (writer == null && parts.store() instanceof RemoteStore) {
      inBatches(slots, REMOTE_BATCH, decision, BulkWrites::withoutWriter);
    } else if (writer == null) {
      oneByOne(
          slots,
          slot ->
              path.apply(
                  slot,
                  Need.PRESENCE,
                  change -> {
                    decision.accept(change);
                    return change;
                  }));
    } else {
      inBatches(slots, keysPerWriterCall, decision, writer::deleteAll);
    }
  }

  private void inBatches(
      Iterator<Slot<K, V>> slots,
      int size,
      Consumer<Change<K, V>> decision,
      Consumer<List<Change<K, V>>> bulkWrite) {
    oneByOne(
        slots,
        first -> {
          var batch = new ArrayList<>(List.of(first));
          while (batch.size() < size && slots.hasNext()) {
            batch.add(slots.next());
          }
          together(batch, decision, bulkWrite);
        });
  }

  /** Only changes that are marked as written are committed, and with no writer that is all. */
  private static <K, V> void withoutWriter(List<Change<K, V>> changes) {
    changes.forEach(change -> change.written = true);
  }

  /** A listener that throws does not keep the remaining keys from their turn. */
  private void oneByOne(Iterator<Slot<K, V>> slots, Consumer<Slot<K, V>> operation) {
    CacheEntryListenerException first = null;
    while (slots.hasNext()) {
      try {
        operation.accept(slots.next());
      } catch (CacheEntryListenerException e) {
        first = first == null ? e : first;
      }
    }
    if (first != null) {
      throw first;
    }
  }

  private void together(
      List<Slot<K, V>> slots,
      Consumer<Change<K, V>> decision,
      Consumer<List<Change<K, V>>> bulkWrite) {
    try (var batch = new Batch<>(parts, path, slots, Need.PRESENCE)) {
      List<Change<K, V>> changes = batch.begin();
      changes.forEach(change -> batch.decide(change, decision));
      batch.attempt(() -> bulkWrite.accept(changes));
      changes.stream().filter(change -> change.written).forEach(path::sendAhead);
      batch.finishEach(
          changes,
          change -> {
            if (change.written) {
              batch.commit(change, decision);
            }
          });
    }
  }
}
