package io.cistern.redis;

import io.cistern.internal.codec.portable.PortableCodecs;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.jcache.store.SharedTier;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.Settings;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The shared caches of one manager: their {@link Link}, and the invalidations that it brings. */
final class RedisTier implements SharedTier, Link.Observer {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofMillis(500);

  final Namespace namespace;
  final PortableCodecs codecs;
  final Link link;
  final Claims claims;

  /** By the cache's name as it stands in a key. */
  private final Map<String, RedisStore<?, ?>> stores = new ConcurrentHashMap<>();

  RedisTier(Settings settings, ClassLoader loader) {
    Setting uri = settings.ofPool(Option.REDIS_URI).orElseThrow();
    namespace = new Namespace(valueOf(settings, Option.NAMESPACE, "default"));
    codecs = new PortableCodecs(loader, valueOf(settings, Option.ALLOWED_PACKAGES, List.of()));
    Duration timeout = valueOf(settings, Option.TIMEOUT, DEFAULT_TIMEOUT);
    link = new Link(new Address(uri), timeout, namespace.prefix(), this);
    claims = new Claims(link);
  }

  private static <T> T valueOf(Settings settings, Option<T> option, T otherwise) {
    return settings.ofPool(option).map(option::parse).orElse(otherwise);
  }

  @Override
  public <K, V> Store<K, V> open(Spec<K, V> spec, Engine engine) {
    link.start();
    var store = new RedisStore<>(this, spec, engine);
    stores.put(Namespace.escape(spec.name()), store);
    store.copies.resume(link::isUp);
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
    link.start();
    new KeyScan(link, namespace.prefixOf(name)).deleteAll();
  }

  @Override
  public void invalidated(byte[] key) {
    int end = namespace.endOfCache(key);
    RedisStore<?, ?> store = end < 0 ? null : stores.get(namespace.cacheOf(key, end));
    if (store != null) {
      store.copies.invalidate(Arrays.copyOfRange(key, end + 1, key.length));
    }
  }

  @Override
  public void lostTrack() {
    stores.values().forEach(store -> store.copies.pause());
  }

  @Override
  public void beat() {
    claims.renew();
    stores.values().forEach(store -> store.copies.resume(link::isUp));
  }

  @Override
  public void close() {
    link.close();
  }
}
