package io.cistern.internal.engine;

import io.cistern.ByteCache;
import io.cistern.internal.engine.persist.CacheIdentity;
import io.cistern.internal.engine.state.OfferedEntry;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.Units;
import io.cistern.internal.support.Names;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Collects the settings of a {@link PoolByteCache}. */
final class ByteCacheBuilder implements ByteCache.Builder {
  /** The owner of all byte caches in a persistent pool. No manager has this URI. */
  private static final String OWNER = "the byte API";

  private final Engine engine;
  private final String name;
  private long minSize = Quota.DEFAULT.minSize();
  private long maxSize = Quota.DEFAULT.maxSize();
  private boolean evictable = true;
  private boolean persistent = true;
  private long lifeMillis;
  private boolean readsProlong;
  private @Nullable BiConsumer<ByteCache, byte[]> onEvict;
  private @Nullable BiConsumer<ByteCache, byte[]> onMiss;

  ByteCacheBuilder(Engine engine, String name) {
    this.engine = engine;
    this.name = name;
  }

  @Override
  public ByteCache.Builder minSize(long bytes) {
    minSize = bytes;
    return this;
  }

  @Override
  public ByteCache.Builder maxSize(long bytes) {
    maxSize = bytes;
    return this;
  }

  @Override
  public ByteCache.Builder evictable(boolean evictable) {
    this.evictable = evictable;
    return this;
  }

  @Override
  public ByteCache.Builder persistent(boolean persistent) {
    this.persistent = persistent;
    return this;
  }

  @Override
  public ByteCache.Builder ttl(Duration timeToLive) {
    return life(timeToLive, false);
  }

  @Override
  public ByteCache.Builder tti(Duration timeToIdle) {
    return life(timeToIdle, true);
  }

  private ByteCache.Builder life(Duration duration, boolean readsProlong) {
    long millis = TimeUnit.MILLISECONDS.convert(duration);
    if (millis < 1) {
      throw new IllegalArgumentException(
          "Entries of cache %s cannot live for %s. Give a millisecond or more."
              .formatted(Names.quote(name), duration));
    }
    if (lifeMillis > 0 && this.readsProlong != readsProlong) {
      throw new IllegalArgumentException(
          "Cache %s was given both a ttl and a tti. Choose one.".formatted(Names.quote(name)));
    }
    lifeMillis = millis;
    this.readsProlong = readsProlong;
    return this;
  }

  @Override
  public ByteCache.Builder onEvict(BiConsumer<ByteCache, byte[]> callback) {
    onEvict = Objects.requireNonNull(callback, "callback");
    return this;
  }

  @Override
  public ByteCache.Builder onMiss(BiConsumer<ByteCache, byte[]> callback) {
    onMiss = Objects.requireNonNull(callback, "callback");
    return this;
  }

  private Keyspace open(Quota quota) {
    if (persistent) {
      return engine.openKeyspace(new CacheIdentity(OWNER, name, 0, lifeMillis > 0), quota);
    }
    engine.forget(OWNER, name);
    return engine.newKeyspace(name, quota);
  }

  private static Supplier<List<EffectiveSetting>> settingsOf(
      Quota quota, long lifeMillis, boolean readsProlong, boolean persistent) {
    return () ->
        List.of(
            EffectiveSetting.inCode(
                readsProlong ? "tti" : "ttl",
                lifeMillis == 0 ? "none" : Units.time((double) lifeMillis),
                "none"),
            EffectiveSetting.inCode("min-size", Units.limit(quota.minSize()), "none"),
            EffectiveSetting.inCode("max-size", Units.limit(quota.maxSize()), "none"),
            EffectiveSetting.inCode("evictable", String.valueOf(quota.evictable()), "true"),
            EffectiveSetting.inCode("persistent", String.valueOf(persistent), "true"));
  }

  @Override
  public ByteCache create() {
    var quota = new Quota(minSize, maxSize, evictable);
    if (!engine.names.add(name)) {
      throw new IllegalArgumentException(
          "The pool already has a cache %s. Close that one, or choose another name."
              .formatted(Names.quote(name)));
    }
    Keyspace keyspace;
    try {
      keyspace = open(quota);
    } catch (RuntimeException | Error e) {
      engine.names.remove(name);
      throw e;
    }
    engine
        .reports()
        .list(keyspace, name, OWNER, settingsOf(quota, lifeMillis, readsProlong, persistent));
    ByteCache cache =
        new PoolByteCache(
            engine, keyspace, name, lifeMillis, readsProlong ? lifeMillis : 0, onMiss);
    BiConsumer<ByteCache, byte[]> callback = onEvict;
    if (callback != null) {
      keyspace.observe(
          OfferedEntry.Cause.EVICTED,
          offered -> {
            callback.accept(cache, offered.key());
            offered.remove();
          });
    }
    return cache;
  }
}
