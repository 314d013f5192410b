/** Changing a pool's size, on request or as the machine's memory changes. */
@NullMarked
package io.cistern.internal.engine.resize;

import org.jspecify.annotations.NullMarked;
