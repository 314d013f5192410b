package io.cistern.redis;

import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import javax.cache.CacheException;

/**
 * Catches the uses of Hibernate that sharing makes unsafe. Hibernate tells a cache nothing of its
 * purpose, so they show only in the values that it stores.
 */
final class HibernateRules {
  private static final String READ_WRITE =
      "org.hibernate.cache.spi.support.AbstractReadWriteAccess$";
  private static final String QUERY_RESULT =
      "org.hibernate.cache.internal.QueryResultsCacheImpl$CacheItem";

  private final String cache;
  private final RedisTier tier;
  private volatile boolean warned;

  HibernateRules(String cache, RedisTier tier) {
    this.cache = cache;
    this.tier = tier;
  }

  /** Call before a value is stored. */
  void check(Object value) {
    String type = value.getClass().getName();
    if (type.equals(QUERY_RESULT) && !tier.sharesTimestamps()) {
      throw new CacheException(
          ("Cache %s shares Hibernate's query results, but their timestamps are local, so other"
                  + " nodes would serve stale ones. Set"
                  + " cistern.caches.*default-update-timestamps-region.shared=true.")
              .formatted(Names.quote(cache)));
    } else if (!warned && type.startsWith(READ_WRITE)) {
      warned = true;
      new Warnings(cache)
          .warn(
              "is shared, but Hibernate's read-write strategy locks only within one JVM: a node"
                  + " can cache an old row over another's update. Give the region a ttl that you"
                  + " can bear, or use read-only or nonstrict-read-write.",
              null);
    }
  }
}
