/**
 * The binary formats of entries and of the extents that hold them, and keys and values in transit.
 * It may use {@code extent} and the packages below it.
 */
@NullMarked
package io.cistern.internal.engine.entry;

import org.jspecify.annotations.NullMarked;
