package io.cistern.internal.engine.history;

import io.cistern.ByteCache;
import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.Swap;
import io.cistern.internal.engine.Bytes;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Pools;
import io.cistern.internal.engine.history.KeyHistory.Attempt;
import io.cistern.internal.engine.history.KeyHistory.Moment;
import io.cistern.internal.engine.state.OfferedEntry;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** A cache each of whose operations is checked against its key's history. */
final class CheckedCache {
  /** What a cache is set up to exercise. */
  enum Kind {
    PLAIN(16_384),
    TTL(8192),
    TTI(8192),
    /**
     * Its entries expire before they can be evicted. The other two live long enough to be packed.
     */
    BRIEF(2048),
    OBSERVED(4096),
    /** Its observers come and go, so they meet entries that were packed. */
    WATCHED(8192),

    /** It neither evicts nor expires, so its misses are checked too. */
    KEPT(4096);

    final int keys;

    Kind(int keys) {
      this.keys = keys;
    }
  }

  /** A lease, which must still read the same value when it is closed. */
  record Held(Lease lease, long owner, long number) {
    void checkAndClose() {
      try (lease) {
        if (numberIn(lease, owner) != number) {
          throw new AssertionError("The value of put " + number + " changed under its lease");
        }
      }
    }
  }

  private static final Duration LIFE = Duration.ofSeconds(2);
  private static final Duration IDLE = LIFE.multipliedBy(20);
  private static final Duration BRIEF_LIFE = Duration.ofMillis(200);

  final Kind kind;

  private final Engine pool;
  private final ByteCache cache;
  private final HotBytes hot;
  private final long serial;
  private final KeyHistory[] histories;
  private final List<Throwable> failures;
  private volatile boolean destroyed;

  /** What an on-evict callback throws goes no further, so its failures go to a list. */
  CheckedCache(Engine pool, Kind kind, long serial, List<Throwable> failures) {
    this.pool = pool;
    this.kind = kind;
    this.serial = serial;
    this.failures = failures;
    histories = new KeyHistory[kind.keys];
    Arrays.setAll(histories, key -> new KeyHistory());
    ByteCache.Builder builder = pool.newCache(kind + "-" + serial);
    cache =
        (switch (kind) {
              case PLAIN -> builder;
              case WATCHED -> builder.ttl(LIFE.multipliedBy(10));
              case BRIEF -> builder.ttl(BRIEF_LIFE);
              case TTL -> builder.ttl(LIFE).minSize(100_000);
              case TTI -> builder.tti(IDLE).maxSize(1_100_000);
              case OBSERVED -> builder.onEvict((self, key) -> readVictim(key));
              case KEPT -> builder.evictable(false).maxSize(1_100_000);
            })
            .create();
    hot = new HotBytes(Pools.keyspaceOf(cache), kind == Kind.TTI ? IDLE.toMillis() : 0);
  }

  private void readVictim(byte[] key) {
    try {
      get((int) Bytes.number(key));
    } catch (RuntimeException | AssertionError e) {
      if (!excuses(e)) {
        failures.add(e);
      }
    }
  }

  /** Returns whether this is what an operation may throw because the cache was destroyed. */
  boolean excuses(Throwable e) {
    return destroyed && e instanceof IllegalStateException && e.getMessage().endsWith("is closed");
  }

  byte[] get(int key) {
    Moment start = histories[key].now();
    long time = pool.now();
    byte[] value = cache.get(Bytes.key(key));
    check(key, start, time, value, value == null ? -1 : value.length);
    return value;
  }

  void getHot(int key) {
    Moment start = histories[key].now();
    long time = pool.now();
    byte[] value = hot.get(Bytes.key(key));
    check(key, start, time, value, value == null ? -1 : value.length);
  }

  void read(int key, byte[] into) {
    Moment start = histories[key].now();
    long time = pool.now();
    long length = cache.read(Bytes.key(key), 0, ByteBuffer.wrap(into));
    check(key, start, time, into, (int) length);
  }

