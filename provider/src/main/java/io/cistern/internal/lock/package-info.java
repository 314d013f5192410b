/** Locks that are exact for each key and exist only while held. It may use {@code support}. */
@NullMarked
package io.cistern.internal.lock;

import org.jspecify.annotations.NullMarked;
