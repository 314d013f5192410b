package io.cistern.benchmarks.workload.everyday;

import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.workload.Driver;
import io.cistern.benchmarks.workload.LogNormalValues;
import io.cistern.benchmarks.workload.Zipf;
import io.cistern.benchmarks.workload.everyday.Scenario.Mix;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** The open caches of one scenario, and a client for each thread that makes requests of them. */
public final class Traffic<K, V> implements AutoCloseable {
  private static final int UPDATE_PERIOD = 4;

  private final Mix mix;
  private final boolean allowsMisses;
  private final int keyCount;
  private final List<Store<K, V>> stores;
  private final List<IntFunction<?>> clients = new ArrayList<>();
  private final LongAdder misses = new LongAdder();

  Traffic(Scenario scenario, Shape<K, V> shape, int keyCount, List<Store<K, V>> stores) {
    mix = scenario.mix();
    allowsMisses = scenario.allowsMisses();
    this.keyCount = keyCount;
    this.stores = List.copyOf(stores);
    LogNormalValues<V> values = new LogNormalValues<>(shape.valueOf());
    SplittableRandom random = new SplittableRandom(0);
    IntSupplier ids =
        mix == Mix.INSERTS ? () -> random.nextInt(keyCount) : new Zipf(keyCount, 0)::next;
    // Two to four draws for each key, so that a cache has forgotten one lap when the next begins.
    int draws = 4 * Integer.highestOneBit(keyCount) / scenario.threads();
    for (int thread = 0; thread < scenario.threads(); thread++) {
      int[] drawn = new int[draws];
      for (int i = 0; i < draws; i++) {
        drawn[i] = ids.getAsInt();
      }
      clients.add(
          new Client(
              drawn, shape.keyOf(), id -> values.of(mix == Mix.UPDATES ? random.nextLong() : id)));
    }
    if (mix.isResident()) {
      for (int id = 0; id < keyCount; id++) {
        stores.get(id % stores.size()).put(shape.keyOf().apply(id), values.of(id));
      }
    }
  }

  public List<IntFunction<?>> clients() {
    return List.copyOf(clients);
  }

  public List<Store<K, V>> stores() {
    return stores;
  }

  /** Returns how many different keys there are to draw from. */
  public int keyCount() {
    return keyCount;
  }

  public long misses() {
    return misses.sum();
  }

  /** Returns the share of requests that begin with a get. */
  public double shareOfGets() {
    return switch (mix) {
      case GETS, CACHE_ASIDE -> 1;
      case UPDATES -> 1 - 1.0 / UPDATE_PERIOD;
      case INSERTS -> 0;
    };
  }

  @Override
  public void close() {
    stores.forEach(Store::close);
  }

  /**
   * One thread's requests, which it repeats in laps. Threads do not share a sequence: one would
   * catch up with the other, and then hit on all that the other had just put.
   *
   * <p>Each request has its own key object, so that no subject can match a key by identity, and so
   * that the keys are read from memory in order.
   */
  private final class Client implements IntFunction<@Nullable V> {
    private final Object[] keys;
    private final Object[] values;
    private final byte[] caches;
    private final int lapBits;

    /** Prepares a request for each of the ids, of which there must be a power of two. */
    Client(int[] ids, IntFunction<K> keyOf, IntFunction<V> valueOf) {
      keys = new Object[ids.length];
      values = new Object[ids.length];
      caches = new byte[ids.length];
      lapBits = Integer.numberOfTrailingZeros(ids.length);
      for (int i = 0; i < ids.length; i++) {
        keys[i] = keyOf.apply(ids[i]);
        values[i] = valueOf.apply(ids[i]);
        caches[i] = (byte) (ids[i] % stores.size());
      }
    }

    /** Makes one request, and returns the value that was read, if any. */
    @Override
    @SuppressWarnings("unchecked")
    public @Nullable V apply(int number) {
      int mask = keys.length - 1;
      int index = number & mask;
      Store<K, V> store = stores.get(caches[index]);
      K key = (K) keys[index];
      if (mix == Mix.INSERTS) {
        store.put(key, (V) values[index]);
        return null;
      }
      // The puts move by one place in each lap, or a rare key would get the same size every time.
      int turn = number + (number >>> lapBits);
      if (mix == Mix.UPDATES && turn % UPDATE_PERIOD == 0) {
        store.put(key, (V) values[turn & mask]);
        return null;
      }
      V found = store.get(key);
      if (!allowsMisses) {
        return Driver.hit(found);
      }
      if (found == null) {
        misses.increment();
        if (mix == Mix.CACHE_ASIDE) {
          store.put(key, (V) values[index]);
        }
      }
      return found;
    }
  }
}
