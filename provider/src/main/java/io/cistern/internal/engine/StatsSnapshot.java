package io.cistern.internal.engine;

import io.cistern.Stats;

/** The figures of {@link Stats}, kept out of the public API so that more can be added. */
public record StatsSnapshot(
    long puts,
    long hits,
    long misses,
    long evictions,
    long expirations,
    long refusals,
    long entries,
    long poolBytes,
    long heapBytes,
    long freeRuns)
    implements Stats {}
