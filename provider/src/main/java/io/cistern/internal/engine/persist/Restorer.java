package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.PoolFullException;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredEntries;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.ParkedCache;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.support.Backoff;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Gives a cache that has just been created the extents that were parked for it, one at a time.
 * Checksums are verified and keys decoded under no lock, so the pool's other caches go on working.
 *
 * <p>The entries stay where they are. The exception is a packed extent in a cache that now needs
 * single entries, whose entries are put again.
 *
 * <p>Most of the time goes to cache misses, so other threads help, each with a restorer of its own.
 * They leave keys that must be decoded to the creating thread, which may hold a lock that the
 * user's code needs.
 */
final class Restorer {
  private static final int MAX_HELPERS = 3;
  private static final long BYTES_PER_HELPER = 1 << 20;

  private final Space space;
  private final Supplier<Restorer> newHelper;
  private final PoolState pool;
  private final CacheState cache;
  private final StoredCache record;
  private final CacheIdentity.@Nullable KeyHashes keys;
  private final BiConsumer<Probe, Payload> put;
  private final StoredEntries stored;
  private final Adopter adopter;
  private final RestartLog log;
  private final boolean dropsEternal;
  private final boolean[] wanted = new boolean[PackedExtents.MAX_ENTRIES];

  /** The extent that is in no list and not yet the cache's, or null. */
  private long inHand;

  private long limit = Long.MAX_VALUE;
  private long found;
  private long expired;
  private long unreadable;
  private @Nullable Throwable failure;

  Restorer(
      Space space,
      Housekeeper housekeeper,
      CacheState cache,
      StoredCache record,
      CacheIdentity identity,
      BiConsumer<Probe, Payload> put) {
    this.space = space;
    this.cache = cache;
    this.record = record;
    this.put = put;
    pool = space.pool;
    newHelper = () -> new Restorer(space, housekeeper, cache, record, identity, put);
    keys = identity.keys();
    dropsEternal = identity.expires() && !record.expires;
    stored = new StoredEntries(pool.memory, pool.extents, pool.entries, pool.hasher, record.salt);
    adopter = new Adopter(space, housekeeper, cache, stored);
    log = new RestartLog("Cache " + cache);
  }

  /** Takes the pool's lock, and throws without it if the cache has been closed. */
  private void lock() {
    pool.lock.lock();
    if (cache.isClosed()) {
      pool.lock.unlock();
      cache.checkOpen();
    }
  }

  void run(ParkedCache parked) {
    long total = parked.bytes();
    long expected = growIndex(parked);
    Map<Restorer, Thread> helpers = new HashMap<>();
    try {
      long most =
          space.packer.needsSingles(cache) ? 0 : Math.min(MAX_HELPERS, total / BYTES_PER_HELPER);
      while (helpers.size() < Math.min(most, Runtime.getRuntime().availableProcessors() - 1)) {
        Restorer helper = newHelper.get();
        helper.limit = limit;
        Thread thread =
            Housekeeper.newThread("cistern-restore", () -> helper.help(parked, expected));
        helpers.put(helper, thread);
        thread.start();
      }
      restoreAll(parked, expected, total);
    } finally {
      helpers.values().forEach(Restorer::awaitEnd);
    }
    helpers.keySet().forEach(this::takeResultOf);
    restoreAll(parked, expected, total); // A helper may have put an extent back.
    finish(parked);
  }

  private void restoreAll(ParkedCache parked, long expected, long total) {
    try {
      while (take(parked, expected) && restore(/* mayDecode= */ true)) {
        log.progress("being restored", total - parked.bytes(), total);
      }
    } finally {
      putBack(parked);
    }
  }

  private void help(ParkedCache parked, long expected) {
    try {
      boolean goesOn = true;
      while (goesOn) {
        goesOn = take(parked, expected) && restore(/* mayDecode= */ false);
      }
    } catch (RuntimeException | Error e) {
      failure = e;
    } finally {
      putBack(parked);
    }
  }

  /** An interrupt does not end the wait, and is left pending. */
  private static void awaitEnd(Thread thread) {
    for (int round = 0; thread.isAlive(); round++) {
      Backoff.pause(round);
    }
  }

  private void takeResultOf(Restorer helper) {
    if (helper.failure instanceof Error error) {
      throw error;
    } else if (helper.failure instanceof RuntimeException exception) {
      throw exception;
    }
    found += helper.found;
    expired += helper.expired;
  }

