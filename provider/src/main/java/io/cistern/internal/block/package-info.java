/**
 * The block cache, and the store that keeps blocks in a directory. Start at {@code PoolBlockCache}.
 * It may use {@code lock}, the engine and {@code support}.
 */
@NullMarked
package io.cistern.internal.block;

import org.jspecify.annotations.NullMarked;
