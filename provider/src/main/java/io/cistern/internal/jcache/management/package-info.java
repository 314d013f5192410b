/** Statistics and MBeans. It may use {@code support} and the public API. */
@NullMarked
package io.cistern.internal.jcache.management;

import org.jspecify.annotations.NullMarked;
