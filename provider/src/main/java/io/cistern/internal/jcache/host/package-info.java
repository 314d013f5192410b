/** What the Spring Boot starter needs of a manager beyond the public API. It holds only types. */
@NullMarked
package io.cistern.internal.jcache.host;

import org.jspecify.annotations.NullMarked;
