package io.cistern.redis;

import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import io.cistern.redis.internal.RedisAddress;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Warns when two session factories in this JVM keep a region under the same keys. Hibernate does
 * not say which database a region is for, so if theirs differ, each gets the other's rows.
 */
final class RegionClashes {
  /** Where each open region lies in Redis. */
  private static final Map<RedisStore<?, ?>, String> PLACES =
      Collections.synchronizedMap(new WeakHashMap<>());

  private RegionClashes() {}

  /** Takes note of a store that has just been opened, if Hibernate has asked for it. */
  static void opened(RedisStore<?, ?> store, RedisAddress address, Warnings warnings) {
    if (!store.rules.isCaller()) {
      return;
    }
    String place = address + "/" + address.database() + "/" + store.prefix;
    if (PLACES.containsValue(place)) {
      warnings.warn(
          ("Two session factories in this JVM share the region %s in Redis. If their databases differ,"
                  + " each will get the other's rows: give each a hibernate.cache.region_prefix or a"
                  + " cistern.redis.namespace of its own.")
              .formatted(Names.quote(store.spec.name())),
          null);
    }
    PLACES.put(store, place);
  }

  static void closed(RedisStore<?, ?> store) {
    PLACES.remove(store);
  }
}
