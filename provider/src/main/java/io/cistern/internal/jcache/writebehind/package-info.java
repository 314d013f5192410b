/**
 * Write-behind: the changes that a cache's writer has yet to get, the thread that sends them, and
 * the drain at shutdown. It uses the stores and the key locks, and knows nothing of the write path.
 */
@NullMarked
package io.cistern.internal.jcache.writebehind;

import org.jspecify.annotations.NullMarked;
