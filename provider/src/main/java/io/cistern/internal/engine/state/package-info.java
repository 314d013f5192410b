/** The structures of a pool and of its caches, and the locks that guard them. */
@NullMarked
package io.cistern.internal.engine.state;

import org.jspecify.annotations.NullMarked;
