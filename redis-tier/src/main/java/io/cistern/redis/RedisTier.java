package io.cistern.redis;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.portable.PortableCodecs;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.internal.jcache.store.SharedTier;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.support.Warnings;
import io.cistern.redis.internal.ReconnectingClient;
import io.cistern.redis.internal.RedisAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** The shared caches of one manager. It owns their client, and passes invalidations to them. */
final class RedisTier implements SharedTier, RemoteLink, ReconnectingClient.Observer {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofMillis(500);

  final Namespace namespace;
  final PortableCodecs codecs;
  final ReconnectingClient client;
  final DistributedLocks locks;
  final PendingDeletes pendingDeletes;
  final boolean bypasses;
  private final RedisAddress address;
  private final LongAdder invalidations = new LongAdder();
  private final Warnings clashes = new Warnings();

  /** The stores by their cache's escaped name, as it appears in a Redis key. */
  private final Map<String, RedisStore<?, ?>> stores = new ConcurrentHashMap<>();

  RedisTier(Settings settings, ClassLoader loader, @Nullable String unit) {
    address = new RedisAddress(settings.ofPool(Option.REDIS_URI).orElseThrow());
    namespace = new Namespace(settings.get(Option.NAMESPACE).orElse("default"), unit);
    codecs = codecsOf(settings, loader);
    bypasses = settings.get(Option.WHEN_DOWN).orElse(false);
    Duration timeout = settings.get(Option.TIMEOUT).orElse(DEFAULT_TIMEOUT);
    client = new ReconnectingClient(address, timeout, namespace.prefix(), bypasses, this);
    locks = new DistributedLocks(client);
    pendingDeletes = new PendingDeletes(client);
  }

  private static PortableCodecs codecsOf(Settings settings, ClassLoader loader) {
    List<String> packages = settings.get(Option.ALLOWED_PACKAGES).orElse(List.of());
    Optional<Setting> keyClasses = settings.ofPool(Option.KEY_CLASSES);
    try {
      return new PortableCodecs(
          loader, packages, keyClasses.map(Option.KEY_CLASSES::parse).orElse(List.of()));
    } catch (CodecException e) {
      throw keyClasses.orElseThrow(() -> e).invalid(String.valueOf(e.getMessage()));
    }
  }

  @Override
  public <K, V> Store<K, V> open(Spec<K, V> spec, Engine engine) {
    client.start();
    var store = new RedisStore<>(this, spec, engine);
    stores.put(Namespace.escape(spec.name()), store);
    store.nearCache.resume(client::isTracking);
    RegionClashes.opened(store, address, clashes);
    return store;
  }

  void forget(RedisStore<?, ?> store) {
    stores.values().remove(store);
    RegionClashes.closed(store);
  }

  boolean sharesTimestamps() {
    return stores.values().stream().anyMatch(store -> store.rules.holdsTimestamps());
  }

  @Override
  public void destroy(String name) {
    client.start();
    new KeyScan(client, namespace.prefixOf(name)).deleteAll();
  }

  @Override
  public void invalidated(byte[] key) {
    invalidations.increment();
    int end = namespace.endOfCache(key);
    RedisStore<?, ?> store = end < 0 ? null : stores.get(namespace.cacheOf(key, end));
    if (store != null) {
      store.nearCache.invalidate(Arrays.copyOfRange(key, end + 1, key.length));
    }
  }

  @Override
  public void trackingLost() {
    stores.values().forEach(store -> store.nearCache.pause());
  }

  @Override
  public void heartbeat() {
    locks.renew();
    pendingDeletes.deleteInBackground();
    stores.values().forEach(store -> store.nearCache.resume(client::isTracking));
  }

  @Override
  public Status status() {
    return client.status(invalidations.sum(), pendingDeletes.size());
  }

  @Override
  public void close() {
    pendingDeletes.deleteNow();
    List<String> stale = pendingDeletes.caches();
    if (!stale.isEmpty()) {
      ReconnectingClient.LOGGER.log(
          System.Logger.Level.WARNING,
          ("This node closes with changes that %s never got, so other nodes may read stale entries."
                  + " Clear these caches, or delete the keys that start with: %s")
              .formatted(address, String.join(" ", stale)));
    }
    client.close();
  }
}
