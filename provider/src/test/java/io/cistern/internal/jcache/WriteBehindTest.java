package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.inParallel;
import static io.cistern.internal.jcache.Rig.until;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.jcache.Rig.Gate;
import io.cistern.internal.jcache.Rig.Task;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.event.CacheEntryListenerException;
import javax.cache.integration.CacheWriterException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WriteBehindTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Database database = new Database();

  private CisternConfiguration<String, Object> behind(boolean byValue) {
    return database.behind().setStoreByValue(byValue);
  }

  @EachStore
  void changesWaitForTheDelayAndThenGoCoalescedInOneBatch(boolean byValue) {
    var cache = rig.cache(behind(byValue));
    cache.put("a", 1);
    cache.putAll(Map.of("b", 1));
    cache.put("gone", 1);
    cache.replace("a", 2);
    cache.remove("gone");
    assertThat(cache.get("a")).isEqualTo(2);
    assertThat(database.calls).isEmpty();

    rig.advance(ofHours(1));

    until(() -> database.calls.size() == 2);
    assertThat(database.calls).containsExactly("write [a=2, b=1]", "delete [gone]");
  }

  @Test
  void aFullBatchDoesNotWait() {
    var cache = rig.cache(behind(true).setWriteBehindBatch(2));
    List.of("a", "b", "c").forEach(key -> cache.put(key, 1));

    until(() -> database.rows.size() == 2);
    assertThat(database.calls).containsExactly("write [a=1, b=1]");
    cache.close();
    assertThat(database.rows).containsOnlyKeys("a", "b", "c");
  }

  @EachStore
  void aChangeToAKeyThatIsBeingWrittenFollowsIt(boolean byValue) {
    var gate = new Gate();
    database.onCall = call -> gate.pass();
    var cache = rig.cache(behind(byValue).setWriteBehindBatch(1));
    cache.put("a", 1);
    gate.awaitArrival();
    cache.put("a", 2);
    cache.put("a", 3);

    gate.open();
    cache.flush();

    assertThat(database.calls).containsExactly("write [a=1]", "write [a=3]");
  }

  @EachStore
  void anUnwrittenEntryIsEvictedOnlyOnceItIsWritten(boolean byValue) {
    var configuration = behind(byValue);
    var cache =
        rig.cache(byValue ? configuration.setMaxSize(50_000) : configuration.setMaxEntries(10));
    cache.put("a", new byte[5000]);

    flood(cache);
    assertThat(cache.containsKey("a")).isTrue();

    cache.flush();
    flood(cache);
    assertThat(cache.containsKey("a")).isFalse();
    assertThat(database.rows).containsOnlyKeys("a");
  }

  private static void flood(CisternCache<String, Object> cache) {
    for (int i = 0; i < 500; i++) {
      cache.cacheOnly().put("filler" + i, new byte[5000]);
      cache.cacheOnly().get("filler" + i);
    }
  }

  @EachStore
  void aChangeOutlivesItsEntryAndNoReadLoadsOverIt(boolean byValue) {
    List<String> keys = List.of("expired", "dropped", "cleared", "removed", "other");
    keys.forEach(key -> database.rows.put(key, "old"));
    var cache = rig.cache(behind(byValue));
    cache.put("expired", "new", ofSeconds(1));
    cache.put("dropped", "new");
    cache.put("cleared", "new");
    cache.remove("removed");

    rig.advanceAndExpire(ofMinutes(1));
    assertThat(cache.containsKey("expired")).isFalse();
    cache.cacheOnly().remove("dropped");
    cache.clear();

    var expected = Map.of("expired", "new", "dropped", "new", "cleared", "new", "other", "old");
    keys.forEach(key -> assertThat(cache.get(key)).isEqualTo(expected.get(key)));
    cache.clear();
    assertThat(cache.getAll(Set.copyOf(keys))).isEqualTo(expected);
    cache.flush();
    assertThat(database.rows).isEqualTo(expected);
  }

  @Test
  void aValueIsWrittenAsItWasPutEvenIfItDoesNotFit() {
    var cache = rig.cache(behind(true));
    var small = new ArrayList<>(List.of(1));
    byte[] huge = new byte[2 << 20];
    cache.put("small", small);
    cache.put("huge", huge);
    small.clear();
    huge[0] = 1;

    cache.flush();

    assertThat(database.rows.get("small")).isEqualTo(List.of(1));
    assertThat(database.rows.get("huge")).isEqualTo(new byte[2 << 20]);
  }

  @Test
  void aPutThatIsRefusedIsNotWrittenAndOneWhoseListenerThrowsIs() {
    var ear = new Ear<String, Object>();
    ear.reaction =
        (kind, event) -> {
          throw new IllegalStateException();
        };
    var cache =
        rig.cache(behind(true).setEvictable(false).addCacheEntryListenerConfiguration(ear.sync()));

    assertThatThrownBy(() -> cache.put("a", 1)).isInstanceOf(CacheEntryListenerException.class);
    assertThatThrownBy(() -> cache.put("a", new byte[2 << 20]))
        .hasMessageContaining("cannot store");
    cache.flush();

    assertThat(database.calls).containsExactly("write [a=1]");
  }

  @EachStore
  void aFullBacklogHoldsUpNewKeysOnly(boolean byValue) {
    var gate = new Gate();
    database.onCall = call -> gate.pass();
    var cache = rig.cache(behind(byValue).setWriteBehindBacklog(2));
    cache.put("a", 1);
    cache.put("b", 1);
    gate.awaitArrival();

    Task<Boolean> third = Rig.run(() -> cache.put("c", 1)).parked();
    cache.put("a", 2);
    assertThat(cache.containsKey("c")).isFalse();

    gate.open();
    third.join();
    cache.flush();
    assertThat(database.rows).isEqualTo(Map.of("a", 2, "b", 1, "c", 1));
  }

  @Test
  void aFailureIsLoggedAndRetriedAfterAPause() {
    database.failOn("");
    var cache = rig.cache(behind(true).setWriteBehindBatch(1));
    cache.put("a", 1);
    until(() -> !rig.messages().isEmpty());
    assertThat(rig.messages().get(0)).contains("'cache'", "failed to write behind");
    assertThat(database.calls).hasSize(1);

    database.mend();

    rig.outlast(() -> until(() -> database.rows.containsKey("a")));
    assertThat(database.calls).containsExactly("write [a=1]", "write [a=1]");
  }

  @Test
  void aRetryDoesNotWaitOutTheDelayOfALaterChange() {
    var gate = new Gate();
    database.onCall =
        call -> {
          gate.pass();
          database.mend();
          throw new IllegalStateException("The database is down");
        };
    var cache = rig.cache(behind(true).setWriteBehindDelay(ofDays(1000)));
    cache.put("a", 1);
    rig.advance(ofDays(1000));
    gate.awaitArrival();
    cache.put("later", 1);

    gate.open();

    rig.outlast(() -> until(() -> database.rows.containsKey("a")));
  }

  @Test
  void aKeyThatAlwaysFailsDoesNotKeepOthersFromTheWriter() {
    database.failOn("poison");
    var cache = rig.cache(behind(true).setWriteBehindBatch(4).setWriteBehindDelay(ofSeconds(1)));
    List.of("a", "poison", "b", "c").forEach(key -> cache.put(key, 1));

    rig.outlast(() -> until(() -> database.rows.size() == 3));

    database.mend();
    rig.outlast(cache::flush);
    assertThat(database.rows).containsOnlyKeys("a", "poison", "b", "c");
  }

  @Test
  void whileTheWriterIsDownFlushAndAFullBacklogThrowAndNothingIsLost() {
    database.failOn("");
    var cache = rig.cache(behind(true).setWriteBehindBacklog(1));
    cache.put("a", 1);
    until(() -> !rig.messages().isEmpty());

    assertThatThrownBy(() -> rig.outlast(cache::flush))
        .isInstanceOf(CacheWriterException.class)
        .hasMessageContainingAll("1 unwritten", "'a'", "keeps trying")
        .hasRootCauseMessage("The database is down");
    assertThatThrownBy(() -> rig.outlast(() -> cache.put("b", 1)))
        .isInstanceOf(CacheWriterException.class)
        .hasMessageContaining("write-behind-backlog");

    assertThat(cache.containsKey("b")).isFalse();
    database.mend();
    rig.outlast(() -> until(() -> !database.rows.isEmpty()));
    assertThat(database.rows).isEqualTo(Map.of("a", 1));
  }

  @Test
  void aManagerClosesWholeAndSaysWhatEachCacheLost() {
    database.failOn("");
    var caches = List.of(rig.cache("one", behind(true)), rig.cache("two", behind(false)));
    caches.forEach(cache -> cache.put("a", 1));

    assertThatThrownBy(() -> rig.outlast(rig.manager()::close))
        .hasMessageContainingAll("'a'", "lost")
        .satisfies(e -> assertThat(e.getSuppressed()).hasSize(1));

    assertThat(caches).allMatch(Cache::isClosed);
  }

  @Test
  void aManagerKeepsItsPoolOpenForACacheThatAnotherThreadIsClosing() {
    var gate = new Gate();
    database.onCall = call -> gate.pass();
    var cache = rig.cache(behind(true).setWriteBehindBatch(1));
    cache.put("a", 1);
    gate.awaitArrival();
    cache.put("b", 1);
    Task<Boolean> first = Rig.run(cache::close).parked();
    Task<Boolean> second = Rig.run(rig.manager()::close).parked();

    gate.open();

    List.of(first, second).forEach(Task::join);
    assertThat(database.rows).containsOnlyKeys("a", "b");
  }

  @Test
  void aFlushWaitsForEarlierChangesAndNotForLaterOnes() {
    var first = new Gate();
    var second = new Gate();
    var later = new Gate();
    database.onCall =
        call -> (call.contains("a=1") ? first : call.contains("a=2") ? second : later).pass();
    var cache = rig.cache(behind(true).setWriteBehindBatch(1));
    cache.put("a", 1);
    first.awaitArrival();
    cache.put("a", 2);
    Task<Boolean> flush = Rig.run(cache::flush).parked();
    first.open();
    second.awaitArrival();
    cache.put("a", 3);
    cache.put("b", 1);
    flush.parked();

    second.open();

    flush.join();
    assertThat(database.rows).isEqualTo(Map.of("a", 2));
    later.open();
  }

  @Test
  void aWriterThatFlushesIsToldSoAtOnce() {
    var cache = rig.cache(behind(true));
    var told = new CopyOnWriteArrayList<String>();
    database.onCall =
        call -> {
          try {
            cache.flush();
          } catch (CacheWriterException e) {
            told.add(e.getMessage());
          }
        };
    cache.put("a", 1);

    cache.flush();

    assertThat(told).singleElement().asString().contains("cannot wait for itself");
  }

  @EachStore
  void underContentionNoIncrementIsLostThoughEntriesAreDropped(boolean byValue) {
    var cache = rig.cache(behind(byValue).setWriteBehindBatch(2).setWriteBehindBacklog(4));
    for (int key = 0; key < 10; key++) {
      database.rows.put("k" + key, 0L);
    }

    inParallel(
        4,
        thread -> {
          for (int i = 0; i < 1000; i++) {
            cache.increment("k" + i % 10, 1);
            cache.cacheOnly().remove("k" + (i + thread) % 10);
          }
        });
    cache.close();

    assertThat(database.rows.values()).hasSize(10).containsOnly(400L);
    assertThat(rig.manager().pool().stats().poolBytes()).isLessThan(10_000);
  }

  @Test
  void settingsPassOverACacheWithoutAWriterUnlessTheyNameIt() {
    rig.open(
        "pool.size=1m",
        "defaults.write-behind-delay=5s",
        "defaults.write-behind-batch=7",
        "defaults.write-behind-backlog=70",
        "caches.named.write-behind-delay=1s");

    assertThat(
            ((ManagedCache<?, ?>) rig.cache("writes", behind(true).setWriteBehindDelay(null)))
                .configuration())
        .returns(ofSeconds(5), CisternConfiguration::getWriteBehindDelay)
        .returns(7, CisternConfiguration::getWriteBehindBatch)
        .returns(70, CisternConfiguration::getWriteBehindBacklog);
    assertThat(
            ((ManagedCache<?, ?>) rig.cache("plain", Rig.config()))
                .configuration()
                .getWriteBehindDelay())
        .isNull();
    assertThatThrownBy(() -> rig.cache("named", Rig.config()))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("caches.named.write-behind-delay", "needs a writer");
    assertThatThrownBy(() -> rig.cache("code", behind(true).setWriteThrough(false)))
        .hasMessageContaining("needs a writer");
    assertThatThrownBy(() -> rig.open("defaults.write-behind-batch=0"))
        .hasMessageContaining("out of range");
  }
}
