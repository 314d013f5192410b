package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.memory.Words;
import java.nio.MappedByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Tries the common hit in a straight line: the index's first guess, in one piece, live, and with no
 * race. For all else it answers null, which says nothing, and {@link EntryReader} takes over.
 *
 * <p>A hit waits for two cache misses in turn, the bucket's and the entry's. The processor starts
 * on the thread's next work meanwhile only if it lies within a few hundred instructions, and each
 * access to the pool takes a dozen. So this code makes the fewest accesses it can.
 */
final class QuickReader {
  /** A stale length up to this does no harm, so it is not validated before the allocation. */
  private static final int HARMLESS_LENGTH = 1 << 16;

  private final Ledger ledger;
  private final Region region;
  private final Memory memory;
  private final Index index;
  private final Stripes stripes;
  private final Uses uses;

  QuickReader(Ledger ledger, Region region, Index index, Uses uses) {
    this.ledger = ledger;
    this.region = region;
    this.index = index;
    this.uses = uses;
    memory = ledger.memory;
    stripes = index.stripes();
  }

  /** Reads as {@link EntryReader#copy} does for a use. */
  byte @Nullable [] copy(int hash, byte[] key, int keyLength, @Nullable Probe out, long use) {
    int ticket = memory.enter();
    try {
      long stamp = stripes.stamp(hash);
      long entry = guess(hash);
      if (entry == NULL) {
        return null;
      }
      MappedByteBuffer chunk = memory.chunk(entry);
      int at = memory.offset(entry);
      Memory.prefetchAfter(chunk, at);
      long summary = Entries.summary(chunk, at);
      int offset = Entries.valueOffset(summary);
      int length = Entries.wholeLength(summary) - offset;
      long deadline = Entries.deadline(chunk, at, summary);
      long now = ledger.timeFor(deadline);
      if (deadline <= now
          || Entries.keyLength(summary) != keyLength
          || Entries.hash(chunk, at) != hash
          || !Words.matchBefore(chunk, at + offset, key, keyLength)
          || !isSafeToAllocate(length, hash, stamp)) {
        return null;
      }
      boolean raw = Entries.summaryHas(summary, Entries.RAW);
      Probe.describe(out, length, raw, deadline, now);
      int hits = Entries.hits(chunk, at);
      byte[] value = Probe.arrayFor(out, length, raw);
      chunk.get(at + offset, value, 0, length);
      return finish(entry, hits, hash, stamp, use, deadline, now) ? value : null;
    } catch (RuntimeException raced) {
      return null;
    } finally {
      memory.exit(ticket);
    }
  }

  /** Like {@link #copy}, for a {@linkplain PackedKey packed} key, a raw value and no idle time. */
  byte @Nullable [] copyRaw(int hash, long key) {
    int ticket = memory.enter();
    try {
      long stamp = stripes.stamp(hash);
      long entry = guess(hash);
      if (entry == NULL) {
        return null;
      }
      MappedByteBuffer chunk = memory.chunk(entry);
      int at = memory.offset(entry);
      long summary = Entries.summary(chunk, at);
      int keyLength = PackedKey.length(key);
      // A branch is predicted, so the copy can start at this offset before the summary is in.
      int offset = keyLength + Entries.headerLength(false);
      long deadline = Entries.NEVER;
      long now = -1;
      if (Entries.summaryHas(summary, Entries.TIMED)) {
        offset = keyLength + Entries.headerLength(true);
        deadline = Entries.deadline(chunk, at, summary);
        now = ledger.timeFor(deadline);
      }
      int length = Entries.wholeLength(summary) - offset;
      if (!Entries.isRawWithKeyOf(summary, keyLength)
          || deadline <= now
          || !PackedKey.ends(chunk.getLong(at + offset - Long.BYTES), key)
          || !isSafeToAllocate(length, hash, stamp)) {
        return null;
      }
      int hits = Entries.hits(chunk, at);
      byte[] value = new byte[length];
      chunk.get(at + offset, value);
      return finish(entry, hits, hash, stamp, 0, deadline, now) ? value : null;
    } catch (RuntimeException raced) {
      return null;
    } finally {
      memory.exit(ticket);
    }
  }

  private long guess(int hash) {
    return region.isClosed() ? NULL : index.guess(hash);
  }

  /** Most hits are on entries that have had their fill of them, and leave no trace. */
  private boolean finish(
      long entry, int hits, int hash, long stamp, long use, long deadline, long now) {
    return (use == 0 && hits == Entries.MAX_HITS)
        ? stripes.validate(hash, stamp)
        : uses.finish(entry, hash, stamp, use, deadline, now);
  }

  /** The length of an entry in several pieces comes out negative. */
  private boolean isSafeToAllocate(int length, int hash, long stamp) {
    return (length & -HARMLESS_LENGTH) == 0 || (length > 0 && stripes.validate(hash, stamp));
  }
}
