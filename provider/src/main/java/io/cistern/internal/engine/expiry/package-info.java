/** Finds the entries whose time is up. It may use {@code entry} and the packages below it. */
@NullMarked
package io.cistern.internal.engine.expiry;

import org.jspecify.annotations.NullMarked;
