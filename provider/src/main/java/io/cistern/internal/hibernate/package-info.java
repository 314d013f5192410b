/**
 * All that Cistern knows of Hibernate, without depending on it. Caches ask {@link RegionRules}, and
 * the codec looks class names up in {@code HibernateClasses}. It may use {@code settings} and
 * {@code support}.
 */
@NullMarked
package io.cistern.internal.hibernate;

import org.jspecify.annotations.NullMarked;
