package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.persist.Place.MIB;
import static java.time.Duration.ofHours;

import io.cistern.ByteCache;
import io.cistern.Pool;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.SplittableRandom;

/**
 * What a process that is about to be killed has begun and what has returned, in a mapped file. For
 * each key it has two versions: the acknowledged one, and that of the operation in progress.
 * Version zero is a removal.
 */
final class Ledger {
  /** A cache of the load, and its keys. */
  enum Kind {
    /** It cannot evict, so it has to have every entry. It is nearly full, and so compacts. */
    KEPT(6000),
    /** It has far more keys than the pool holds, and a time to idle. */
    EVICTING(40_000),
    /** It cannot evict, and is cleared now and then. */
    CLEARED(3000);

    final int keys;

    Kind(int keys) {
      this.keys = keys;
    }

    ByteCache createIn(Pool pool) {
      ByteCache.Builder builder = pool.newCache(name());
      return (this == EVICTING
              ? builder.tti(ofHours(24))
              : builder.evictable(false).maxSize(this == KEPT ? 1_400_000 : MIB))
          .create();
    }
  }

  // What the load counts, over all its runs.
  static final int OPERATIONS = 0;
  static final int COMPACTIONS = 1;
  static final int EVICTIONS = 2;
  static final int RESIZES = 3;
  static final int CLEARS = 4;

  /** One during a clearing, and two once that has returned while the keys are still listed. */
  static final int CLEARING = 5;

  private static final int COUNTERS = 8;
  private static final VarHandle LONGS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private final ByteBuffer words;

  Ledger(Path file) throws IOException {
    try (FileChannel channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      words =
          channel.map(
              FileChannel.MapMode.READ_WRITE, 0, 8L * (COUNTERS + 2 * 3 * Kind.EVICTING.keys));
    }
  }

  long get(int word) {
    return (long) LONGS.getVolatile(words, 8 * word);
  }

  void set(int word, long value) {
    LONGS.setVolatile(words, 8 * word, value);
  }

  long add(int word, long amount) {
    return (long) LONGS.getAndAdd(words, 8 * word, amount) + amount;
  }

  @SuppressWarnings("EnumOrdinal")
  static int acknowledged(Kind kind, int key) {
    return COUNTERS + 2 * (kind.ordinal() * Kind.EVICTING.keys + key);
  }

  static int begun(Kind kind, int key) {
    return acknowledged(kind, key) + 1;
  }

  /**
   * Returns a version's value. Half have their key's usual length, and a few keys have large ones.
   */
  static byte[] valueOf(Kind kind, int key, long version) {
    var random = new SplittableRandom(version * 31 + key);
    int most = key % 1000 != 0 ? 250 : kind == Kind.EVICTING ? 150_000 : 20_000;
    byte[] value = new byte[Long.BYTES + (random.nextBoolean() ? most / 2 : random.nextInt(most))];
    random.nextBytes(value);
    return ByteBuffer.wrap(value).putLong(version).array();
  }

  static long versionOf(byte[] value) {
    return value == null ? 0 : ByteBuffer.wrap(value).getLong();
  }
}
