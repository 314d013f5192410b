package io.cistern.internal.engine.state;

import io.cistern.internal.engine.entry.ExtentHeaders;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A pool's caches, by the id that their extents carry. Guarded by the pool's lock. */
public final class CacheTable {
  private final List<@Nullable CacheState> caches = new ArrayList<>();
  private final BitSet used = new BitSet();

  /** The ids of the caches that a persistent pool keeps, whether or not they are open. */
  private final BitSet reserved = new BitSet();

  public int freeId() {
    int id = used.nextClearBit(0);
    while (reserved.get(id)) {
      id = used.nextClearBit(reserved.nextClearBit(id));
    }
    if (id == ExtentHeaders.MAX_CACHES) {
      throw new IllegalStateException(
          "A pool holds at most %d caches. Close some, or open another pool.".formatted(id));
    }
    return id;
  }

  public void add(CacheState cache) {
    while (cache.id >= caches.size()) {
      caches.add(null);
    }
    caches.set(cache.id, cache);
    used.set(cache.id);
  }

  public void setReserved(int id, boolean isReserved) {
    reserved.set(id, isReserved);
  }

  public void remove(CacheState cache) {
    caches.set(cache.id, null);
    used.clear(cache.id);
  }

  CacheState get(int id) {
    return Objects.requireNonNull(caches.get(id));
  }

  public List<CacheState> all() {
    return used.stream().mapToObj(this::get).toList();
  }
}
