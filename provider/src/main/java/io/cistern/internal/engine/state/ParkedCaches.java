package io.cistern.internal.engine.state;

import static io.cistern.internal.engine.memory.Memory.NULL;
import static java.util.Objects.requireNonNull;

import io.cistern.internal.engine.entry.Checksums;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.ExtentHeaders;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.extent.ExtentAllocator;
import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.memory.Memory;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The caches that a persistent pool keeps while they are not open. They belong to no share, and
 * give up their space before anything is evicted. It needs the pool's lock.
 *
 * <p>A parked extent has the flag {@code PINNED} but no {@link Pin}. One that is being restored has
 * {@code HELD} too, and must stay where it is. Nothing in either has been verified yet.
 */
public final class ParkedCaches {
  private final Memory memory;
  private final Extents extents;
  private final Entries entries;
  private final ExtentHeaders headers;
  private final PackedExtents packed;
  private final ExtentAllocator allocator;

  /** Only revokes, which takes no cache's salt. */
  private final Checksums checksums;

  /** By id, in the order in which they give up their space. */
  private final Map<Integer, ParkedCache> caches = new LinkedHashMap<>();

  private long bytes;

  ParkedCaches(Memory memory, Extents extents, Entries entries, ExtentAllocator allocator) {
    this.memory = memory;
    this.extents = extents;
    this.entries = entries;
    this.allocator = allocator;
    headers = new ExtentHeaders(memory);
    packed = new PackedExtents(memory, extents);
    checksums = new Checksums(memory, extents, entries, -1, null);
  }

  /** Returns a cache's list, which is new and the last to give up space if it had none. */
  public ParkedCache of(int id) {
    return caches.computeIfAbsent(id, unused -> new ParkedCache());
  }

  /** Forgets a list that is empty. */
  public void forget(int id) {
    caches.remove(id);
  }

  public long bytes() {
    return bytes;
  }

  /** Parks an extent that belongs to no share. */
  public void add(ParkedCache cache, long extent) {
    entries.set(extent, Entries.PINNED, true);
    entries.set(extent, Entries.HELD, false);
    headers.setOlder(extent, cache.last);
    headers.setNewer(extent, NULL);
    if (cache.last == NULL) {
      cache.first = extent;
    } else {
      headers.setNewer(cache.last, extent);
    }
    cache.last = extent;
    count(cache, extent, 1);
  }

  private void remove(ParkedCache cache, long extent) {
    long older = headers.older(extent);
    long newer = headers.newer(extent);
    if (older == NULL) {
      cache.first = newer;
    } else {
      headers.setNewer(older, newer);
    }
    if (newer == NULL) {
      cache.last = older;
    } else {
      headers.setOlder(newer, older);
    }
    count(cache, extent, -1);
  }

  private void count(ParkedCache cache, long extent, int sign) {
    long footprint = sign * extents.footprint(extent);
    cache.bytes += footprint;
    bytes += footprint;
    cache.entries +=
        (long) sign
            * (packed.isPacked(extent)
                ? Math.min(PackedExtents.MAX_ENTRIES, packed.count(extent))
                : 1);
  }

  /** Takes a cache's next extent out of its list to be restored, or returns null. */
  public long take(ParkedCache cache) {
    long extent = cache.first;
    if (extent != NULL) {
      remove(cache, extent);
      entries.set(extent, Entries.HELD, true);
    }
    return extent;
  }

  /**
   * Frees an extent that is in no list. A packed one is given to another cache, under whose salt
   * none of its entries is valid.
   */
  public void free(long extent) {
    if (packed.isPacked(extent)) {
      headers.setCache(extent, headers.cache(extent) + 1);
    } else {
      checksums.revoke(extent);
    }
    allocator.free(extent);
  }

  /** Frees a parked extent. */
  public void giveUp(long extent) {
    ParkedCache cache = requireNonNull(caches.get(headers.cache(extent)));
    remove(cache, extent);
    boolean counted = packed.isPacked(extent) && packed.state(extent) == PackedExtents.SEALED;
    cache.givenUp +=
        counted ? packed.count(extent) : packed.isPacked(extent) ? PackedExtents.MAX_ENTRIES : 1;
    free(extent);
  }

  /** Frees at least this many bytes, if it has them. */
  void giveUpBytes(long wanted) {
    long keep = Math.max(0, bytes - wanted);
    while (bytes > keep) {
      giveUpOne();
    }
  }

  /** Frees some extent, or returns false if none is parked. */
  public boolean giveUpOne() {
    if (bytes == 0) {
      return false;
    }
    for (ParkedCache cache : caches.values()) {
      if (!cache.isEmpty()) {
        // After a restart this is the one with the highest address, so the free space stays whole.
        giveUp(cache.last);
        return true;
      }
    }
    return false;
  }

  /** Moves a parked extent as it is, and returns whether there was room for it. */
  public boolean move(long extent, byte[] buffer) {
    long copy = packed.isPacked(extent) ? copyPacked(extent) : copySingle(extent, buffer);
    if (copy != NULL) {
      ParkedCache cache = requireNonNull(caches.get(headers.cache(extent)));
      remove(cache, extent);
      add(cache, copy);
      free(extent);
    }
    return copy != NULL;
  }

  private long copyPacked(long extent) {
    int size = extents.size(extent);
    long run = allocator.runFor(size);
    if (run == NULL || extents.size(run) < size) {
      return NULL;
    }
    allocator.allocatePacked(run, size, /* zeroed= */ true);
    memory.copy(extent + Extents.TAG_BYTES, run + Extents.TAG_BYTES, size - Extents.TAG_BYTES);
    return run;
  }

  private long copySingle(long single, byte[] buffer) {
    int length = extents.length(single);
    if (allocator.quote(length, Entries.singleHeaderLength(0), NULL)
        == ExtentAllocator.UNAFFORDABLE) {
      return NULL;
    }
    long copy = allocator.allocate(length);
    entries.copySingle(single, copy, buffer);
    return copy;
  }
}
