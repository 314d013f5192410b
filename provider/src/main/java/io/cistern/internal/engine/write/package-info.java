/** Puts, removals and changes of deadline. */
@NullMarked
package io.cistern.internal.engine.write;

import org.jspecify.annotations.NullMarked;
