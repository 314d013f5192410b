package io.cistern.redis;

import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Store;
import io.cistern.redis.internal.EntryFormat;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * The slot of the time at which a table last changed. Its reader takes a miss to mean that the
 * table never changed, but Redis can be down, evict a key, or come back with older data. So a get
 * never misses, and anything unknown counts as a change:
 *
 * <ul>
 *   <li>With no answer or no entry, it returns the largest timestamp, so no cached result is used.
 *   <li>A missing entry is written anew as if a transaction had just begun to change the table,
 *       since the lost one may have said so. The next commit on the table replaces it.
 *   <li>A timestamp from before the client last came up may not be the latest, and is read as that
 *       moment; after an outage, again as if a transaction had begun then.
 * </ul>
 */
final class TimestampSlot<K, V> extends RedisSlot<K, V> {
  private boolean forQuery;
  private boolean missing;

  TimestampSlot(RedisStore<K, V> store, K key, Probe encoded, @Nullable CacheException keyError) {
    super(store, key, encoded, keyError);
  }

  @Override
  public Found read(Read how) {
    Found found = super.read(how);
    forQuery = how == Read.USE && !isChanging() && isUsable();
    missing = forQuery && found != Found.LIVE;
    if (missing) {
      restore();
    }
    return missing ? Found.LIVE : found;
  }

  private void restore() {
    V timestamp = cast(store.rules.timestampAt(System.currentTimeMillis(), true));
    try {
      commands.sendStore(EntryFormat.ABSENT, store.encode(timestamp), Store.NEVER, Store.NEVER);
      commands.awaitWrite();
    } catch (RemoteStoreException e) {
      store.noteFailure(e); // The next get finds it missing too.
    }
  }

  @Override
  public @Nullable V value() {
    V stored = missing ? null : super.value();
    if (!forQuery) {
      return stored;
    }
    long floor = store.rules.timestampAt(store.client.upSince(), store.client.wasEverDown());
    return cast(stored instanceof Long timestamp ? Math.max(timestamp, floor) : Long.MAX_VALUE);
  }

  @SuppressWarnings("unchecked") // Such a cache declares no types, and holds nothing else.
  private V cast(Long timestamp) {
    return (V) timestamp;
  }
}
