/**
 * The formats of the application's classes, with their serialization hooks, and the fallback to
 * Java serialization. It may use {@code graph} and the packages below that.
 */
@NullMarked
package io.cistern.internal.codec.object;

import org.jspecify.annotations.NullMarked;
