package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.until;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.jcache.Rig.Gate;
import io.cistern.internal.jcache.Rig.Task;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.integration.CacheWriterException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What closing a cache or a manager does with the changes that are still unwritten. */
class WriteBehindClosingTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Database database = new Database();
  private final Database other = new Database();

  @ParameterizedTest
  @ValueSource(ints = {1, 100})
  void goodKeysAreWrittenAndEachLostKeyIsReported(int batch) {
    database.failOn("bad");
    var cache = rig.cache(database.behind().setWriteBehindBatch(batch));
    List<String> bad = IntStream.range(0, 30).mapToObj(i -> "bad" + i).toList();
    bad.forEach(key -> cache.put(key, 1));
    cache.remove("bad0");
    cache.put("good", 1);
    Task<Boolean> close = Rig.run(cache::close);

    until(() -> database.rows.containsKey("good"));
    until(() -> bad.stream().skip(1).allMatch(k -> database.calls.contains("write [" + k + "=1]")));

    assertThatThrownBy(() -> rig.outlast(close::join))
        .isInstanceOf(CacheWriterException.class)
        .hasMessageContainingAll(bad.stream().map(key -> "'" + key + "'").toArray(String[]::new))
        .hasMessageNotContaining("good");
    assertThat(rig.messages())
        .filteredOn(message -> message.contains("lost the"))
        .hasSize(30)
        .anyMatch(message -> message.contains("removal of key 'bad0'"))
        .anyMatch(message -> message.matches(".*write of key 'bad29'.*The database is down.*"));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 100})
  void everyKeyIsOfferedHoweverSlowlyTheOthersFail(int batch) {
    var gate = new Gate();
    database.onCall =
        call -> {
          gate.pass();
          if (call.contains("bad")) {
            rig.advance(ofSeconds(10));
            throw new IllegalStateException("Timed out");
          }
        };
    var cache = rig.cache(database.behind().setWriteBehindBatch(batch));
    IntStream.range(0, 9).forEach(i -> cache.put("bad" + i, 1));
    cache.put("good", 1);
    Task<Boolean> close = Rig.run(rig.manager()::close).parked();

    gate.open();

    assertThatThrownBy(close::join).hasMessageContaining("9 unwritten");
    assertThat(database.rows).containsOnlyKeys("good");
  }

  @Test
  void aWriterThatFailsSlowlyOnEverythingIsGivenUpOnAfterFiveMinutes() {
    database.onCall =
        call -> {
          rig.advance(ofSeconds(10));
          LockSupport.parkNanos(2_000_000);
          throw new IllegalStateException("Timed out");
        };
    var cache = rig.cache(database.behind().setWriteBehindBatch(2000));
    IntStream.range(0, 1000).forEach(i -> cache.put("k" + i, 1));

    assertThatThrownBy(Rig.run(cache::close)::join).hasMessageContaining("1000 unwritten");

    assertThat(database.calls).hasSizeBetween(30, 1000);
  }

  @ParameterizedTest
  @CsvSource({"none, 20", "5s, 1"})
  void aSlowWriterIsCutOffOnlyByATimeoutThatWasSet(String timeout, int least) {
    rig.open("pool.size=1m", "pool.close-timeout=" + timeout);
    var first = new Gate();
    var rest = new Gate();
    database.onCall =
        call -> {
          (database.rows.size() < least ? first : rest).pass();
          rig.advance(ofSeconds(10));
        };
    var cache = rig.cache(database.behind().setWriteBehindBatch(1));
    IntStream.range(0, 20).forEach(i -> cache.put("k" + i, 1));
    Task<Boolean> close = Rig.run(rig.manager()::close).parked();

    first.open();

    if (least < 20) {
      assertThatThrownBy(close::join).hasMessageContainingAll("'k19'", "close-timeout");
    } else {
      close.join();
    }
    until(() -> database.rows.size() == least);
    rest.open();
  }

  @ParameterizedTest
  @CsvSource({"none, 30", "5s, 5"})
  void stuckWritersShareOneDeadlineAndCostTheOthersNothing(String timeout, int seconds) {
    rig.open("pool.size=1m", "pool.close-timeout=" + timeout);
    var stuck = new CountDownLatch(2);
    var gate = new Gate();
    database.onCall =
        call -> {
          stuck.countDown();
          gate.pass();
        };
    rig.cache("a", database.behind()).put("first", 1);
    rig.cache("b", other.behind()).put("healthy", 1);
    rig.cache("c", database.behind()).put("second", 1);
    Task<Boolean> close = Rig.run(rig.manager()::close);
    Rig.await(stuck);
    until(() -> other.rows.containsKey("healthy"));
    rig.manager().getCache("b").unwrap(ManagedCache.class).flush();

    rig.advance(ofSeconds(seconds).minusMillis(1));
    close.parked();
    rig.advance(ofMillis(1));

    assertThatThrownBy(close::join).satisfies(e -> assertThat(e.getSuppressed()).hasSize(1));
    assertThat(rig.messages()).hasSize(2).allMatch(line -> line.contains("may yet be written"));
    gate.open();
  }

  @Test
  void aWriterThatRecoversJustBeforeTheDeadlineGetsEverything() {
    database.failOn("");
    var cache = rig.cache(database.behind());
    cache.put("a", 1);
    Task<Boolean> close = Rig.run(rig.manager()::close).parked();
    for (int step = 0; step < 280; step++) {
      rig.advance(ofMillis(100));
      LockSupport.parkNanos(1_000_000);
    }

    database.mend();
    until(
        () -> {
          rig.advance(ofMillis(1).dividedBy(2));
          return close.isDone();
        });

    close.join();
    assertThat(database.rows).containsOnlyKeys("a");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "c"})
  void aWriterCanUseEveryCacheWhileTheManagerDrains(String name) {
    var manager = rig.manager();
    rig.cache(name, Rig.config()).put("summary", "stale");
    var audit = rig.cache(name + "-audit", other.behind());
    var cache = rig.cache("b", database.behind());
    database.onCall =
        call -> {
          assertThat(manager.getCache(name).remove("summary")).isTrue();
          assertThat(cache.get("k")).isEqualTo(1);
          Rig.run(() -> audit.put("from a helper thread", 1)).join();
          manager.createCache("late", other.behind()).put("from a new cache", 1);
        };
    cache.put("k", 1);

    Rig.run(manager::close).join();

    assertThat(database.rows).containsOnlyKeys("k");
    assertThat(other.rows).containsOnlyKeys("from a helper thread", "from a new cache");
  }

  @Test
  void aChainOfWritersIsDrainedToItsEnd() {
    Cache<String, Object> next = rig.cache("last", database.behind());
    for (int i = 0; i < 6; i++) {
      var link = new Database();
      Cache<String, Object> target = next;
      link.onCall = call -> target.put("k", 1);
      next = rig.cache("link" + i, link.behind());
    }
    next.put("k", 1);

    Rig.run(rig.manager()::close).join();

    assertThat(database.rows).containsOnlyKeys("k");
  }

  @Test
  void aWriterCanUseItsOwnCacheWhileThatAloneCloses() {
    var cache = rig.cache(database.behind());
    database.onCall = call -> cache.putIfAbsent("total", cache.get("k"));
    cache.put("k", 1);

    Rig.run(() -> rig.manager().destroyCache("cache")).join();

    assertThat(database.rows).isEqualTo(Map.of("k", 1, "total", 1));
  }

  @Test
  void aBusyApplicationNeitherKeepsTheManagerOpenNorLosesAChangeThatWasAccepted() {
    var cache = rig.cache(database.behind().setWriteBehindBacklog(50));
    var accepted = new ArrayList<String>();
    Task<Boolean> busy =
        Rig.run(
            () -> {
              while (true) {
                String key = "k" + accepted.size();
                cache.put(key, 1);
                accepted.add(key);
              }
            });
    until(() -> !database.rows.isEmpty());

    Rig.run(rig.manager()::close).join();

    assertThatThrownBy(busy::join).hasMessageContaining("closed");
    assertThat(database.rows.keySet()).containsExactlyInAnyOrderElementsOf(accepted);
  }

  @Test
  void inAShutdownInStepsLaterChangesDoNotRenewTheWaitForARejectedKey() {
    var manager = rig.openHosted("pool.size=1m");
    database.failOn("bad");
    var cache = rig.cache(database.behind());
    cache.put("bad", 1);
    Task<Boolean> drain = Rig.run(manager::drainForShutdown).parked();

    until(
        () -> {
          cache.put("tick", 1);
          rig.advance(ofMillis(500));
          return drain.isDone();
        });

    assertThat(database.rows).containsOnlyKeys("tick");
    assertThatThrownBy(() -> rig.outlast(manager::close)).hasMessageContaining("'bad'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"none", "20s"})
  void inAShutdownInStepsLateChangesGoInBatchesAndHaveTheTimeThatWasNotUsed(String timeout) {
    var manager = rig.openHosted("pool.size=1m", "pool.close-timeout=" + timeout);
    var cache = rig.cache(database.behind());
    manager.drainForShutdown();
    rig.advance(ofSeconds(60));
    var gate = new Gate();
    database.onCall =
        call -> {
          gate.pass();
          rig.advance(ofSeconds(2));
        };

    IntStream.range(0, 500).forEach(i -> cache.put("k" + i, 1));
    Task<Boolean> step = Rig.run(manager::drainForShutdown).parked();
    gate.open();
    step.join();

    assertThat(database.rows).hasSize(500);
    assertThat(database.calls).hasSizeLessThanOrEqualTo(6);
  }

  @Test
  void inAShutdownInStepsAStuckWriterIsWaitedForOnlyOnce() {
    var manager = rig.openHosted("pool.size=1m");
    var gate = new Gate();
    database.onCall = call -> gate.pass();
    var stuck = rig.cache("stuck", database.behind());
    var healthy = rig.cache("healthy", other.behind());
    stuck.put("first", 1);
    rig.outlast(manager::drainForShutdown);

    stuck.put("late", 1);
    healthy.put("late", 1);

    assertThatThrownBy(Rig.run(manager::close)::join).hasMessageContainingAll("'first'", "'late'");
    assertThat(other.rows).containsOnlyKeys("late");
    gate.open();
  }

  @Test
  void aWriterThatClosesTheClosingManagerLosesNothing() {
    var manager = rig.manager();
    var cache = rig.cache(database.behind());
    database.onCall = call -> manager.close();
    cache.put("k", 1);

    Rig.run(manager::close).join();

    assertThat(database.rows).containsOnlyKeys("k");
    assertThat(manager.isClosed()).isTrue();
  }
}