  /** Returns the number of entries that the index is then ready for. */
  private long growIndex(ParkedCache parked) {
    while (true) {
      lock();
      try {
        long room =
            Math.min(cache.share.max(), pool.capacity() - pool.shares.deniedTo(cache.share));
        // What fitted before must fit again, even if its index comes out a page larger.
        limit = parked.bytes() > room ? room : Long.MAX_VALUE;
        long bytes = Math.max(1, Math.min(room, parked.bytes()));
        long entries =
            record.entries < 0
                ? parked.entries()
                : Math.min(record.entries, parked.entries() + parked.bytes() / 64);
        long expected =
            Math.min(
                cache.share.maxEntries(),
                (long) ((double) entries * bytes / Math.max(1, parked.bytes())));
        if (!space.grower.growAhead(cache, expected, bytes)) {
          return expected;
        }
      } finally {
        pool.lock.unlockForOthers();
      }
    }
  }

  private boolean take(ParkedCache parked, long expected) {
    lock();
    try {
      if (cache.index.size() > expected) {
        space.grower.growFor(cache, stored.isPacked() ? PackedExtents.MAX_ENTRIES : 1);
      }
      inHand = pool.parked.take(parked);
      return inHand != NULL;
    } finally {
      pool.lock.unlock();
    }
  }

  /** Returns false, and keeps the extent in hand, if it has keys to decode and may not. */
  private boolean restore(boolean mayDecode) {
    int count;
    List<Payload> values = List.of();
    int ticket = pool.memory.enter();
    try {
      count = stored.read(inHand);
      int seen = 0;
      for (int i = 0; i < count; i++) {
        if (keys != null && stored.isHashGiven(i) && !mayDecode) {
          return false;
        }
        seen ^= cache.index.prefetch(stored.hash(i));
      }
      Memory.consume(seen);
      if (stored.isPacked() && space.packer.needsSingles(cache)) {
        values = IntStream.range(0, count).mapToObj(stored::payload).toList();
      }
    } finally {
      pool.memory.exit(ticket);
    }
    found += count;
    long now = pool.now();
    for (int i = 0; i < count; i++) {
      wanted[i] = isWanted(i, now);
    }
    for (int i = 0; i < values.size(); i++) {
      if (wanted[i]) {
        putAgain(i, values.get(i));
      }
    }
    settle(count, /* adopts= */ values.isEmpty());
    return true;
  }

  private boolean isWanted(int i, long now) {
    long deadline = stored.deadline(i);
    if (!stored.isConfirmed(i)) {
      return false;
    } else if (deadline >= Deadlines.NOT_YET
        ? dropsEternal
        : deadline <= now || record.deadlinesAreVoid) {
      expired++;
      return false;
    } else if (keys == null || !stored.isHashGiven(i)) {
      return true;
    }
    OptionalInt hash = keys.of(stored.key(i));
    unreadable += hash.isEmpty() ? 1 : 0;
    stored.setHash(i, hash.orElse(0));
    return hash.isPresent();
  }

  private void settle(int count, boolean adopts) {
    lock();
    try {
      long extent = inHand;
      inHand = NULL;
      if (adopts
          && cache.share.bytes() + pool.extents.footprint(extent) <= limit
          && cache.index.size() < cache.share.maxEntries()) {
        adopter.adopt(extent, count, wanted);
      } else {
        pool.parked.free(extent);
      }
    } finally {
      pool.lock.unlock();
    }
  }

  private void putAgain(int i, Payload value) {
    try {
      put.accept(stored.probe(i), value);
    } catch (PoolFullException ignored) {
      // The cache keeps what fits.
    }
  }

  private void putBack(ParkedCache parked) {
    pool.lock.lock();
    try {
      if (inHand != NULL && !pool.isClosed()) {
        pool.parked.add(parked, inHand);
      }
      inHand = NULL;
    } finally {
      pool.lock.unlock();
    }
  }

  private void finish(ParkedCache parked) {
    long entries;
    long givenUp;
    lock();
    try {
      cache.index.shrink(cache.share.liveBytes(), Integer.MAX_VALUE, cache.freePage);
      space.packer.plan(cache);
      entries = cache.index.size();
      givenUp = parked.takeGivenUp();
    } finally {
      pool.lock.unlock();
    }
    if (found + givenUp < record.entries) {
      log.warn(
          "has lost %d of its %d entries to damaged or missing files."
              .formatted(record.entries - found - givenUp, record.entries));
    }
    log.info(
        "was restored in %2$d ms. Entries: %1$d.%3$s%4$s%5$s"
            .formatted(
                entries,
                log.elapsedMillis(),
                expired == 0
                    ? ""
                    : " Expired, or from before the cache had a ttl or tti: %d.".formatted(expired),
                unreadable == 0
                    ? ""
                    : " With a key whose class has changed or is not kept: %d."
                        .formatted(unreadable),
                givenUp > 0 || limit != Long.MAX_VALUE ? " Others found no room." : ""));
  }
}
