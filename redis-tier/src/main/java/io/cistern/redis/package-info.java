// Start at RedisStore. This package may use io.cistern.redis.internal and the provider, and knows
// Hibernate only as RegionRules.

/** Caches that live in Redis, with a near cache in the pool. It has no API: settings turn it on. */
@NullMarked
package io.cistern.redis;

import org.jspecify.annotations.NullMarked;
