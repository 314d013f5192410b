/** The store of a by-reference cache. It may use the storage interface and what that uses. */
@NullMarked
package io.cistern.internal.jcache.store.heap;

import org.jspecify.annotations.NullMarked;
