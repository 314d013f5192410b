package io.cistern.internal.engine;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.cistern.ByteCache;
import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.Stats;
import io.cistern.Swap;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Outcome;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.lease.HeapLease;
import io.cistern.internal.engine.read.EntryReader;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The byte API over a {@link Keyspace}: hashes keys, sets deadlines, and runs on-miss. */
final class PoolByteCache implements ByteCache {
  final Keyspace keyspace;

  private final Engine engine;
  private final String name;
  private final long lifeMillis;
  private final long idleMillis;
  private final @Nullable BiConsumer<ByteCache, byte[]> onMiss;
  private final AtomicBoolean ownsName = new AtomicBoolean(true);

  PoolByteCache(
      Engine engine,
      Keyspace keyspace,
      String name,
      long lifeMillis,
      long idleMillis,
      @Nullable BiConsumer<ByteCache, byte[]> onMiss) {
    this.engine = engine;
    this.keyspace = keyspace;
    this.name = name;
    this.lifeMillis = lifeMillis;
    this.idleMillis = idleMillis;
    this.onMiss = onMiss;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public void put(byte[] key, byte[] value) {
    put(key, value, 0);
  }

  @Override
  public void put(byte[] key, byte[] value, long cost) {
    store(key, payload(value, cost), true);
  }

  @Override
  public boolean putIfAbsent(byte[] key, byte[] value) {
    return store(key, payload(value, 0), false);
  }

  @Override
  public Lease putAndRetain(byte[] key, byte[] value, long cost) {
    Probe probe = probe(key);
    Payload payload = payload(value, cost);
    OnMissCall waiting = waitingFor(key);
    if (waiting == null) {
      return keyspace.putAndRetain(probe, payload);
    }
    waiting.answer(value);
    try {
      return keyspace.putAndRetain(probe, payload);
    } catch (PoolFullException e) {
      keyspace.remove(probe);
      return new HeapLease(engine.state, value.clone());
    }
  }

  @Override
  public @Nullable Lease retain(byte[] key) {
    Lease lease = keyspace.retain(probe(key), idleMillis);
    byte[] loaded = lease == null ? miss(key) : null;
    if (loaded == null) {
      return lease;
    }
    lease = keyspace.retainUncounted(probe(key));
    return lease == null ? new HeapLease(engine.state, loaded) : lease;
  }

  @Override
  public Swap compareAndSet(byte[] key, byte[] expected, byte[] value) {
    Objects.requireNonNull(expected, "expected");
    return switch (keyspace.compareAndSet(probe(key), expected, payload(value, 0))) {
      case CREATED, UPDATED -> Swap.SWAPPED;
      case DECLINED -> Swap.MISMATCH;
      case ABSENT -> Swap.ABSENT;
    };
  }

  @Override
  public OptionalLong increment(byte[] key, long delta) {
    Probe probe = probe(key);
    while (true) {
      byte[] value = keyspace.peek(probe);
      if (value == null || probe.isExpired()) {
        return OptionalLong.empty();
      }
      long sum = add(value, delta);
      if (compareAndSet(key, value, Long.toString(sum).getBytes(US_ASCII)) == Swap.SWAPPED) {
        return OptionalLong.of(sum);
      }
    }
  }

  private long add(byte[] decimal, long delta) {
    try {
      return Math.addExact(Long.parseLong(new String(decimal, US_ASCII)), delta);
    } catch (NumberFormatException e) {
      // Its message would show the value, which may be large or private.
      throw new NumberFormatException(
          ("Cache %s cannot increment a value of %d bytes that is not a decimal long."
                  + " Put one, such as 0, first.")
              .formatted(keyspace, decimal.length));
    } catch (ArithmeticException e) {
      throw new ArithmeticException(
          "Cache %s cannot add %d to a counter: the sum is beyond a long. Reset the counter."
              .formatted(keyspace, delta));
    }
  }

  private Payload payload(byte[] value, long cost) {
    Objects.requireNonNull(value, "value");
    if (cost < 0) {
      throw new IllegalArgumentException("A cost cannot be " + cost + ". Give zero or more.");
    }
    long deadline = lifeMillis == 0 ? Deadlines.NEVER : Deadlines.after(engine.now(), lifeMillis);
    return new Payload(value, value.length, true, deadline, deadline, cost, false);
  }

  private @Nullable OnMissCall waitingFor(byte[] key) {
    return onMiss == null ? null : OnMissCall.of(this, key);
  }

  private boolean store(byte[] key, Payload payload, boolean replace) {
    Probe probe = probe(key);
    OnMissCall waiting = waitingFor(key);
    try {
      Outcome outcome =
          replace ? keyspace.put(probe, payload) : keyspace.putIfAbsent(probe, payload);
      if (outcome == Outcome.DECLINED) {
        return false;
      }
    } catch (PoolFullException e) {
      if (waiting == null) {
        throw e;
      }
      if (replace) {
        keyspace.remove(probe);
      }
    }
    if (waiting != null) {
      waiting.answer(payload.bytes());
    }
    return true;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    byte[] value = keyspace.get(hash(key), key, key.length, null, idleMillis);
    return value == null ? miss(key) : value;
  }

  @Override
  public long read(byte[] key, long offset, ByteBuffer into) {
    if (offset < 0 || into.isReadOnly()) {
      throw new IllegalArgumentException(
          "Cannot read from offset %d into %s. Give an offset of 0 or more and a writable buffer."
              .formatted(offset, into));
    }
    long length = keyspace.read(Objects.requireNonNull(key, "key"), idleMillis, offset, into);
    if (length != EntryReader.ABSENT) {
      return length;
    }
    byte[] loaded = miss(key);
    if (loaded == null) {
      return EntryReader.ABSENT;
    }
    int start = (int) Math.min(offset, loaded.length);
    into.put(loaded, start, Math.min(loaded.length - start, into.remaining()));
    return loaded.length;
  }

  private byte @Nullable [] miss(byte[] key) {
    keyspace.countMiss(hash(key));
    if (onMiss == null || OnMissCall.of(this, key) != null) {
      return null;
    }
    byte[] loaded = OnMissCall.load(this, key, onMiss);
    if (loaded != null) {
      return loaded;
    }
    // The callback may have had another thread put the key, or lost a putIfAbsent to one.
    Probe probe = probe(key);
    byte[] found = keyspace.peek(probe);
    return probe.isExpired() ? null : found;
  }

  @Override
  public long sizeOf(byte[] key) {
    return keyspace.sizeOf(Objects.requireNonNull(key, "key"));
  }

  @Override
  public boolean remove(byte[] key) {
    return keyspace.remove(probe(key));
  }

  @Override
  public void clear() {
    keyspace.clear();
  }

  @Override
  public boolean evict(byte[] key) {
    return keyspace.evict(probe(key));
  }

  @Override
  public boolean evictOne() {
    return keyspace.evictOne();
  }

  @Override
  public Stats stats() {
    return keyspace.stats();
  }

  @Override
  public void close() {
    keyspace.close();
    if (ownsName.getAndSet(false)) {
      engine.names.remove(name);
    }
  }

  private int hash(byte[] key) {
    return keyspace.hash(Objects.requireNonNull(key, "key"), key.length);
  }

  private Probe probe(byte[] key) {
    return keyspace.probe(Objects.requireNonNull(key, "key"));
  }

  @Override
  public String toString() {
    return "ByteCache " + keyspace;
  }
}
