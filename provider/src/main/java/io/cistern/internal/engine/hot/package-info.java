/**
 * Keeps decoded copies of the entries that are read most, on the heap and within one bound for the
 * pool. It may use only {@code support}.
 */
@NullMarked
package io.cistern.internal.engine.hot;

import org.jspecify.annotations.NullMarked;
