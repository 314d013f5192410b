/**
 * The structures of a pool and of its caches, and the locks that guard them. It may use {@code
 * expiry}, {@code policy}, {@code index} and the packages below them.
 */
@NullMarked
package io.cistern.internal.engine.state;

import org.jspecify.annotations.NullMarked;
