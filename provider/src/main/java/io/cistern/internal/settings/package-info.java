/**
 * Reads, merges and checks the {@code cistern.*} settings. Start at {@link
 * io.cistern.internal.settings.Settings}. It may use {@code support} and the engine.
 */
@NullMarked
package io.cistern.internal.settings;

import org.jspecify.annotations.NullMarked;
