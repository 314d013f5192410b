/**
 * Caches that live in Redis, with a near cache in the pool. Start at {@code RedisStore}. It may use
 * {@code io.cistern.redis.internal} and the provider, and knows Hibernate only as {@code
 * RegionRules}.
 */
@NullMarked
package io.cistern.redis;

import org.jspecify.annotations.NullMarked;
