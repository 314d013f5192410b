/**
 * Divides the pool's memory into extents, and joins extents into blocks of any length. It may use
 * {@code memory}.
 */
@NullMarked
package io.cistern.internal.engine.extent;

import org.jspecify.annotations.NullMarked;
