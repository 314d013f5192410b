/**
 * The store of a by-value cache, and its fallback for what cannot be copied. It may use the storage
 * interface, the codec and the engine.
 */
@NullMarked
package io.cistern.internal.jcache.store.pool;

import org.jspecify.annotations.NullMarked;
