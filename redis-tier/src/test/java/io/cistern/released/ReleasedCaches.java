package io.cistern.released;

import io.cistern.jcache.CisternCachingProvider;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import javax.cache.CacheManager;

/** The settings and the contents of the shared caches that the released version filled. */
public final class ReleasedCaches {
  /** The name of the cache whose entries live for an hour. */
  public static final String EXPIRING = "expiring";

  /** Adds {@link Shop.CouponSerializer} as a service, which no other test should meet. */
  private static final ClassLoader LOADER =
      new URLClassLoader(
          new URL[] {ReleasedCaches.class.getResource("/released/registered/")},
          ReleasedCaches.class.getClassLoader());

  private ReleasedCaches() {}

  /** Returns the entries of each cache, by its name. */
  public static Map<String, List<Map.Entry<Object, Object>>> contents() {
    var caches = new LinkedHashMap<String, List<Map.Entry<Object, Object>>>();
    caches.put("scalars", asValues(Samples.scalars()));
    caches.put("values", asValues(Samples.values()));
    caches.put("other-values", asValues(Samples.otherValues()));
    caches.put("arrays", asValues(Samples.arrays()));
    caches.put("collections", asValues(Samples.collections()));
    caches.put("maps", asValues(Samples.maps()));
    caches.put("own-classes", asValues(Samples.ownClasses()));
    caches.put("java-serialized", asValues(Samples.javaSerialized()));
    caches.put("scalar-keys", asKeys(Samples.scalars()));
    caches.put("value-keys", asKeys(Samples.values()));
    caches.put("composite-keys", asKeys(Samples.compositeKeys()));
    caches.put("own-serializers", List.of(Map.entry("größe", "缓存")));
    caches.put("a:b *{c}%缓_.-", List.of(Map.entry("b:k", "escaped")));
    caches.put(EXPIRING, List.of(Map.entry("tea", "green")));
    return caches;
  }

  /** Opens a manager with the settings under which the entries were stored. */
  public static CacheManager open(String redisUri) {
    var settings = new Properties();
    settings.setProperty("cistern.pool.size", "4MiB");
    settings.setProperty("cistern.defaults.shared", "true");
    settings.setProperty("cistern.redis.uri", redisUri);
    settings.setProperty("cistern.redis.namespace", "shop:é");
    settings.setProperty("cistern.redis.timeout", "60s");
    settings.setProperty("cistern.redis.allowed-packages", "io.cistern.released");
    settings.setProperty("cistern.caches.expiring.ttl", "1h");
    String utf8 = Shop.Utf8.class.getName();
    settings.setProperty("cistern.caches.own-serializers.key-serializer", utf8);
    settings.setProperty("cistern.caches.own-serializers.value-serializer", utf8);
    return new CisternCachingProvider()
        .getCacheManager(URI.create("cistern:released"), LOADER, settings);
  }

  private static List<Map.Entry<Object, Object>> asValues(List<Object> samples) {
    return IntStream.range(0, samples.size())
        .mapToObj(i -> Map.<Object, Object>entry(i, samples.get(i)))
        .toList();
  }

  private static List<Map.Entry<Object, Object>> asKeys(List<Object> samples) {
    return IntStream.range(0, samples.size())
        .mapToObj(i -> Map.<Object, Object>entry(samples.get(i), i))
        .toList();
  }
}
