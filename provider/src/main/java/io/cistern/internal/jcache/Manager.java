package io.cistern.internal.jcache;

import static java.util.Objects.requireNonNull;

import io.cistern.Pool;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.standard.StandardCodec;
import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.jcache.host.Host;
import io.cistern.internal.jcache.host.HostedManager;
import io.cistern.internal.jcache.store.CacheEntry;
import io.cistern.internal.jcache.store.RemoteStore;
import io.cistern.internal.jcache.writebehind.Drain;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.Inventory;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import io.cistern.jcache.CisternCache;
import java.lang.ref.WeakReference;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/** A cache manager: its caches by name, and the pool that it has joined. */
final class Manager implements HostedManager {
  private final CachingProvider provider;
  private final URI uri;
  private final WeakReference<ClassLoader> loader;
  private final Properties properties;
  private final @Nullable Host host;
  private final PoolRegistry.SharedPool pool;
  private final BackgroundThreads threads;
  private final SharedCaches shared;
  private final KeptEntries kept;
  private final Consumer<Manager> onClose;
  private final ConcurrentMap<String, ManagedCache<?, ?>> caches = new ConcurrentHashMap<>();
  private final @Nullable Duration closeTimeout;
  private final Drain drain;
  private final AtomicBoolean draining = new AtomicBoolean();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final AtomicBoolean warnedOfIgnored = new AtomicBoolean();

  /** Held while a cache is created, so that a name is built once and {@code close} misses none. */
  private final Lock creation = new ReentrantLock();

  /** Dropped on closing, with the classes that its codec knows. Belongs to {@link #creation}. */
  private @Nullable CacheFactory factory;

  Manager(
      CachingProvider provider,
      URI uri,
      ClassLoader loader,
      Properties properties,
      Settings settings,
      PoolRegistry pools,
      Consumer<Manager> onClose) {
    // A serializer that cannot be had fails now, not when its cache is first used.
    for (Option<?> option : List.of(Option.KEY_SERIALIZER, Option.VALUE_SERIALIZER)) {
      settings.all(option).forEach(setting -> Configurations.serializer(setting, loader));
    }
    this.provider = provider;
    this.uri = uri;
    this.loader = new WeakReference<>(loader);
    this.properties = (Properties) properties.clone();
    this.properties.remove(Host.class);
    this.onClose = onClose;
    host = Host.in(properties);
    if (host == null) {
      warnOfStarterSettings(settings);
    }
    shared = new SharedCaches(settings, loader, host);
    threads = new BackgroundThreads(loader);
    StandardCodec codec = standardCodec(loader);
    pool = pools.join(uri, settings);
    kept =
        new KeptEntries(
            pool.engine(), host == null ? uri.toString() : host.lastingName(), closed::get);
    closeTimeout = settings.get(Option.CLOSE_TIMEOUT).flatMap(timeout -> timeout).orElse(null);
    drain = newDrain(this::writingBehind);
    pool.audit().add(settings);
    factory =
        new CacheFactory(
            settings, pool.audit(), loader, pool.engine(), codec, kept, shared, threads, host);
  }

  private static StandardCodec standardCodec(ClassLoader loader) {
    try {
      return new StandardCodec(loader);
    } catch (CodecException e) {
      throw new CacheException(e.getMessage(), e);
    }
  }

  private void warnOfStarterSettings(Settings settings) {
    Option.OF_SPRING.stream()
        .flatMap(option -> settings.all(option).stream())
        .forEach(
            setting ->
                Warnings.ofSettings(
                    "%s ignores the setting %s, as the Spring Boot starter did not open it."
                        .formatted(this, setting)));
  }

  /** The standard hands an open manager to a later caller, whatever settings that one brings. */
  void warnIfIgnored(Properties later) {
    List<String> ignored =
        later.entrySet().stream()
            .filter(entry -> !Objects.equals(entry.getValue(), properties.get(entry.getKey())))
            .map(entry -> entry.getKey().toString())
            .filter(key -> key.startsWith("cistern."))
            .sorted()
            .map(Names::quote)
            .toList();
    if (!ignored.isEmpty() && warnedOfIgnored.compareAndSet(false, true)) {
      Warnings.ofSettings(
          ("%s is already open, so getCacheManager ignored %s. Give the settings to the first"
                  + " call or in cistern.properties, or open another manager as cistern:NAME.")
              .formatted(this, String.join(", ", ignored)));
    }
  }

  @Override
  public String toString() {
    return "CacheManager " + uri;
  }

  @Override
  public CachingProvider getCachingProvider() {
    return provider;
  }

  @Override
  public URI getURI() {
    return uri;
  }

  /** Returns null if the manager is closed and its class loader has been collected. */
  @Override
  public @Nullable ClassLoader getClassLoader() {
    return loader.get();
  }

  @Override
  public Properties getProperties() {
    return properties;
  }

  @Override
  public Pool pool() {
    checkOpen();
    return pool.engine();
  }

