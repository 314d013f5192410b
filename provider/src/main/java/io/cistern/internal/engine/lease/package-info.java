/**
 * Leases, which read a value where it lies in the pool. It may use {@code read}, {@code space} and
 * the packages below them.
 */
@NullMarked
package io.cistern.internal.engine.lease;

import org.jspecify.annotations.NullMarked;
