/**
 * Finds a cache's entries by key, without a lock. It may use {@code entry} and the packages below
 * it.
 */
@NullMarked
package io.cistern.internal.engine.index;

import org.jspecify.annotations.NullMarked;
