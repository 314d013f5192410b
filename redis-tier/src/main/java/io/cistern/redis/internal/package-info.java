/**
 * The client side of Redis: connections that track invalidations, the Lua scripts and the format of
 * an entry. Start at {@link io.cistern.redis.internal.ReconnectingClient}. It may use Lettuce and
 * the provider, and nothing in {@code io.cistern.redis}.
 */
@NullMarked
package io.cistern.redis.internal;

import org.jspecify.annotations.NullMarked;
