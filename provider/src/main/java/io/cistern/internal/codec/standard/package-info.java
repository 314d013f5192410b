/**
 * The codec for bytes that stay in this process, and the choice of a format for each class. It may
 * use {@code hibernate} and every package of the codec except {@code portable}.
 */
@NullMarked
package io.cistern.internal.codec.standard;

import org.jspecify.annotations.NullMarked;