  @Override
  public <K, V, C extends Configuration<K, V>> CisternCache<K, V> createCache(
      String name, C configuration) {
    ManagedCache<K, V> cache = create(name, configuration);
    if (host != null) {
      host.created(cache);
    }
    return cache;
  }

  private <K, V> ManagedCache<K, V> create(String name, Configuration<K, V> configuration) {
    creation.lock();
    try {
      boolean exists = find(name) != null;
      requireNonNull(configuration, "configuration");
      if (exists) {
        throw new CacheException(
            "A cache named "
                + Names.quote(name)
                + " already exists. Use getCache, or destroy it first.");
      }
      Configuration<K, V> usable =
          host == null ? configuration : RegionRules.of(name).withoutHarmfulExpiry(configuration);
      ManagedCache<K, V> cache = requireNonNull(factory).create(this, name, usable);
      caches.put(name, cache);
      if (cache.writeBehind != null) {
        drain.include(cache.writeBehind);
      }
      return cache;
    } finally {
      creation.unlock();
    }
  }

  @Override
  public <K, V> @Nullable CisternCache<K, V> getCache(
      String name, Class<K> keyType, Class<V> valueType) {
    ManagedCache<K, V> cache = find(name);
    requireNonNull(keyType, "keyType");
    requireNonNull(valueType, "valueType");
    if (cache != null && !cache.hasTypes(keyType, valueType)) {
      Configuration<K, V> actual = cache.configuration();
      throw new ClassCastException(
          "Cache %s holds <%s, %s>, not <%s, %s>."
              .formatted(
                  Names.quote(name),
                  actual.getKeyType().getTypeName(),
                  actual.getValueType().getTypeName(),
                  keyType.getTypeName(),
                  valueType.getTypeName()));
    }
    return cache;
  }

  @Override
  public <K, V> @Nullable CisternCache<K, V> getCache(String name) {
    return find(name);
  }

  @Override
  public Iterable<String> getCacheNames() {
    checkOpen();
    return caches.keySet().stream().sorted().toList();
  }

  @Override
  public void destroyCache(String name) {
    ManagedCache<?, ?> cache = find(name);
    kept.forget(name);
    if (cache != null) {
      cache.close();
      cache.releaseName(); // Another thread may still be closing it.
    }
    if (cache == null || cache.parts.store() instanceof RemoteStore) {
      shared.destroy(name);
    }
  }

  @Override
  public void enableManagement(String name, boolean enabled) {
    ifPresent(name, cache -> cache.enableManagement(enabled));
  }

  @Override
  public void enableStatistics(String name, boolean enabled) {
    ifPresent(name, cache -> cache.enableStatistics(enabled));
  }

  @Override
  public void drainForShutdown() {
    drain.runAndStayOpen();
  }

  @Override
  public void cancelShutdown() {
    drain.resume();
  }

  /** Everything stays open until the last writer has finished, since a writer may use any cache. */
  @Override
  public void close() {
    if (isClosed() || (draining.getAndSet(true) && drain.isCalledByWriter())) {
      return;
    }
    drain.runToClose();
    creation.lock();
    try {
      if (closed.getAndSet(true)) {
        return;
      }
      factory = null;
    } finally {
      creation.unlock();
    }
    try {
      pool.expectClose();
      UserResources.closeEach(caches.values(), ManagedCache::closeDrained);
    } finally {
      shared.close();
      threads.close();
      pool.close(Host.loggerOf(host));
      onClose.accept(this);
    }
  }

  @Override
  public boolean isClosed() {
    return closed.get();
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return CacheEntry.unwrap(this, type);
  }

  Inventory inventory() {
    return pool.engine().reports().inventory;
  }

  /** Returns what the manager is called in a report. */
  String label() {
    return host == null ? EffectiveSetting.withoutCredentials(uri.toString()) : host.lastingName();
  }

  /** Returns a drain of the given caches under this manager's timeout. */
  Drain newDrain(Supplier<List<WriteBehind<?, ?>>> queues) {
    return new Drain(queues, pool.engine()::now, closeTimeout);
  }

  private List<WriteBehind<?, ?>> writingBehind() {
    return caches.values().stream()
        .<WriteBehind<?, ?>>flatMap(cache -> Stream.ofNullable(cache.writeBehind))
        .toList();
  }

  /** Frees the name of a cache that has closed. */
  void forget(ManagedCache<?, ?> cache) {
    if (caches.remove(cache.getName(), cache) && host != null) {
      host.closed(cache);
    }
  }

  @SuppressWarnings("unchecked") // The standard leaves the types to the caller.
  private <K, V> @Nullable ManagedCache<K, V> find(String name) {
    checkOpen();
    return (ManagedCache<K, V>) caches.get(requireNonNull(name, "cacheName"));
  }

  private void ifPresent(String name, Consumer<ManagedCache<?, ?>> action) {
    ManagedCache<?, ?> cache = find(name);
    if (cache != null) {
      action.accept(cache);
    }
  }

  private void checkOpen() {
    if (isClosed()) {
      throw new IllegalStateException("The cache manager " + uri + " is closed.");
    }
  }
}
