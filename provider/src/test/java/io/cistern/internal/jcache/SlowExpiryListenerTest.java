package io.cistern.internal.jcache;

import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolValidator;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One cache's synchronous expiry listener does not hold up the expiry of another. */
class SlowExpiryListenerTest {
  @RegisterExtension final Rig rig = new Rig();

  private final CountDownLatch unblocked = new CountDownLatch(1);
  private final AtomicInteger blocked = new AtomicInteger();
  private final AtomicInteger names = new AtomicInteger();

  @AfterEach
  void unblock() {
    unblocked.countDown();
  }

  private void block() {
    blocked.incrementAndGet();
    Rig.await(unblocked);
  }

  private static CisternConfiguration<Integer, String> living(int minutes, boolean byValue) {
    return Rig.<Integer, String>config().setStoreByValue(byValue).setTimeToLive(ofMinutes(minutes));
  }

  private CisternCache<Integer, String> filled(
      CisternConfiguration<Integer, String> configuration, int entries, Runnable onExpiry) {
    var cache = rig.cache("cache " + names.incrementAndGet(), configuration);
    IntStream.range(0, entries).forEach(key -> cache.put(key, "value"));
    var ear = new Ear<Integer, String>();
    ear.reaction = (kind, event) -> onExpiry.run();
    cache.registerCacheEntryListener(ear.sync());
    return cache;
  }

  @EachStore
  void otherCachesExpireWhileSeveralListenersAreBlocked(boolean byValue) {
    for (int i = 0; i < 8; i++) {
      filled(living(1, byValue), 100, this::block);
    }
    var heard = new AtomicInteger();
    filled(living(2, byValue), 100, heard::incrementAndGet);
    var silent = rig.cache("silent", living(2, byValue));
    silent.put(1, "value");

    rig.advance(ofMinutes(1));
    Rig.until(() -> blocked.get() == 8);
    rig.advance(ofMinutes(1));

    Rig.until(() -> heard.get() == 100 && silent.stats().entries() == 0);
    assertThat(blocked).as("one call at a time for each cache").hasValue(8);
    unblock();
    Rig.until(() -> blocked.get() == 800);
  }

  @EachStore
  void aListenerThatIsOnlySlowTakesTurnsWithTheOthers(boolean byValue) {
    var slow = filled(living(1, byValue), 5000, () -> LockSupport.parkNanos(10_000_000));
    var heard = new AtomicInteger();
    filled(living(2, byValue), 10, heard::incrementAndGet);

    rig.advance(ofMinutes(1));
    Rig.until(() -> slow.stats().entries() < 5000);
    rig.advance(ofMinutes(1));

    Rig.until(() -> heard.get() == 10);
    assertThat(slow.stats().entries()).isPositive();
  }

  @EachStore
  void quickListenersShareAFewThreadsThatEndWithTheWork(boolean byValue) {
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    var heard = new AtomicInteger();
    for (int i = 0; i < 200; i++) {
      filled(
          living(1, byValue),
          5,
          () -> {
            threads.add(Thread.currentThread());
            heard.incrementAndGet();
          });
    }

    rig.advance(ofMinutes(1));

    Rig.until(() -> heard.get() == 1000);
    assertThat(threads).hasSizeLessThan(20);
    Rig.until(() -> threads.stream().noneMatch(Thread::isAlive));
  }

  @EachStore
  void aKeyWhoseExpiryIsWaitingKeepsItsEventsInOrder(boolean byValue) {
    var ear = new Ear<Integer, String>();
    var cache = rig.cache(living(1, byValue).addCacheEntryListenerConfiguration(ear.sync()));
    IntStream.range(0, 50).forEach(key -> cache.put(key, "old"));
    ear.reaction =
        (kind, event) -> {
          if (blocked.get() == 0) {
            block();
          }
        };
    rig.advance(ofMinutes(1));
    Rig.until(() -> blocked.get() == 1);
    int busy = ear.events.get(50).getKey();

    IntStream.range(0, 50).filter(key -> key != busy).forEach(key -> cache.put(key, "new"));
    unblock();
    cache.put(busy, "new");
    rig.advance(ofMinutes(1));
    Rig.until(() -> ear.heard().size() == 200);

    for (int key = 0; key < 50; key++) {
      String is = " " + key + "=";
      assertThat(ear.heard())
          .filteredOn(line -> line.contains(is))
          .containsExactly(
              "created" + is + "old",
              "expired" + is + "old",
              "created" + is + "new",
              "expired" + is + "new");
    }
  }

  @Test
  void aByteCacheExpiresBesideABlockedListenerWhoseCacheCanStillBeCleared() {
    var pool = (Engine) rig.manager().pool();
    var stuck = filled(living(1, true), 100, this::block);
    ByteCache bytes = pool.newCache("bytes").ttl(ofMinutes(2)).create();
    bytes.put(new byte[1], new byte[1]);

    rig.advance(ofMinutes(1));
    Rig.until(() -> blocked.get() == 1);
    rig.advance(ofMinutes(1));
    Rig.until(() -> bytes.stats().entries() == 0);

    stuck.clear();
    unblock();
    Rig.until(() -> pool.stats().poolBytes() == 0);
    PoolValidator.validate(pool);
  }

  @Test
  void aPutThatNeedsItsOwnExpiredEntriesGoneRunsNoOtherCachesListener() {
    filled(living(1, true), 100, this::block);
    var full = filled(living(2, true).setEvictable(false).setMaxSize(1000), 0, () -> {});
    full.put(1, "x".repeat(600));

    rig.advance(ofMinutes(2));
    Rig.run(() -> full.put(2, "y".repeat(600))).join();

    assertThat(full.containsKey(2)).isTrue();
  }

  @Test
  void aPutWaitsForTheRoomThatAnotherCachesExpiredEntriesTake() {
    var pinned = filled(living(1, true).setEvictable(false), 0, () -> {});
    pinned.put(1, "x".repeat(700_000));
    var cache = rig.cache(Rig.<Integer, String>config());

    rig.advance(ofMinutes(1));
    cache.put(1, "y".repeat(700_000));

    assertThat(cache.containsKey(1)).isTrue();
  }
}
