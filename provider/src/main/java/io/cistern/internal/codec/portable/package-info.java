/**
 * The codecs for portable bytes, which other processes read and no reader trusts. Their format is
 * released and must not change. It may use {@code hibernate} and the rest of the codec.
 */
@NullMarked
package io.cistern.internal.codec.portable;

import org.jspecify.annotations.NullMarked;
