/**
 * The pool: caches of bytes over shared extents. It may use its sub-packages, {@code support} and
 * the byte API, and knows nothing of JCache or of objects.
 */
@NullMarked
package io.cistern.internal.engine;

import org.jspecify.annotations.NullMarked;
