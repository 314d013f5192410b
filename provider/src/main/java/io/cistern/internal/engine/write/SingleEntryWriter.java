package io.cistern.internal.engine.write;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;

/** Allocates and writes the entry of one {@link SingleEntryPut}, once that has made room. */
final class SingleEntryWriter {
  private final PoolState pool;
  private final CacheState cache;
  private final Probe key;
  private final Payload value;
  private final Refusal refusal;
  private final int checksum;
  private long deadline;
  private boolean written;

  /** Works out the checksum, so the caller holds no lock. */
  SingleEntryWriter(PoolState pool, CacheState cache, Probe key, Payload value, Refusal refusal) {
    this.refusal = refusal;
    this.pool = pool;
    this.cache = cache;
    this.key = key;
    this.value = value;
    checksum = cache.checksums.of(key, value);
  }

  /** Returns the entry with its header and key. It needs the pool's lock. */
  long allocate(int length, long newDeadline) {
    deadline = newDeadline;
    long single = pool.allocateSingle(cache, length);
    pool.entries.formatSingle(single, key, value.flags(), value.costLevel(), deadline);
    return single;
  }

  /** Writes the value, unless that has been done. It needs only the key's stripe. */
  void complete(long single) {
    if (!written) {
      pool.entries.writeValue(single, value.bytes(), value.length());
      cache.checksums.write(single, checksum, deadline);
      written = true;
    }
  }

  /**
   * In a cache that survives kills, writes the whole entry while the old one is still valid.
   * Returns null in any other, or if there is room only in the old one's place and the cache may
   * evict that.
   *
   * @param reusable the old entry if its space was counted toward the new one, or else null
   */
  long writeBeside(long reusable, int length, long newDeadline) {
    if (!cache.checksums.survivesKills()) {
      return NULL;
    } else if (reusable != NULL && !fitsBeside(reusable, length, newDeadline)) {
      if (cache.share.isEvictable()) {
        return NULL;
      }
      throw refusal.exception(
          length,
          "under after-crash=keep it must fit beside the value that it replaces. Raise the size, or remove that value first");
    }
    long single = allocate(length, newDeadline);
    complete(single);
    return single;
  }

  private boolean fitsBeside(long old, int length, long newDeadline) {
    long cost = pool.allocator.quote(length, Entries.singleHeaderLength(newDeadline), NULL);
    long bytes = cache.share.bytes();
    return cost <= pool.allocator.freeBytes()
        && bytes - pool.extents.footprint(old) + cost <= Math.max(cache.share.max(), bytes);
  }
}
