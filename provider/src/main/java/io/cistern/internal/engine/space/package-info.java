/** How room is handed out and won back: packing, removal, eviction, compaction and expiry. */
@NullMarked
package io.cistern.internal.engine.space;

import org.jspecify.annotations.NullMarked;
