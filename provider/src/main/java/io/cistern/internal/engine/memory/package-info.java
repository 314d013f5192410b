/**
 * Memory outside the heap: where it comes from, how it is addressed and when it may go. It uses no
 * other package of the engine.
 */
@NullMarked
package io.cistern.internal.engine.memory;

import org.jspecify.annotations.NullMarked;
