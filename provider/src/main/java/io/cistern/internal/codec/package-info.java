/**
 * Turns keys and values into bytes and back. This package holds the {@code Codec} interface, the
 * buffers and the encoding of scalars, and uses no other package of Cistern. The codecs themselves
 * are in {@code standard} and {@code portable}.
 */
@NullMarked
package io.cistern.internal.codec;

import org.jspecify.annotations.NullMarked;
