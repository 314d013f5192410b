package io.cistern.internal.engine.persist;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.MoveJournal;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.extent.TilingScan;
import io.cistern.internal.engine.state.ParkedCache;
import io.cistern.internal.engine.state.PoolState;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The scan at the start: it parks the extents of the caches in the catalogue, and frees all others.
 * It reads only the extents' headers. Entries are verified when their cache is {@linkplain Restorer
 * restored}.
 */
final class Recovery implements TilingScan.Owner {
  private final PoolState pool;
  private final Catalogue catalogue;
  private final RestartLog log;
  private final Map<Integer, ParkedCache> caches = new HashMap<>();

  Recovery(PoolState pool, Catalogue catalogue, RestartLog log) {
    this.pool = pool;
    this.catalogue = catalogue;
    this.log = log;
  }

  /**
   * Scans chunks that had the given lengths. No other thread uses the pool yet.
   *
   * @param journal null unless the last run was killed
   */
  void run(int[] lengths, @Nullable MoveJournal journal) {
    // The caches that nobody has created for longest are the first to give up their space.
    catalogue.caches.values().stream()
        .sorted(Comparator.comparingInt(cache -> -cache.idleRuns))
        .forEach(cache -> caches.put(cache.id, pool.parked.of(cache.id)));
    var scan =
        new TilingScan(
            pool.memory,
            pool.extents,
            pool.allocator,
            lengths.length,
            Entries.singleHeaderLength(Deadlines.NEVER));
    if (journal != null) {
      journal.redo(pool.memory, pool.entries);
    }
    long damaged = 0;
    for (int chunk = 0; chunk < lengths.length; chunk++) {
      damaged += scan.mend(chunk, lengths[chunk]);
      log.progress("being reopened", chunk, 2L * lengths.length);
    }
    for (int chunk = 0; chunk < lengths.length; chunk++) {
      scan.followChains(chunk, this);
    }
    for (int chunk = 0; chunk < lengths.length; chunk++) {
      scan.rebuild(chunk, this);
      log.progress("being reopened", (long) lengths.length + chunk, 2L * lengths.length);
    }
    if (damaged > 0) {
      log.warn("is damaged, and drops the entries in %d bytes.".formatted(damaged));
    }
    reserveOrForgetCaches();
    if (pool.parked.bytes() > 0) {
      log.info(
          "was reopened%s in %d ms. It has %d bytes of %d caches."
              .formatted(
                  journal == null ? "" : " after a crash",
                  log.elapsedMillis(),
                  pool.parked.bytes(),
                  catalogue.caches.size()));
    }
  }

  private void reserveOrForgetCaches() {
    for (StoredCache cache : List.copyOf(catalogue.caches.values())) {
      if (!pool.parked.of(cache.id).isEmpty()) {
        pool.caches.setReserved(cache.id, true);
        continue;
      } else if (cache.entries > 0) {
        log.warn(
            "has lost all %d entries of cache %s to damaged or missing files."
                .formatted(cache.entries, cache));
      }
      pool.parked.forget(cache.id);
      catalogue.remove(cache);
    }
  }

  @Override
  public boolean wants(long block) {
    int size = pool.extents.size(block);
    boolean sound =
        !pool.packed.isPacked(block)
            || (size == pool.extents.length(block)
                && size > pool.packed.headerSize()
                && size <= PackedExtents.MAX_SIZE);
    return sound && caches.containsKey(pool.headers.cache(block));
  }

  @Override
  public void take(long block) {
    pool.parked.add(requireNonNull(caches.get(pool.headers.cache(block))), block);
  }
}
