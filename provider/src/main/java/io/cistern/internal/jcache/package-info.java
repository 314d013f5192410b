/**
 * Cache managers, the pools that they share, and the making of a cache from its configuration. It
 * may use every other internal package but {@code block}.
 */
@NullMarked
package io.cistern.internal.jcache;

import org.jspecify.annotations.NullMarked;
