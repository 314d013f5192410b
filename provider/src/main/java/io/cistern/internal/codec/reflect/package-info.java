/**
 * Inspects classes and objects by reflection, and knows nothing of formats. It may use {@code
 * codec} and {@code hibernate}.
 */
@NullMarked
package io.cistern.internal.codec.reflect;

import org.jspecify.annotations.NullMarked;
