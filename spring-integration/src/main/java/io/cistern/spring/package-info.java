/**
 * Makes Cistern the cache of a Spring Boot application: the auto-configuration, with its beans for
 * metrics, Actuator and shutdown. It may use the packages under {@code internal}.
 */
@NullMarked
package io.cistern.spring;

import org.jspecify.annotations.NullMarked;
