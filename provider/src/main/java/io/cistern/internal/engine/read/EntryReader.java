package io.cistern.internal.engine.read;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads one cache's entries without a lock: take the stripe's version, copy, and validate.
 *
 * <p>Until it has validated, a read may be looking at extents that have been freed and reused. So
 * it validates before it trusts a length, and treats an exception as one more sign of a race. A
 * read that loses several races in a row runs the same code holding the stripe, so a large value
 * cannot starve.
 */
public final class EntryReader {
  public static final long ABSENT = -1;
  public static final long PEEK = -1;

  private static final int OPTIMISTIC_ATTEMPTS = 6;
  private static final byte[] RACED = new byte[0];
  private static final long RACED_LENGTH = -2;

  private final PoolState pool;
  private final CacheState cache;
  private final Memory memory;
  private final Entries entries;
  private final Index index;
  private final Stripes stripes;
  private final HitRecorder hits;

  public EntryReader(PoolState pool, CacheState cache, HitRecorder hits) {
    this.pool = pool;
    this.cache = cache;
    index = cache.index;
    this.hits = hits;
    memory = pool.memory;
    entries = pool.entries;
    stripes = index.stripes();
  }

  /**
   * Returns an array that holds the value, or null.
   *
   * @param idleMillis the milliseconds of life that this use leaves the entry at least, which may
   *     be zero; or {@link #PEEK}, which leaves no trace and sees an expired entry too
   */
  public byte @Nullable [] copy(
      int hash, byte[] key, int keyLength, @Nullable Probe out, long idleMillis) {
    int ticket = memory.enter();
    try {
      for (int attempt = 0; ; attempt++) {
        long version = begin(hash, attempt);
        try {
          byte[] value = tryCopy(hash, key, keyLength, out, idleMillis, version);
          if (value != RACED) {
            return value;
          }
        } catch (RuntimeException e) {
          rethrowUnlessRaced(hash, version, e);
        } finally {
          end(hash, version);
        }
      }
    } finally {
      memory.exit(ticket);
    }
  }

  private byte @Nullable [] tryCopy(
      int hash, byte[] key, int keyLength, @Nullable Probe out, long idleMillis, long version) {
    long entry = index.find(hash, key, keyLength);
    if (entry == NULL) {
      Probe.describe(out, 0, false, Deadlines.NEVER, -1);
      return stripes.validate(hash, version) ? null : RACED;
    }
    int length = entries.valueLength(entry);
    long deadline = entries.deadline(entry);
    boolean raw = entries.has(entry, Entries.RAW);
    long now = pool.nowIfTimed(deadline);
    if (!stripes.validate(hash, version)) {
      return RACED;
    }
    Probe.describe(out, length, raw, deadline, now);
    if (idleMillis != PEEK && deadline <= now) {
      return null;
    }
    byte[] value = Probe.arrayFor(out, length, raw);
    entries.readValue(entry, value, length);
    boolean valid =
        idleMillis == PEEK
            ? stripes.validate(hash, version)
            : hits.validateAndRecord(entry, hash, version, idleMillis, deadline, now);
    return valid ? value : RACED;
  }

  /**
   * Returns the value's length, or {@link #ABSENT} if there is none or it has expired.
   *
   * @param into gets what fits from {@code offset} on; without it, the read is not a use
   */
  public long range(
      int hash,
      byte[] key,
      int keyLength,
      @Nullable Probe out,
      long idleMillis,
      long offset,
      @Nullable ByteBuffer into) {
    int ticket = memory.enter();
    try {
      for (int attempt = 0; ; attempt++) {
        long version = begin(hash, attempt);
        try {
          long length = tryRange(hash, key, keyLength, out, idleMillis, offset, into, version);
          if (length != RACED_LENGTH) {
            return length;
          }
        } catch (RuntimeException e) {
          rethrowUnlessRaced(hash, version, e);
        } finally {
          end(hash, version);
        }
      }
    } finally {
      memory.exit(ticket);
    }
  }

  private long tryRange(
      int hash,
      byte[] key,
      int keyLength,
      @Nullable Probe out,
      long idleMillis,
      long offset,
      @Nullable ByteBuffer into,
      long version) {
    long entry = index.find(hash, key, keyLength);
    int length = entry == NULL ? 0 : entries.valueLength(entry);
    long deadline = entry == NULL ? Deadlines.NEVER : entries.deadline(entry);
    boolean raw = entry != NULL && entries.has(entry, Entries.RAW);
    long now = pool.nowIfTimed(deadline);
    if (!stripes.validate(hash, version)) {
      return RACED_LENGTH;
    }
    Probe.describe(out, length, raw, deadline, now);
    if (entry == NULL || deadline <= now) {
      return ABSENT;
    }
    if (into == null) {
      return length;
    }
    int start = (int) Math.min(offset, length);
    int count = Math.min(length - start, into.remaining());
    boolean valid = false;
    try {
      entries.readValue(entry, start, into, count);
      valid = hits.validateAndRecord(entry, hash, version, idleMillis, deadline, now);
    } finally {
      // What a lost race left in the caller's buffer may be another key's.
      for (int i = 0; !valid && i < count; i++) {
        into.put(into.position() + i, (byte) 0);
      }
    }
    into.position(into.position() + (valid ? count : 0));
    return valid ? length : RACED_LENGTH;
  }

  private long begin(int hash, int attempt) {
    long version = attempt < OPTIMISTIC_ATTEMPTS ? stripes.version(hash) : stripes.lock(hash);
    if (cache.isClosed()) {
      end(hash, version);
      cache.checkOpen();
    }
    return version;
  }

  private void end(int hash, long version) {
    if (Stripes.isLocked(version)) {
      stripes.unlockUnchanged(hash);
    }
  }

  private void rethrowUnlessRaced(int hash, long version, RuntimeException e) {
    cache.checkOpen();
    if (stripes.validate(hash, version)) {
      throw e;
    }
  }
}
