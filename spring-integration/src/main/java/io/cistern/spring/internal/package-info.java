/**
 * The pool of one application context, its settings and its registry of caches, and Spring's caches
 * over it. It may use Spring and the provider, and no other package of the starter.
 */
@NullMarked
package io.cistern.spring.internal;

import org.jspecify.annotations.NullMarked;
