package io.cistern.internal.jcache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.heap.GraphInspector;
import io.cistern.internal.codec.standard.StandardCodec;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.Quota;
import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.jcache.event.EventDispatcher;
import io.cistern.internal.jcache.host.Host;
import io.cistern.internal.jcache.management.Statistics;
import io.cistern.internal.jcache.ops.CacheOperations.Integration;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.parts.ClearCounter;
import io.cistern.internal.jcache.parts.EvictionEvents;
import io.cistern.internal.jcache.parts.Expiry;
import io.cistern.internal.jcache.parts.TypeCheck;
import io.cistern.internal.jcache.store.HotRules;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.jcache.store.WriteStamps;
import io.cistern.internal.jcache.store.heap.HeapStore;
import io.cistern.internal.jcache.store.pool.PoolStore;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.internal.lock.KeyLocks;
import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.settings.SettingsAudit;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import io.cistern.jcache.CisternConfiguration;
import io.cistern.serial.Serializer;
import java.time.Duration;
import java.util.Objects;
import java.util.function.LongFunction;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import org.jspecify.annotations.Nullable;

/** Puts the caches of one manager together. One that fails half way leaves nothing behind. */
final class CacheFactory {
  private final Settings settings;
  private final SettingsAudit audit;
  private final ClassLoader loader;
  private final Engine engine;
  private final Codec standardCodec;
  private final GraphInspector inspector = new GraphInspector();
  private final KeptEntries kept;
  private final SharedCaches shared;
  private final BackgroundThreads threads;
  private final HeapFallbacks fallbacks;
  private final System.Logger logger;

  CacheFactory(
      Settings settings,
      SettingsAudit audit,
      ClassLoader loader,
      Engine engine,
      StandardCodec standardCodec,
      KeptEntries kept,
      SharedCaches shared,
      BackgroundThreads threads,
      @Nullable Host host) {
    this.settings = settings;
    this.audit = audit;
    this.loader = loader;
    this.engine = engine;
    this.kept = kept;
    this.standardCodec = kept.codecOf(standardCodec);
    this.shared = shared;
    this.threads = threads;
    fallbacks = new HeapFallbacks(settings, /* hosted= */ host != null);
    logger = Host.loggerOf(host);
  }

  <K, V> ManagedCache<K, V> create(Manager manager, String name, Configuration<K, V> given) {
    CacheSettings matching = settings.ofCache(name);
    audit.noteCache(name, matching);
    CisternConfiguration<K, V> merged = Configurations.merge(name, given, matching, loader);
    var resources = new UserResources(name);
    ManagedCache<K, V> cache;
    try {
      Integration<K, V> integration = integration(name, merged, resources);
      ExpiryPolicy policy =
          Objects.requireNonNullElseGet(
              resources.<ExpiryPolicy>create(merged.getExpiryPolicyFactory()),
              EternalExpiryPolicy::new);
      boolean isShared = shared.isShared(name, merged);
      new ConfigurationCheck(name, Configurations.copy(given), merged, matching, audit)
          .run(policy, engine.settings(), isShared);
      boolean isKept = merged.isStoreByValue() && !isShared && kept.keeps(name, merged);
      if (!isKept) {
        kept.forget(name); // What an earlier run kept would not follow this run's changes.
      }
      Store<K, V> store =
          isShared
              ? shared.open(name, merged, hotRules(merged), resources, engine)
              : localStore(name, merged, policy, resources, isKept);
      CacheParts<K, V> parts = parts(name, merged, store, policy, resources);
      cache =
          new ManagedCache<>(
              manager,
              new LiveSettings<>(parts, Configurations.copy(given), merged, matching),
              parts,
              integration,
              resources);
    } catch (Throwable e) {
      resources.closeAll();
      throw e;
    }
    try {
      cache.parts.listeners().attach(cache, new EvictionEvents<>(cache.parts)::followListeners);
      merged.getCacheEntryListenerConfigurations().forEach(cache::registerCacheEntryListener);
      cache.enableStatistics(merged.isStatisticsEnabled());
      cache.enableManagement(merged.isManagementEnabled());
      manager.inventory().add(cache.listing());
      return cache;
    } catch (Throwable e) {
      cache.close();
      throw e;
    }
  }

