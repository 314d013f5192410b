package io.cistern.internal.engine;

import io.cistern.ByteCache;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A read that is inside its on-miss callback, waiting for the same thread to put its key. */
final class OnMissCall {
  private static final ThreadLocal<OnMissCall> INNERMOST = new ThreadLocal<>();

  private final ByteCache cache;
  private final byte[] key;
  private final @Nullable OnMissCall outer = INNERMOST.get();
  private byte @Nullable [] value;

  private OnMissCall(ByteCache cache, byte[] key) {
    this.cache = cache;
    this.key = key;
  }

  /** Runs the callback, and returns a copy of the value it put under the key, if any. */
  static byte @Nullable [] load(ByteCache cache, byte[] key, BiConsumer<ByteCache, byte[]> onMiss) {
    OnMissCall miss = new OnMissCall(cache, key.clone());
    INNERMOST.set(miss);
    try {
      onMiss.accept(cache, key.clone());
      return miss.value;
    } finally {
      INNERMOST.set(miss.outer);
    }
  }

  /** Returns this thread's read that waits for a key, or null. */
  @SuppressWarnings("ReferenceEquality")
  static @Nullable OnMissCall of(ByteCache cache, byte[] key) {
    OnMissCall miss = INNERMOST.get();
    while (miss != null && !(miss.cache == cache && Arrays.equals(miss.key, key))) {
      miss = miss.outer;
    }
    return miss;
  }

  void answer(byte[] value) {
    this.value = value.clone();
  }
}
