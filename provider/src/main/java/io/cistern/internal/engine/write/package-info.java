/**
 * Puts, removals and changes of deadline. It may use {@code lease}, {@code read}, {@code space} and
 * the packages below them.
 */
@NullMarked
package io.cistern.internal.engine.write;

import org.jspecify.annotations.NullMarked;
