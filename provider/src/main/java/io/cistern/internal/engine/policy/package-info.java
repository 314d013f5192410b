/**
 * The order in which entries are evicted, and each cache's share of the pool. It may use {@code
 * entry} and the packages below it.
 */
@NullMarked
package io.cistern.internal.engine.policy;

import org.jspecify.annotations.NullMarked;
