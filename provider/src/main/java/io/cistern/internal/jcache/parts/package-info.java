/**
 * What all operations of one cache share, such as its expiry policy and its type check. It may use
 * events, statistics, the storage interface, key locks and {@code hibernate}.
 */
@NullMarked
package io.cistern.internal.jcache.parts;

import org.jspecify.annotations.NullMarked;
