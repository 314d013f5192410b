package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.isValueOf;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.number;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Lease;
import io.cistern.Stats;
import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.Region.Outcome;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LanesTest {
  private static final int LENGTH = 40;
  private static final int OVERFLOWING = 60_000;

  @RegisterExtension final Pools pools = new Pools();
  private Engine pool = pools.open(2 * MIB);
  private ByteCache cache;
  private long next;

  @Test
  void eachPutInALaneEvictsOneEntryAndTakesNoTurn() {
    open(pool.newCache("cache"));
    Stats before = cache.stats();
    openLanes();
    assertThat(turnsOf(() -> insert(10_000))).isZero();

    Stats after = cache.stats();
    assertThat(after.puts()).isEqualTo(next);
    assertThat(after.entries()).isEqualTo(before.entries()).isEqualTo(present(cache, 0, next));
    assertThat(after.evictions()).isEqualTo(next - after.entries());
    assertThat(cache.get(key(next - 1))).isEqualTo(value(next - 1, LENGTH));
  }

  @Test
  void aLoneWriterKeepsToThePoolsLock() {
    open(pool.newCache("cache"));
    assertThat(turnsOf(() -> insert(1000))).isEqualTo(1000);
  }

  @Test
  void aVictimInStockStaysReadableAndAHitSavesIt() {
    open(pool.newCache("cache"));
    long entries = cache.stats().entries();
    openLanes();
    insert(5000);
    assertThat(present(cache, 0, next)).isEqualTo(entries);

    long victim = nextVictim();
    assertThat(cache.get(key(victim))).isEqualTo(value(victim, LENGTH));
    assertThat(turnsOf(() -> insert(200))).isZero();
    assertThat(present(cache, victim, victim + 1)).isOne();
    assertThat(present(cache, victim + 1, victim + 100)).isLessThan(10);
  }

  @Test
  void aReadOfTheVictimThatIsUnderWayFails() {
    open(pool.newCache("cache"));
    openLanes();
    insert(5000);
    Region region = Pools.regionOf(cache);
    for (int i = 0; i < 100; i++) {
      long victim = nextVictim();
      int hash = region.hash(key(victim), Long.BYTES);
      long stamp = region.stripes.stamp(hash);
      insert(1);
      assertThat(region.stripes.validate(hash, stamp) && cache.sizeOf(key(victim)) < 0).isFalse();
    }
  }

  @Test
  void lengthsMayDifferWithinAnExtent() {
    pool = pools.open(2 * MIB, Eviction.ADAPTIVE, 256);
    open(pool.newCache("cache"));
    openLanes();
    for (int length = 0; length < 200; length++) {
      byte[] value = value(next, length);
      assertThat(turnsOf(() -> cache.put(key(next), value))).isZero();
      assertThat(cache.get(key(next++))).isEqualTo(value);
    }
  }

  @Test
  void aPutOfAnotherKindGoesByThePoolsLock() {
    open(pool.newCache("cache"));
    ByteCache other = pool.newCache("other").create();
    Region region = Pools.regionOf(cache);
    long soon = pool.now() + 60_000;
    // A deadline takes 17 bytes of the header, so this entry is as large as the others.
    var timed = new Payload(new byte[LENGTH], LENGTH - 17, true, soon, soon);
    List<Runnable> puts =
        List.of(
            () -> other.put(key(-1), value(-1, LENGTH)),
            () -> cache.put(key(-2), value(-2, LENGTH + 8)),
            () -> cache.put(key(-3), value(-3, LENGTH), 100),
            () -> region.put(region.probe(key(-4)), plain().held()),
            () -> region.put(region.probe(key(-5)), timed));
    for (Runnable put : puts) {
      openLanes();
      assertThat(turnsOf(put)).isPositive();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aVictimOfAnotherCacheOrSizeIsEvictedInTheUsualWay(boolean ofAnotherCache) {
    open(pool.newCache("cache"));
    ByteCache odd = ofAnotherCache ? pool.newCache("other").create() : cache;
    for (int round = 1; round <= 10; round++) {
      odd.put(key(-round), value(-round, ofAnotherCache ? LENGTH : LENGTH - 16));
      openLanes();
      insert(3000);
      assertThat(odd.get(key(-round))).isNull();
      PoolValidator.validate(pool);
    }
  }

  @Test
  void aVictimInPiecesCannotBeExchanged() {
    open(pool.newCache("cache"));
    LongStream.range(0, 3000).forEach(i -> cache.remove(key(2 * i)));
    cache.put(key(-1), value(-1, 50_000));

    Region region = Pools.regionOf(cache);
    long entry = pool.ledger.find(region, region.probe(key(-1)));
    assertThat(pool.ledger.extents.links(entry)).isPositive();
    assertThat(Lane.canHold(region, entry, pool.ledger.extents.size(entry))).isFalse();
  }

  @Test
  void anEntryDoesNotInheritItsVictimsCost() {
    open(pool.newCache("cache"));
    for (int i = 0; i < 500; i++) {
      cache.put(key(next), value(next++, LENGTH), 100);
    }
    openLanes();
    insert(5000);
    Region region = Pools.regionOf(cache);
    pool.stats();
    LongStream.range(next - 5000, next)
        .map(key -> pool.ledger.find(region, region.probe(key(key))))
        .filter(entry -> entry != 0)
        .forEach(entry -> assertThat(pool.ledger.entries.costLevel(entry)).isZero());
  }

  @Test
  void lanesNeverOpenUnderLru() {
    pool = pools.open(2 * MIB, Eviction.LRU);
    open(pool.newCache("cache"));
    waitOnce();
    assertThat(turnsOf(() -> insert(1000))).isEqualTo(1000);
  }

  @Test
  void headroomThatVaryingSizesTookComesBack() {
    cache = pool.newCache("cache").create();
    Random random = new Random(1);
    for (int i = 1; i < 100_000; i++) {
      cache.put(key(-i), new byte[500 + random.nextInt(1000)]);
      cache.get(key(random.nextInt(4000) - i));
    }
    cache.clear();
    insert(27_000);
    openLanes();
    Headroom headroom = pool.ledger.headroom;
    long before = headroom.wanted();
    assertThat(before).isGreaterThan(headroom.least());
    assertThat(turnsOf(() -> insert(OVERFLOWING))).isLessThan(OVERFLOWING);
    pool.stats();
    assertThat(headroom.wanted()).isEqualTo(headroom.least());
    assertThat(pool.ledger.allocator.freeBytes()).isLessThan(headroom.least() + 1000);
  }

  @Test
  void aKeyThatALaneEvictedLeavesAGhostButAnEchoIsNoHit() {
    open(pool.newCache("cache"));
    openLanes();
    insert(5000);
    long first = nextVictim() - 100;
    Bytes.fill(cache, first, first + 50, LENGTH);
    long echoed = next;
    for (int i = 0; i < 50; i++) {
      insert(1);
      cache.get(key(next - 1));
    }
    assertThat(turnsOf(() -> insert(5000))).isZero();
    assertThat(present(cache, first, first + 50)).isGreaterThan(40);
    assertThat(present(cache, echoed, echoed + 50)).isLessThan(10);
  }

  @Test
  void entriesInUseOutlastAScanThroughTheLanes() {
    open(pool.newCache("cache"));
    long first = next;
    insert(300);
    openLanes();
    for (int round = 0; round < 500; round++) {
      LongStream.range(first, first + 300).forEach(key -> cache.get(key(key)));
      assertThat(turnsOf(() -> insert(100))).isZero();
    }
    assertThat(present(cache, first, first + 300)).isEqualTo(300);
  }

  @Test
  void anEntryThatALaneStillHoldsCanBeReplacedLeasedAndRemoved() {
    open(pool.newCache("cache"));
    openLanes();
    cache.put(key(next - 1), value(1, LENGTH));
    assertThat(cache.putIfAbsent(key(next - 1), value(2, LENGTH))).isFalse();
    assertThat(cache.get(key(next - 1))).isEqualTo(value(1, LENGTH));
    cache.put(key(next - 1), value(3, 3 * LENGTH));
    assertThat(cache.get(key(next - 1))).isEqualTo(value(3, 3 * LENGTH));
    cache.remove(key(next - 1));

    openLanes();
    try (Lease lease = cache.retain(key(next - 1))) {
      assertThat(lease).isNotNull();
    }
    openLanes();
    assertThat(cache.remove(key(next - 1))).isTrue();
    assertThat(cache.get(key(next - 1))).isNull();
  }

  @Test
  void spaceThatHasBeenFreedIsUsedBeforeAnotherVictim() {
    open(pool.newCache("cache"));
    openLanes();
    LongStream.range(next - 20, next).forEach(key -> cache.remove(key(key)));
    long evictions = cache.stats().evictions();
    insert(20);
    assertThat(cache.stats().evictions()).isEqualTo(evictions);
  }

  @Test
  void aCacheAtItsMaximumExchangesOnlyItsOwnEntries() {
    ByteCache other = pool.newCache("other").create();
    Bytes.fill(other, 0, 1000, LENGTH);
    open(pool.newCache("cache").maxSize(MIB));
    openLanes();
    assertThat(turnsOf(() -> insert(30_000))).isZero();
    assertThat(cache.stats().poolBytes()).isLessThanOrEqualTo(MIB);
    assertThat(other.stats().entries()).isEqualTo(1000);
  }

  @Test
  void entriesInLanesExpireOnTime() {
    open(pool.newCache("cache").ttl(Duration.ofMinutes(1)));
    openLanes();
    insert(1000);
    Region region = Pools.regionOf(cache);
    long soon = pool.now() + 1000;
    var brief = new Payload(new byte[LENGTH], LENGTH, true, soon, soon);
    region.put(region.probe(key(-1)), brief);
    pools.advance(Duration.ofSeconds(2));
    pool.expire();
    assertThat(cache.stats().expirations()).isOne();
  }

  @Test
  void aVictimThatExpiredInStockIsNotCountedAsEvicted() {
    open(pool.newCache("cache").ttl(Duration.ofMinutes(1)));
    long entries = cache.stats().entries();
    openLanes();
    pools.advance(Duration.ofMinutes(2));
    insert(1);
    pool.expire();
    assertThat(cache.stats().expirations()).isEqualTo(entries);
  }

  @Test
  void anObserverThatComesLateHearsOfEveryLaterEviction() {
    open(pool.newCache("cache"));
    openLanes();
    List<Long> heard = new ArrayList<>();
    Pools.regionOf(cache)
        .observe(
            Cause.EVICTED,
            departure -> {
              heard.add(number(departure.key()));
              departure.remove();
            });
    insert(200);
    assertThat(heard).hasSize(200).doesNotHaveDuplicates();
  }

  @Test
  void aLockedKeyIsDeclinedInALaneToo() {
    open(pool.newCache("cache"));
    openLanes();
    Region region = Pools.regionOf(cache);
    assertThat(region.tryPut(region.probe(key(-1)), plain(), hash -> true))
        .isEqualTo(Outcome.DECLINED);
    assertThat(cache.get(key(-1))).isNull();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void nothingIsPutOnceTheCacheOrItsPoolHasClosed(boolean wholePool) {
    open(pool.newCache("cache"));
    openLanes();
    if (wholePool) {
      pool.close();
    } else {
      cache.close();
    }
    assertThatIllegalStateException().isThrownBy(() -> insert(1));
    assertThat(pool.stats().entries()).isZero();
  }

  @Test
  void writersSeeTheirLastValueOrNoneWhileOtherWorkRecallsTheLanes() {
    open(pool.newCache("cache"));
    int writers = 4;
    int keysEach = 50_000;
    int steps = 300_000;
    var working = new AtomicInteger(writers);
    long turns =
        turnsOf(
            () ->
                Threads.race(
                    writers + 1,
                    thread -> {
                      if (thread == writers) {
                        disturbWhile(working);
                        return;
                      }
                      try {
                        write(next + (long) thread * keysEach, keysEach, steps);
                      } finally {
                        working.decrementAndGet();
                      }
                    }));
    assertThat(cache.stats().puts()).isEqualTo(next + (long) writers * steps);
    assertThat(turns).as("puts went through lanes").isLessThan((long) writers * steps * 3 / 4);
  }

  private void write(long firstKey, int keys, int steps) {
    Random random = new Random(firstKey);
    byte[] versions = new byte[keys];
    for (int step = 0; step < steps; step++) {
      int written = random.nextInt(keys);
      cache.put(key(firstKey + written), value(firstKey + written, LENGTH, ++versions[written]));
      int own = step % 2 == 0 ? written : random.nextInt(keys);
      byte[] found = cache.get(key(firstKey + own));
      if (found != null && (found[0] != versions[own] || !isValueOf(firstKey + own, found))) {
        throw new AssertionError("Key " + own + " has a stale or torn value");
      }
      long anyones = random.nextLong(firstKey + keys);
      found = step % 8 == 0 ? cache.get(key(anyones)) : null;
      if (found != null && !isValueOf(anyones, found)) {
        throw new AssertionError("Key " + anyones + " has another's value");
      }
    }
  }

  private void disturbWhile(AtomicInteger working) {
    Random random = new Random(1);
    for (long due = 0; working.get() > 0; Thread.onSpinWait()) {
      long reads = Pools.regionOf(cache).counters.hits.sum();
      if (reads >= due) {
        due = reads + 3000;
        switch (random.nextInt(40)) {
          case 0 -> cache.clear();
          case 1, 2 -> pool.resize(random.nextBoolean() ? MIB : 2 * MIB);
          case 3, 4, 5, 6 -> cache.evictOne();
          default -> pool.stats();
        }
        // The writers have to wait, and so open the lanes again, however few cores they share.
        pool.ledger.lock.lockBetweenTurns();
        LockSupport.parkNanos(200_000);
        pool.ledger.lock.unlock();
      }
    }
  }

  private void open(ByteCache.Builder builder) {
    cache = builder.create();
    insert(OVERFLOWING);
  }

  /** New keys leave in the order they came, so the one after the last to go is next. */
  private long nextVictim() {
    long victim = next - 1;
    while (cache.sizeOf(key(victim - 1)) >= 0) {
      victim--;
    }
    return victim;
  }

  private static Payload plain() {
    return new Payload(new byte[LENGTH], LENGTH, true, Deadlines.NEVER, Deadlines.NEVER);
  }

  private void insert(int count) {
    Bytes.fill(cache, next, next + count, LENGTH);
    next += count;
  }

  /** Inserts until puts go through a lane, making some of them wait for the pool's lock. */
  private void openLanes() {
    for (int attempt = 0; attempt < 1000; attempt++) {
      insert(64);
      waitOnce();
      insert(64);
      if (turnsOf(() -> insert(10)) == 0) {
        return;
      }
    }
    throw new AssertionError("No lane opened");
  }

  private void waitOnce() {
    var put = new CompletableFuture<Void>();
    Thread writer = new Thread(() -> put.completeAsync(this::insertOne, Runnable::run));
    pool.ledger.lock.lockBetweenTurns();
    try {
      writer.start();
      while (writer.isAlive() && writer.getState() != Thread.State.WAITING) {
        Thread.onSpinWait();
      }
    } finally {
      pool.ledger.lock.unlock();
    }
    put.join();
  }

  private Void insertOne() {
    insert(1);
    return null;
  }

  private long turnsOf(Runnable work) {
    long before = pool.ledger.lock.turns();
    work.run();
    return pool.ledger.lock.turns() - before;
  }
}
