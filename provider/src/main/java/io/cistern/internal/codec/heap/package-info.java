/**
 * Inspects decoded objects: whether anybody can change them, and how much heap they take. It may
 * use {@code codec.reflect} and the packages below it.
 */
@NullMarked
package io.cistern.internal.codec.heap;

import org.jspecify.annotations.NullMarked;
