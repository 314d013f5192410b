package io.cistern.internal.jcache.ops;

import static io.cistern.internal.jcache.ops.Change.Need.COUNTED_PRESENCE;
import static io.cistern.internal.jcache.ops.Change.Need.COUNTED_VALUE;
import static io.cistern.internal.jcache.ops.Change.Need.PRESENCE;
import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.jcache.management.Statistics;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.RemoteStore;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.internal.support.Names;
import java.time.Duration;
import java.util.Iterator;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CompletionListener;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;

/**
 * The operations on entries. Each checks its arguments and states its decision; {@link ReadPath}
 * and the {@link WritePath} do the rest. Configuration and life cycle are the subclass's.
 */
public abstract class CacheOperations<K, V> implements HostedCache<K, V> {
  /**
   * A cache's loader and writer, and how it uses them.
   *
   * @param refreshAfter milliseconds, or zero for never
   * @param writer null unless the cache writes through or behind
   */
  public record Integration<K, V>(
      @Nullable CacheLoader<K, V> loader,
      boolean readThrough,
      long refreshAfter,
      @Nullable CacheWriter<K, V> writer,
      WriteBehind.@Nullable Options writeBehind,
      Executor background) {}

  public final CacheParts<K, V> parts;
  public final @Nullable WriteBehind<K, V> writeBehind;
  private final Statistics statistics;
  private final WritePath<K, V> path;
  private final BulkWrites<K, V> bulk;
  private final ReadPath<K, V> reads;
  private final Processors<K, V> processors;
  private final @Nullable EntryLoader<K, V> loads;
  private final @Nullable EntryLoader<K, V> readThrough;
  private final @Nullable BackgroundLoader<K, V> backgroundLoads;

  public CacheOperations(CacheParts<K, V> parts, Integration<K, V> integration) {
    writeBehind =
        integration.writer() == null || integration.writeBehind() == null
            ? null
            : new WriteBehind<>(
                parts.name(), parts.store(), integration.writer(), integration.writeBehind());
    WriteThrough<K, V> writer =
        integration.writer() == null || writeBehind != null
            ? null
            : new WriteThrough<>(parts.name(), integration.writer());
    this.parts = parts;
    statistics = parts.statistics();
    path = new WritePath<>(parts, writer, writeBehind);
    bulk = new BulkWrites<>(parts, path, writer);
    CacheLoader<K, V> loader = integration.loader();
    loads =
        loader == null
            ? null
            : new EntryLoader<>(
                parts, path, writeBehind == null ? loader : writeBehind.wrapLoader(loader));
    RefreshAhead<K, V> refreshes =
        loader == null || integration.refreshAfter() == 0
            ? null
            : new RefreshAhead<>(parts, loader, integration, writeBehind, this::isClosed);
    readThrough = integration.readThrough() ? loads : null;
    reads = new ReadPath<>(parts, path, readThrough, refreshes);
    processors = new Processors<>(parts, path, readThrough);
    backgroundLoads =
        loads == null
            ? null
            : new BackgroundLoader<>(parts, loads, integration.background(), this::checkOpen);
  }

  @Override
  public @Nullable V get(K key) {
    check(key);
    return reads.get(key);
  }

