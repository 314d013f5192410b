/**
 * Keeps the chunks and the catalogue of a persistent pool in a directory or on a DAX device, for
 * one process at a time. It may use {@code memory} and {@code support}.
 */
@NullMarked
package io.cistern.internal.engine.storage;

import org.jspecify.annotations.NullMarked;
