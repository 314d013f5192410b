/**
 * Changing a pool's size, on request or as the machine's memory changes. It may use {@code space}
 * and the packages below it.
 */
@NullMarked
package io.cistern.internal.engine.resize;

import org.jspecify.annotations.NullMarked;
