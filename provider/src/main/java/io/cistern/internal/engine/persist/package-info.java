/**
 * Lets a pool outlive its process: the catalogue, the scan at the start, and the restoring and
 * parking of caches. It may use {@code space}, {@code storage} and the packages below them.
 */
@NullMarked
package io.cistern.internal.engine.persist;

import org.jspecify.annotations.NullMarked;
