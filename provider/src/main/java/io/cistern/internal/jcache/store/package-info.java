/**
 * The storage interface, and its extension for stores in another process. It may use the codec,
 * {@code hibernate}, {@code settings} and the engine.
 */
@NullMarked
package io.cistern.internal.jcache.store;

import org.jspecify.annotations.NullMarked;
