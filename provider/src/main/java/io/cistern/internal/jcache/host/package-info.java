/**
 * The interfaces through which the Spring Boot starter opens and follows a manager. It may use
 * {@code settings}.
 */
@NullMarked
package io.cistern.internal.jcache.host;

import org.jspecify.annotations.NullMarked;
