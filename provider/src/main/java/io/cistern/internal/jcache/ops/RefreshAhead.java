package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.ops.CacheOperations.Integration;
import io.cistern.internal.jcache.ops.Change.Intent;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.WriteStamps;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.internal.support.Warnings;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/**
 * Reloads, in the background, the ageing entries that are read.
 *
 * <p>The loader runs under no lock, so that nobody waits for it. Before and after, the key's lock
 * is taken to see that the entry still has the {@linkplain WriteStamps stamp} that was read and
 * that the writer is not behind on it; otherwise the reload was overtaken.
 */
final class RefreshAhead<K, V> {
  /** More ageing entries than this wait for a later read. */
  private static final int MOST_AT_ONCE = 1024;

  private static final long PAUSE_AFTER_FAILURE_MILLIS = 1000;
  private static final long UNDER_WAY = Long.MAX_VALUE;

  private final CacheParts<K, V> parts;
  private final CacheLoader<K, V> loader;
  private final long after;
  private final Executor background;
  private final @Nullable WriteBehind<K, V> writeBehind;
  private final BooleanSupplier closed;
  private final WritePath<K, V> path;
  private final Warnings failures;

  /** By stamp, until when no other reload of that value may start. */
  private final Map<Long, Long> claims = new ConcurrentHashMap<>();

  private volatile long lastTidied;

  RefreshAhead(
      CacheParts<K, V> parts,
      CacheLoader<K, V> loader,
      Integration<K, V> integration,
      @Nullable WriteBehind<K, V> writeBehind,
      BooleanSupplier closed) {
    this.parts = parts;
    this.loader = loader;
    this.writeBehind = writeBehind;
    this.closed = closed;
    after = integration.refreshAfter();
    background = integration.background();
    path = new WritePath<>(parts, null, null);
    failures = new Warnings(parts.name());
  }

  /** Starts a reload of the entry whose value the slot has just fetched, if one is due. */
  void consider(Slot<K, V> slot) {
    long stamp = slot.stamp();
    long now = parts.store().now();
    if (now - WriteStamps.timeOf(stamp) >= after && claim(stamp, now)) {
      K key = slot.copyOfKey();
      background.execute(() -> refresh(key, stamp));
    }
  }

  private boolean claim(long stamp, long now) {
    if (now - lastTidied >= PAUSE_AFTER_FAILURE_MILLIS) {
      lastTidied = now;
      claims.values().removeIf(until -> until <= now);
    }
    return !claims.containsKey(stamp)
        && claims.size() < MOST_AT_ONCE
        && claims.putIfAbsent(stamp, UNDER_WAY) == null;
  }

  private void refresh(K key, long stamp) {
    try {
      if (!closed.getAsBoolean()) {
        reload(parts.store().detachedSlot(key), stamp);
      }
      claims.remove(stamp);
    } catch (Exception | Error e) {
      claims.put(stamp, parts.store().now() + PAUSE_AFTER_FAILURE_MILLIS);
      if (!closed.getAsBoolean()) {
        failures.warn("failed to refresh an entry. A later read tries again.", e);
      }
    }
  }

  private void reload(Slot<K, V> slot, long stamp) {
    if (!path.apply(slot, Need.VALUE, change -> isCurrent(change, stamp))) {
      return;
    }
    V value = parts.statistics().loads.<@Nullable V>time(() -> loader.load(slot.key()));
    path.apply(
        slot,
        Need.VALUE,
        change -> {
          if (isCurrent(change, stamp)) {
            change.decide(value == null ? Intent.REMOVE : Intent.LOAD, value);
          }
          return change;
        });
  }

  private boolean isCurrent(Change<K, V> change, long stamp) {
    return change.exists()
        && change.slot.stamp() == stamp
        && (writeBehind == null || !writeBehind.isBehindOn(change.slot));
  }
}
