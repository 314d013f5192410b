/**
 * Gives each JPA persistence unit a cache manager through Hibernate's properties, and shows its
 * regions to Actuator. It may use {@code io.cistern.spring.internal}.
 */
@NullMarked
package io.cistern.spring.internal.hibernate;

import org.jspecify.annotations.NullMarked;
