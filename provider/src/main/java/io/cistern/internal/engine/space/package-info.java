/**
 * How room is handed out and won back: packing, removal, eviction, compaction and expiry. It may
 * use {@code state} and the packages below it.
 */
@NullMarked
package io.cistern.internal.engine.space;

import org.jspecify.annotations.NullMarked;
