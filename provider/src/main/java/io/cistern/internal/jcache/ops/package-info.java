/**
 * JCache's operations: one read path, one write path, and loading and writing through. It may use
 * the other packages under {@code jcache}, but knows a store only by its interface.
 */
@NullMarked
package io.cistern.internal.jcache.ops;

import org.jspecify.annotations.NullMarked;