  private <K, V> CacheParts<K, V> parts(
      String name,
      CisternConfiguration<K, V> merged,
      Store<K, V> store,
      ExpiryPolicy policy,
      UserResources resources) {
    RegionRules rules = RegionRules.of(name);
    return new CacheParts<>(
        name,
        new TypeCheck<>(name, merged.getKeyType(), merged.getValueType()),
        store,
        new KeyLocks(name),
        new ClearCounter(),
        rules,
        new Expiry(policy, store, rules, name),
        new EventDispatcher<>(name, merged.getEvictionsAs(), threads.listeners(), resources::close),
        new Statistics(() -> store.stats().evictions()));
  }

  @SuppressWarnings("unchecked") // A writer only consumes keys and values.
  private <K, V> Integration<K, V> integration(
      String name, CisternConfiguration<K, V> merged, UserResources resources) {
    CacheLoader<K, V> source = resources.create(merged.getCacheLoaderFactory());
    var writer =
        merged.isWriteThrough()
            ? (CacheWriter<K, V>) resources.create(merged.getCacheWriterFactory())
            : null;
    if (merged.isReadThrough() && source == null) {
      new Warnings(name)
          .warn("reads through, but has no loader. Call setCacheLoaderFactory.", null);
    }
    if (merged.isWriteThrough() && writer == null) {
      new Warnings(name)
          .warn("writes through, but has no writer. Call setCacheWriterFactory.", null);
    }
    Duration refreshAfter = merged.getRefreshAfter();
    Duration delay = merged.getWriteBehindDelay();
    return new Integration<>(
        source,
        merged.isReadThrough(),
        refreshAfter == null ? 0 : MILLISECONDS.convert(refreshAfter),
        writer,
        delay == null
            ? null
            : new WriteBehind.Options(
                MILLISECONDS.convert(delay),
                merged.getWriteBehindBatch(),
                merged.getWriteBehindBacklog(),
                threads.writers(),
                logger),
        threads.loaders());
  }

  private <K, V> Store<K, V> localStore(
      String name,
      CisternConfiguration<K, V> merged,
      ExpiryPolicy policy,
      UserResources resources,
      boolean isKept) {
    WriteStamps stamps = merged.getRefreshAfter() == null ? null : new WriteStamps(engine::now);
    LongFunction<Store<K, V>> newHeap =
        maxEntries ->
            new HeapStore<>(
                name, maxEntries, merged.isEvictable(), engine::now, threads::sweepShortly, stamps);
    return merged.isStoreByValue()
        ? fallbacks.addTo(
            poolStore(name, merged, policy, stamps, resources, isKept), name, merged, newHeap)
        : newHeap.apply(merged.getMaxEntries());
  }

  private <K, V> PoolStore<K, V> poolStore(
      String name,
      CisternConfiguration<K, V> merged,
      ExpiryPolicy policy,
      @Nullable WriteStamps stamps,
      UserResources resources,
      boolean isKept) {
    Codec keys =
        codec(name, resources.create(merged.getKeySerializerFactory()), merged.getKeyType())
            .forKeys();
    Codec values =
        codec(name, resources.create(merged.getValueSerializerFactory()), merged.getValueType());

    var quota =
        new Quota(
            merged.getMinSize(), merged.getMaxSize(), merged.getMaxEntries(), merged.isEvictable());
    Keyspace keyspace =
        isKept
            ? kept.open(name, merged, quota, keys, values, Expiry.alwaysExpires(policy), loader)
            : engine.newKeyspace(name, quota);
    return new PoolStore<>(
        engine,
        name,
        keyspace,
        keys,
        stamps == null ? values : stamps.appendedTo(values),
        hotRules(merged),
        !Expiry.isStandard(policy));
  }

  private HotRules hotRules(CisternConfiguration<?, ?> merged) {
    return new HotRules(inspector, merged.isShareValues());
  }

  private Codec codec(String name, @Nullable Serializer<?> serializer, Class<?> declared) {
    if (serializer == null) {
      return standardCodec;
    }
    Class<?> handled = Scalars.boxed(serializer.type());
    Class<?> held = Scalars.boxed(declared);
    boolean mayOverlap =
        handled.isAssignableFrom(held)
            || held.isAssignableFrom(handled)
            || handled.isInterface()
            || held.isInterface();
    if (!mayOverlap) {
      throw new CacheException(
          "Cache %s holds %s, but its serializer %s handles %s. Give it another serializer."
              .formatted(
                  Names.quote(name),
                  held.getTypeName(),
                  serializer.getClass().getName(),
                  handled.getTypeName()));
    }
    return new SerializerCodec<>(serializer, loader);
  }
}
