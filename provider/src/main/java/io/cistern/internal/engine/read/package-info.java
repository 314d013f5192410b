/** Reads, which take no lock: one fast path and one general one. */
@NullMarked
package io.cistern.internal.engine.read;

import org.jspecify.annotations.NullMarked;
