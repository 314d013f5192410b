/** Leases, which read a value where it lies in the pool. */
@NullMarked
package io.cistern.internal.engine.lease;

import org.jspecify.annotations.NullMarked;
