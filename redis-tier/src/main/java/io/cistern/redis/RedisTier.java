package io.cistern.redis;

import io.cistern.internal.codec.portable.PortableCodecs;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.jcache.store.SharedTier;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.Settings;
import io.cistern.redis.internal.ReconnectingClient;
import io.cistern.redis.internal.RedisAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The shared caches of one manager. It owns their client, and passes invalidations to them. */
final class RedisTier implements SharedTier, ReconnectingClient.Observer {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofMillis(500);

  final Namespace namespace;
  final PortableCodecs codecs;
  final ReconnectingClient client;
  final DistributedLocks locks;

  /** The stores by their cache's escaped name, as it appears in a Redis key. */
  private final Map<String, RedisStore<?, ?>> stores = new ConcurrentHashMap<>();

  RedisTier(Settings settings, ClassLoader loader) {
    Setting uri = settings.ofPool(Option.REDIS_URI).orElseThrow();
    namespace = new Namespace(settings.get(Option.NAMESPACE).orElse("default"));
    codecs = new PortableCodecs(loader, settings.get(Option.ALLOWED_PACKAGES).orElse(List.of()));
    Duration timeout = settings.get(Option.TIMEOUT).orElse(DEFAULT_TIMEOUT);
    client = new ReconnectingClient(new RedisAddress(uri), timeout, namespace.prefix(), this);
    locks = new DistributedLocks(client);
  }

  @Override
  public <K, V> Store<K, V> open(Spec<K, V> spec, Engine engine) {
    client.start();
    var store = new RedisStore<>(this, spec, engine);
    stores.put(Namespace.escape(spec.name()), store);
    store.nearCache.resume(client::isUp);
    return store;
  }

  void forget(RedisStore<?, ?> store) {
    stores.values().remove(store);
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
    stores.values().forEach(store -> store.nearCache.resume(client::isUp));
  }

  @Override
  public void close() {
    client.close();
  }
}
