package io.cistern.internal.engine.read;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.memory.ArrayWords;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import java.nio.MappedByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Serves the common get in a straight line: a certain miss, or a hit on the index's first guess
 * that is live, in one piece, and meets no race. It leaves every other case to the {@link
 * EntryReader}.
 *
 * <p>A hit waits for two cache misses in turn, the bucket's and the entry's. The processor starts
 * on the thread's next work meanwhile only if it lies within a few hundred instructions, and each
 * access to the pool takes a dozen. So this code makes the fewest accesses it can.
 */
public final class FastReader {
  /** A stale length up to this does no harm, so it is not validated before the allocation. */
  private static final int HARMLESS_LENGTH = 1 << 16;

  private final PoolState pool;
  private final CacheState cache;
  private final Memory memory;
  private final int trailerBytes;
  private final Index index;
  private final Stripes stripes;
  private final HitRecorder hits;
  private final EntryReader general;

  public FastReader(PoolState pool, CacheState cache, HitRecorder hits, EntryReader general) {
    this.general = general;
    this.pool = pool;
    this.cache = cache;
    this.hits = hits;
    memory = pool.memory;
    trailerBytes = pool.entries.trailerBytes;
    index = cache.index;
    stripes = cache.stripes;
  }

  /** Reads as {@link EntryReader#copy} does for a use. */
  public byte @Nullable [] copy(
      int hash, byte[] key, int keyLength, @Nullable Probe out, long idleMillis) {
    int ticket = memory.enter();
    try {
      long version = stripes.version(hash);
      long entry = cache.isClosed() ? NULL : index.guess(hash);
      if (entry != NULL) {
        MappedByteBuffer chunk = memory.chunk(entry);
        int at = memory.offset(entry);
        Memory.prefetchAfter(chunk, at);
        long summary = chunk.getLong(at);
        int offset = Entries.valueOffset(summary);
        int length = Entries.wholeLength(summary) - offset - trailerBytes;
        long deadline = Entries.deadline(chunk, at, summary);
        long now = pool.nowIfTimed(deadline);
        if (deadline > now
            && Entries.keyLength(summary) == keyLength
            && Entries.mayHaveHash(chunk, at, summary, hash)
            && isSafeToAllocate(length, hash, version)
            && ArrayWords.matchBefore(chunk, at + offset, key, keyLength)) {
          boolean raw = Entries.summaryHas(summary, Entries.RAW);
          Probe.describe(out, length, raw, deadline, now);
          // The hit counter stops at three, so most hits write nothing.
          boolean writes = idleMillis != 0 || Entries.hits(chunk, at, summary) < Entries.MAX_HITS;
          byte[] value = Probe.arrayFor(out, length, raw);
          chunk.get(at + offset, value, 0, length);
          if (writes
              ? hits.validateAndRecord(entry, hash, version, idleMillis, deadline, now)
              : stripes.validate(hash, version)) {
            return value;
          }
        }
      } else if (stripes.validate(hash, version) && !cache.isClosed()) {
        Probe.describe(out, 0, false, Deadlines.NEVER, -1);
        return null;
      }
    } catch (RuntimeException raced) {
      // The entry was freed under the read, and the general path tries again.
    } finally {
      memory.exit(ticket);
    }
    return general.copy(hash, key, keyLength, out, idleMillis);
  }

  /** Returns true only if no entry has this hash, which its bucket alone mostly shows. */
  public boolean surelyLacks(int hash) {
    int ticket = memory.enter();
    try {
      long version = stripes.version(hash);
      return !cache.isClosed() && index.guess(hash) == NULL && stripes.validate(hash, version);
    } catch (RuntimeException pageHasGone) {
      return false;
    } finally {
      memory.exit(ticket);
    }
  }

  /** The length of an entry in several pieces comes out negative. */
  private boolean isSafeToAllocate(int length, int hash, long version) {
    return (length & -HARMLESS_LENGTH) == 0 || (length > 0 && stripes.validate(hash, version));
  }
}
