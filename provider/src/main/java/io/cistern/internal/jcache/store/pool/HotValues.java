package io.cistern.internal.jcache.store.pool;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.heap.GraphInspector;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.hot.HotCopy;
import io.cistern.internal.engine.hot.HotTable;
import io.cistern.internal.engine.read.HotReader;
import io.cistern.internal.jcache.store.HotRules;
import io.cistern.internal.jcache.store.WriteStamps;
import io.cistern.internal.support.Keys;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A store's side of hot values: it finds a key's decoded copy, and makes copies of what is read
 * often and can be shared. {@link HotTable} says why none is ever stale.
 */
public final class HotValues<K, V> {
  private final HotReader reader;
  private final HotTable table;
  private final Codec keys;
  private final GraphInspector inspector;
  private final boolean immutableOnly;

  public HotValues(Keyspace keyspace, Codec keys, HotRules rules) {
    this.keys = keys;
    reader = keyspace.hot();
    table = reader.table();
    inspector = rules.inspector();
    immutableOnly = !rules.sharesMutableValues();
  }

  /** Returns the key's copy, or null. This is no use of it yet. */
  public @Nullable HotCopy find(K key) {
    return table.find(key);
  }

  /** Returns a copy's value and counts the hit, or returns null if the pool has to be asked. */
  @SuppressWarnings("unchecked") // It was offered as a value of this cache.
  public @Nullable V use(HotCopy copy, long idleMillis) {
    return (V) reader.use(copy, idleMillis);
  }

  /**
   * Takes note of a value that has just been decoded from these bytes, and now and then keeps it.
   * The application must not have it yet.
   */
  public V offer(K key, Probe read, byte[] bytes, V value) {
    if (!(immutableOnly && read.isRaw()) && table.samples(read.valueLength())) {
      consider(key, read, bytes, value);
    }
    return value;
  }

  private void consider(K key, Probe read, byte[] bytes, V value) {
    long nomination;
    HotCopy copy;
    try {
      if (immutableOnly && !inspector.mayBeImmutable(value)) {
        return;
      }
      nomination = table.nominate(read.hash(), read.valueLength());
      copy = nomination < 0 ? null : copyOf(key, read, bytes, value);
    } catch (RuntimeException | LinkageError | StackOverflowError ignored) {
      // A key or a class that cannot be inspected stays in the pool, and the read has succeeded.
      return;
    }
    if (copy != null) {
      reader.keep(copy, value, read, bytes, nomination);
    }
  }

  private @Nullable HotCopy copyOf(K key, Probe read, byte[] bytes, V value) {
    int length = read.valueLength();
    long limit = table.maxWeight();
    long valueBytes =
        length > limit ? GraphInspector.UNFIT : inspector.weigh(value, immutableOnly, limit);
    if (valueBytes == GraphInspector.UNFIT) {
      return null;
    }
    // The caller may change its key later, so the copy gets one that is decoded from the entry's.
    byte[] keyBytes = Arrays.copyOf(read.key(), read.keyLength());
    Object ownKey = keys.decode(keyBytes, 0, keyBytes.length);
    if (ownKey.getClass() != key.getClass()
        || !Keys.equal(key, ownKey)
        || Keys.hash(key) != Keys.hash(ownKey)) {
      return null;
    }
    long ownKeyBytes = inspector.weigh(ownKey, /* mustBeImmutable= */ false, limit - valueBytes);
    if (ownKeyBytes == GraphInspector.UNFIT) {
      return null;
    }
    // Only a cache with refresh-ahead ends its values with a stamp, and only it asks for one.
    long stamp = length < Long.BYTES ? 0 : WriteStamps.of(bytes, length);
    // What a mutable value hides from inspection takes at least about as much heap as bytes.
    long heapBytes = ownKeyBytes + (immutableOnly ? valueBytes : Math.max(valueBytes, length));
    return new HotCopy(table, ownKey, keyBytes, read.hash(), stamp, heapBytes);
  }
}
