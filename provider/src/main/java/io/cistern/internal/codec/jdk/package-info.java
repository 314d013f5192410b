/**
 * The formats of the JDK's values, arrays and collections. It may use {@code graph} and the
 * packages below that.
 */
@NullMarked
package io.cistern.internal.codec.jdk;

import org.jspecify.annotations.NullMarked;
