package io.cistern.internal.engine.state;

import io.cistern.internal.engine.entry.MoveJournal;
import org.jspecify.annotations.Nullable;

/**
 * What a persistent pool takes over from the run before.
 *
 * @param startMillis the pool's time now, which goes on from that run's
 * @param journal null unless the pool is to survive a kill
 */
public record Continuity(long startMillis, @Nullable MoveJournal journal) {}