  @Override
  public @Nullable V getLocalCopy(K key) {
    check(key);
    return reads.getLocalCopy(key);
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(K key, Executor executor) {
    check(key);
    return reads.getAsync(key, executor);
  }

  @Override
  public Map<K, V> getAll(Set<? extends K> keys) {
    checkAll(keys);
    return reads.getAll(keys);
  }

  @Override
  public boolean containsKey(K key) {
    check(key);
    return reads.containsKey(key);
  }

  @Override
  public Iterator<Entry<K, V>> iterator() {
    checkOpen();
    return new EntryIterator<>(parts.store().slots(), reads, path, this::checkOpen);
  }

  @Override
  public void loadAll(
      Set<? extends K> keys, boolean replace, @Nullable CompletionListener listener) {
    checkAll(keys);
    if (backgroundLoads != null) {
      backgroundLoads.start(keys, replace, listener);
    } else if (listener != null) {
      listener.onCompletion();
    }
  }

  @Override
  public void put(K key, V value) {
    store(key, value, /* withFallback= */ false, PRESENCE);
  }

  @Override
  public void putWithFallback(K key, V value) {
    store(key, value, /* withFallback= */ true, PRESENCE);
  }

  @Override
  public void putLoaded(K key, V value) {
    store(key, value, /* withFallback= */ true, Need.PRESENCE_FOR_LOADED);
  }

  private void store(K key, V value, boolean withFallback, Need need) {
    check(key, value);
    long start = statistics.putTimer.start();
    try (Slot<K, V> slot = parts.store().slot(key)) {
      if (withFallback) {
        slot.allowFallback();
      }
      path.put(slot, value, need);
    } catch (RemoteStoreException e) {
      // A put that only caches what has been read must not fail that read.
      if (!(parts.store() instanceof RemoteStore<K, V> remote)
          || (need != Need.PRESENCE_FOR_LOADED && !parts.rules().isCachingALoad())) {
        throw e;
      }
      remote.noteFailure(e);
    }
    statistics.putTimer.stop(start, 1);
  }

  @Override
  public void put(K key, V value, Duration timeToLive) {
    check(key, value);
    long millis = lifetimeOf(timeToLive);
    write(
        key,
        PRESENCE,
        change -> {
          change.ownLifetime = millis;
          return change.put(value);
        });
  }

  @Override
  public OptionalLong increment(K key, long delta) {
    check(key);
    return timed(
        key,
        COUNTED_VALUE,
        statistics.putTimer,
        change -> new ProcessorEntry<>(change, parts.types(), readThrough).increment(delta));
  }

  @Override
  public long increment(K key, long delta, Duration timeToLive) {
    check(key);
    long millis = lifetimeOf(timeToLive);
    return timed(
        key,
        COUNTED_VALUE,
        statistics.putTimer,
        change -> {
          change.ownLifetime = change.exists() ? Slot.KEEP : millis;
          return new ProcessorEntry<>(change, parts.types(), loads).incrementFromZero(delta);
        });
  }

  @Override
  public @Nullable V getAndPut(K key, V value) {
    check(key, value);
    return exchange(key, Need.PREVIOUS_VALUE, statistics.putTimer, change -> change.put(value));
  }

  @Override
  public boolean putIfAbsent(K key, V value) {
    check(key, value);
    return write(key, COUNTED_PRESENCE, change -> !change.exists() && change.put(value));
  }

  @Override
  public boolean putIfAbsentWithFallback(K key, V value) {
    check(key, value);
    return write(
        key,
        COUNTED_PRESENCE,
        change -> {
          change.slot.allowFallback();
          return !change.exists() && change.put(value);
        });
  }

  @Override
  public boolean replace(K key, V value) {
    check(key, value);
    return write(key, COUNTED_PRESENCE, change -> change.exists() && change.put(value));
  }

  @Override
  public boolean replace(K key, V expected, V value) {
    check(key, value);
    requireNonNull(expected, "oldValue");
    return write(key, COUNTED_VALUE, change -> change.holds(expected) && change.put(value));
  }

  @Override
  public @Nullable V getAndReplace(K key, V value) {
    check(key, value);
    return exchange(
        key,
        COUNTED_VALUE,
        statistics.putTimer,
        change -> {
          if (change.exists()) {
            change.put(value);
          }
        });
  }

  @Override
  public boolean remove(K key) {
    check(key);
    return timed(key, PRESENCE, statistics.removeTimer, Change::remove);
  }

  @Override
  public boolean remove(K key, V expected) {
    check(key);
    requireNonNull(expected, "oldValue");
    return timed(
        key,
        COUNTED_VALUE,
        statistics.removeTimer,
        change -> change.holds(expected) && change.remove());
  }

  @Override
  public @Nullable V getAndRemove(K key) {
    check(key);
    return exchange(key, Need.PREVIOUS_VALUE, statistics.removeTimer, Change::remove);
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries) {
    checkOpen();
    requireNonNull(entries, "map");
    long start = statistics.putTimer.start();
    bulk.putAll(entries);
    statistics.putTimer.stop(start, entries.size());
  }

  @Override
  public void removeAll(Set<? extends K> keys) {
    checkAll(keys);
    long start = statistics.removeTimer.start();
    bulk.removeAll(keys);
    statistics.removeTimer.stop(start, keys.size());
  }

  @Override
  public void removeAll() {
    checkOpen();
    bulk.removeAll();
  }

  @Override
  public void clear() {
    checkOpen();
    bulk.clear();
  }

  @Override
  public <T> @Nullable T invoke(K key, EntryProcessor<K, V, T> processor, Object... arguments) {
    check(key);
    requireNonNull(processor, "entryProcessor");
    return processors.invoke(key, processor, arguments);
  }

  @Override
  public <T> Map<K, EntryProcessorResult<T>> invokeAll(
      Set<? extends K> keys, EntryProcessor<K, V, T> processor, Object... arguments) {
    checkAll(keys);
    requireNonNull(processor, "entryProcessor");
    return processors.invokeAll(keys, processor, arguments, this::checkOpen);
  }

  protected final void checkOpen() {
    if (isClosed()) {
      throw new IllegalStateException("Cache " + Names.quote(parts.name()) + " is closed.");
    }
  }

  private boolean write(K key, Need need, Function<Change<K, V>, Boolean> decision) {
    return timed(key, need, statistics.putTimer, decision);
  }

  /** Makes the decision, and returns the value that was there before. */
  private @Nullable V exchange(
      K key, Need need, Statistics.Timer timer, Consumer<Change<K, V>> decision) {
    return this.<@Nullable V>timed(
        key,
        need,
        timer,
        change -> {
          decision.accept(change);
          return change.current();
        });
  }

  private <R extends @Nullable Object> R timed(
      K key, Need need, Statistics.Timer timer, Function<Change<K, V>, R> decision) {
    long start = timer.start();
    try (Slot<K, V> slot = parts.store().slot(key)) {
      R result = path.apply(slot, need, decision);
      timer.stop(start, 1);
      return result;
    }
  }

  private static long lifetimeOf(Duration timeToLive) {
    long millis = TimeUnit.MILLISECONDS.convert(requireNonNull(timeToLive, "timeToLive"));
    if (millis < 1) {
      throw new IllegalArgumentException(
          "An entry cannot live for " + timeToLive + ". Give a millisecond or more.");
    }
    return millis;
  }

  private void check(K key) {
    checkOpen();
    requireNonNull(key, "key");
  }

  private void check(K key, V value) {
    checkOpen();
    parts.types().check(key, value);
  }

  private void checkAll(Set<? extends K> keys) {
    checkOpen();
    requireNonNull(keys, "keys").forEach(key -> requireNonNull(key, "key"));
  }
}
