/**
 * Small tools that every layer uses: safe names, warnings, counters and threads for callbacks. It
 * uses no other package.
 */
@NullMarked
package io.cistern.internal.support;

import org.jspecify.annotations.NullMarked;
