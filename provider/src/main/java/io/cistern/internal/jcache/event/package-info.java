/** Delivery of entry events to listeners. It may use key locks and {@code support}. */
@NullMarked
package io.cistern.internal.jcache.event;

import org.jspecify.annotations.NullMarked;
