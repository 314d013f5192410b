package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.number;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.state.OfferedEntry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CallbackTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Pool pool = pools.open(MIB, Eviction.LRU);
  private final List<Long> heard = new ArrayList<>();

  private ByteCache listening() {
    return pool.newCache("cache").onEvict((cache, key) -> heard.add(number(key))).create();
  }

  @Test
  void onEvictSeesEachVictimOnceAndStillReadable() {
    Thread caller = Thread.currentThread();
    ByteCache cache =
        pool.newCache("cache")
            .onEvict(
                (self, key) -> {
                  if (Thread.currentThread().equals(caller)
                      && Bytes.isValueOf(number(key), self.get(key))) {
                    heard.add(number(key));
                  }
                })
            .create();
    fill(cache, 0, 300, 10_000);

    long evicted = cache.stats().evictions();
    assertThat(evicted).isEqualTo(300 - cache.stats().entries()).isPositive();
    assertThat(heard).isEqualTo(LongStream.range(0, evicted).boxed().toList());
    assertThat(present(cache, 0, evicted)).isZero();
  }

  @Test
  void evictAndEvictOneCallBackButRemoveClearAndCloseDoNot() {
    ByteCache cache = listening();
    fill(pool.newCache("older").create(), 100, 105, 10);
    fill(cache, 0, 6, 10);

    assertThat(cache.evict(key(3))).isTrue();
    assertThat(cache.evict(key(3))).isFalse();
    assertThat(cache.evictOne()).isTrue();
    cache.remove(key(1));
    cache.clear();
    assertThat(cache.evictOne()).isFalse();
    fill(cache, 0, 1, 10);
    cache.close();

    assertThat(heard).containsExactly(3L, 0L);
  }

  @Test
  void onEvictCanFeedASecondLevel() {
    ByteCache second = pools.open(8 * MIB).newCache("second").create();
    ByteCache first = pool.newCache("first").onEvict((c, k) -> second.put(k, c.get(k))).create();
    fill(first, 0, 400, 10_000);

    assertThat(present(first, 0, 400) + present(second, 0, 400)).isEqualTo(400);
    assertThat(second.get(key(0))).isEqualTo(value(0, 10_000));
  }

  @Test
  void putsInOnEvictAreRefusedPastAFixedDepth() {
    AtomicInteger depth = new AtomicInteger();
    List<Integer> refusedAt = new ArrayList<>();
    ByteCache cache =
        pool.newCache("cache")
            .onEvict(
                (self, key) -> {
                  depth.incrementAndGet();
                  try {
                    self.put(key(number(key) + 1000), new byte[10_000]);
                  } catch (PoolFullException e) {
                    refusedAt.add(depth.get());
                  }
                  depth.decrementAndGet();
                })
            .create();
    fill(cache, 0, 120, 10_000);

    assertThat(refusedAt).isNotEmpty().containsOnly(5);
    assertThat(cache.stats().refusals()).isEqualTo(refusedAt.size());
    assertThat(cache.get(key(119))).isEqualTo(value(119, 10_000));
  }

  @Test
  void whatOnEvictThrowsDoesNotFailThePut() {
    ByteCache cache =
        pool.newCache("cache")
            .onEvict(
                (self, key) -> {
                  throw new LinkageError("thrown by a test");
                })
            .create();
    fill(cache, 0, 200, 10_000);

    assertThat(cache.stats().evictions() + cache.stats().entries()).isEqualTo(200);
    assertThat(cache.get(key(199))).isEqualTo(value(199, 10_000));
  }

  @Test
  void aValuePutByOnEvictUnderTheSameKeySurvives() {
    ByteCache cache = pool.newCache("cache").onEvict((c, k) -> c.put(k, value(2, 10))).create();
    cache.put(key(1), value(1, 10));
    cache.evict(key(1));
    assertThat(cache.get(key(1))).isEqualTo(value(2, 10));
  }

  @Test
  void onEvictMayCloseThePool() {
    ByteCache cache = pool.newCache("cache").onEvict((self, key) -> pool.close()).create();
    assertThatIllegalStateException().isThrownBy(() -> fill(cache, 0, 200, 10_000));
  }

  @Test
  void aBlockedCallbackHoldsUpNoOtherKey() {
    CountDownLatch entered = new CountDownLatch(1);
    CountDownLatch release = new CountDownLatch(1);
    ByteCache cache =
        pool.newCache("cache")
            .onEvict(
                (self, key) -> {
                  if (number(key) == 0) {
                    entered.countDown();
                    Threads.await(release);
                  }
                })
            .create();
    cache.put(key(0), value(0, 10));
    FutureTask<Boolean> evicting = Threads.start(() -> cache.evict(key(0)));
    Threads.await(entered);

    fill(cache, 1, 500, 10_000);
    assertThat(cache.evict(key(0))).isFalse();
    assertThat(cache.get(key(0))).isEqualTo(value(0, 10));
    release.countDown();

    assertThat(Threads.finish(evicting)).isTrue();
    assertThat(cache.get(key(0))).isNull();
  }

  @Test
  void aVictimThatDeclinesIsPassedOver() {
    ByteCache cache = pools.open(MIB).newCache("cache").create();
    Pools.keyspaceOf(cache)
        .observe(
            OfferedEntry.Cause.EVICTED,
            departure -> {
              if (number(departure.key()) >= 90) {
                departure.remove();
              }
            });
    fill(cache, 0, 500, 10_000);
    assertThat(present(cache, 0, 90)).isEqualTo(90);
    assertThat(cache.get(key(499))).isNotNull();
  }

  @Test
  void anInterruptedPutWaitsForABusyVictimWithoutSpinning() {
    ByteCache cache = pools.open(MIB).newCache("cache").create();
    AtomicLong offers = new AtomicLong();
    cache.put(key(0), new byte[600_000]);
    Pools.keyspaceOf(cache)
        .observe(OfferedEntry.Cause.EVICTED, departure -> offers.incrementAndGet());

    Thread.currentThread().interrupt();
    Throwable thrown = catchThrowable(() -> cache.put(key(1), new byte[600_000]));

    assertThat(Thread.interrupted()).isTrue();
    assertThat(thrown).isInstanceOf(PoolFullException.class);
    // Its patience is 5,000 naps at most, with two offers before each.
    assertThat(offers.get()).isBetween(2L, 10_002L);
  }

  @Test
  void aReadReturnsWhatOnMissPuts() {
    ByteCache cache =
        pool.newCache("cache")
            .onMiss(
                (self, key) -> {
                  heard.add(number(key));
                  if (number(key) > 0 && self.get(key) == null) {
                    self.put(key, value(number(key), 10));
                  }
                })
            .create();
    ByteBuffer into = ByteBuffer.allocate(4);

    assertThat(cache.get(key(0))).isNull();
    assertThat(cache.get(key(1))).isEqualTo(value(1, 10));
    assertThat(cache.get(key(1))).isEqualTo(value(1, 10));
    assertThat(cache.read(key(2), 3, into)).isEqualTo(10);
    assertThat(cache.sizeOf(key(3))).isEqualTo(-1);

    assertThat(into.flip()).isEqualTo(ByteBuffer.wrap(value(2, 10), 3, 4));
    assertThat(heard).containsExactly(0L, 1L, 2L);
  }

  @Test
  void aLoadedValueIsReturnedEvenIfItDoesNotFit() {
    byte[] huge = value(1, 2 << 20);
    ByteCache cache = pool.newCache("cache").onMiss((self, key) -> self.put(key, huge)).create();

    assertThat(cache.get(key(1))).isEqualTo(huge);
    assertThat(cache.stats().entries()).isZero();
    assertThat(cache.stats().refusals()).isOne();
  }
}