  private void check(int key, Moment start, long time, byte[] value, int length) {
    if (length >= 0) {
      histories[key].hit(start, time, Values.numberOf(owner(key), value, length));
    } else if (kind == Kind.KEPT) {
      histories[key].miss(start);
    }
  }

  /** Returns null on a miss. */
  Held retain(int key) {
    Moment start = histories[key].now();
    long time = pool.now();
    Lease lease = cache.retain(Bytes.key(key));
    if (lease == null) {
      check(key, start, time, null, -1);
      return null;
    }
    long number = numberIn(lease, owner(key));
    histories[key].hit(start, time, number);
    return new Held(lease, owner(key), number);
  }

  private static long numberIn(Lease lease, long owner) {
    byte[] value = new byte[(int) lease.size()];
    lease.read(0, value, 0, value.length);
    return Values.numberOf(owner, value, value.length);
  }

  void put(int key, int length, long cost) {
    write(
        key,
        length,
        value -> {
          cache.put(Bytes.key(key), value, cost);
          return true;
        });
  }

  void putIfAbsent(int key, int length) {
    Moment start = histories[key].now();
    if (write(key, length, value -> cache.putIfAbsent(Bytes.key(key), value))) {
      check(key, start, 0, null, -1);
    }
  }

  /** Returns null if the put was refused. */
  Held putAndRetain(int key, int length) {
    Held[] held = new Held[1];
    write(
        key,
        length,
        value -> {
          long number = Values.numberOf(owner(key), value, length);
          held[0] = new Held(cache.putAndRetain(Bytes.key(key), value, 0), owner(key), number);
          return true;
        });
    return held[0];
  }

  /** A swap is also a read of the value that it expected. */
  void compareAndSet(int key, int length) {
    byte[] expected = get(key);
    Moment start = histories[key].now();
    long time = pool.now();
    if (expected != null
        && write(
            key,
            length,
            value -> cache.compareAndSet(Bytes.key(key), expected, value) == Swap.SWAPPED)) {
      check(key, start, time, expected, expected.length);
    }
  }

  private boolean write(int key, int length, Predicate<byte[]> put) {
    Attempt attempt = histories[key].begin(false);
    boolean written;
    try {
      written = put.test(Values.of(owner(key), attempt.write().number, length));
    } catch (PoolFullException e) {
      written = false;
    }
    if (written && (kind == Kind.TTL || kind == Kind.BRIEF)) {
      attempt.write().expiresBy = pool.now() + (kind == Kind.TTL ? LIFE : BRIEF_LIFE).toMillis();
    }
    end(key, attempt, written);
    return written;
  }

  void remove(int key) {
    Attempt attempt = histories[key].begin(true);
    cache.remove(Bytes.key(key));
    end(key, attempt, true);
  }

  /** With a callback, an eviction takes the entry that it offered and spares a later one. */
  void evict(int key) {
    if (kind != Kind.OBSERVED && kind != Kind.WATCHED) {
      Attempt attempt = histories[key].begin(true);
      end(key, attempt, cache.evict(Bytes.key(key)));
    } else {
      cache.evict(Bytes.key(key));
    }
  }

  void watch(boolean on) {
    for (OfferedEntry.Cause cause : OfferedEntry.Cause.values()) {
      if (kind == Kind.WATCHED) {
        Pools.keyspaceOf(cache).observe(cause, on ? this::readAndRemove : null);
      }
    }
  }

  private void readAndRemove(OfferedEntry departure) {
    readVictim(departure.key());
    departure.remove();
  }

  void evictOne() {
    cache.evictOne();
  }

  void clear() {
    Attempt[] attempts = new Attempt[kind.keys];
    Arrays.setAll(attempts, key -> histories[key].begin(true));
    cache.clear();
    for (int key = 0; key < kind.keys; key++) {
      end(key, attempts[key], true);
    }
  }

  void destroy() {
    destroyed = true;
    cache.close();
  }

  private void end(int key, Attempt attempt, boolean tookEffect) {
    if (tookEffect) {
      histories[key].commit(attempt);
    } else {
      histories[key].abort(attempt);
    }
  }

  private long owner(int key) {
    return serial << Integer.SIZE | key;
  }
}
