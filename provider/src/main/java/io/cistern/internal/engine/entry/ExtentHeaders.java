package io.cistern.internal.engine.entry;

import io.cistern.internal.engine.memory.Memory;

/**
 * The fields that the eviction order and the timer wheel use. They lie at the same offsets in a
 * single entry and in the header of a packed extent, so neither needs to tell the two apart.
 *
 * <pre>
 * 16 older in its queue   20 newer in its queue   24 stamp: when it joined the queue   28 cache id
 * 40 previous timer       44 next timer
 * </pre>
 *
 * The pool's lock guards them.
 */
public final class ExtentHeaders {
  public static final int MAX_CACHES = 1 << 16;

  private static final int OLDER = 16;
  private static final int NEWER = 20;
  private static final int STAMP = 24;
  private static final int CACHE = 28;
  private static final int PREVIOUS_TIMER = 40;
  private static final int NEXT_TIMER = 44;

  private final Memory memory;

  public ExtentHeaders(Memory memory) {
    this.memory = memory;
  }

  public long older(long extent) {
    return memory.getReference(extent, OLDER);
  }

  public void setOlder(long extent, long other) {
    memory.putReference(extent, OLDER, other);
  }

  public long newer(long extent) {
    return memory.getReference(extent, NEWER);
  }

  public void setNewer(long extent, long other) {
    memory.putReference(extent, NEWER, other);
  }

  public long previousTimer(long extent) {
    return memory.getReference(extent, PREVIOUS_TIMER);
  }

  public void setPreviousTimer(long extent, long other) {
    memory.putReference(extent, PREVIOUS_TIMER, other);
  }

  public long nextTimer(long extent) {
    return memory.getReference(extent, NEXT_TIMER);
  }

  public void setNextTimer(long extent, long other) {
    memory.putReference(extent, NEXT_TIMER, other);
  }

  public int stamp(long extent) {
    return memory.getInt(extent, STAMP);
  }

  public void setStamp(long extent, int stamp) {
    memory.putInt(extent, STAMP, stamp);
  }

  public int cache(long extent) {
    return memory.getChar(extent, CACHE);
  }

  public void setCache(long extent, int cache) {
    memory.putChar(extent, CACHE, (char) cache);
  }
}
