/**
 * Reads, which take no lock: one fast path and one general one. It may use {@code state} and the
 * packages below it.
 */
@NullMarked
package io.cistern.internal.engine.read;

import org.jspecify.annotations.NullMarked;
