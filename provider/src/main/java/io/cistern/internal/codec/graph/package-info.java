/**
 * Walks object graphs: shared objects, cycles, class references, and the {@code Format} interface
 * through which each class is written. It may use {@code reflect} and {@code codec}.
 */
@NullMarked
package io.cistern.internal.codec.graph;

import org.jspecify.annotations.NullMarked;
