package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.until;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.jcache.Rig.Gate;
import io.cistern.internal.jcache.Rig.Task;
import io.cistern.jcache.CisternCache;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import javax.cache.integration.CacheWriterException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The clock stands still unless a test moves it, so whatever happens here needed no pause. */
class WriteBehindFailuresTest {
  private static final List<String> BAD = keys("bad", 9);

  @RegisterExtension final Rig rig = new Rig();
  private final Database database = new Database();

  @AfterEach
  void mend() {
    database.mend();
  }

  private static List<String> keys(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> prefix + i).toList();
  }

  private CisternCache<String, Object> cache(int batch) {
    return rig.cache(
        database.behind().setWriteBehindDelay(ofMillis(50)).setWriteBehindBatch(batch));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4, 100})
  void goodKeysAreWrittenOnTimeAmongBadOnesAndTheWarningNamesTheBad(int batch) {
    database.failOn("bad");
    var cache = cache(batch);
    BAD.forEach(key -> cache.put(key, 1));
    cache.put("good", 1);

    rig.advance(ofMillis(50));
    until(() -> database.rows.containsKey("good"));
    cache.put("later", 1);
    rig.advance(ofMillis(50));
    until(() -> database.rows.containsKey("later"));

    rig.outlast(() -> until(() -> BAD.stream().allMatch(rig.messages().toString()::contains)));
    assertThat(rig.messages().toString()).doesNotContain("good", "later");
  }

  @EachStore
  void badKeysThatFillTheBacklogKeepOutOnlyOtherBadKeys(boolean byValue) {
    database.failOn("bad");
    var cache = rig.cache(database.behind().setStoreByValue(byValue).setWriteBehindBacklog(9));
    database.rows.put("gone", 1);
    BAD.forEach(key -> cache.put(key, 1));

    Rig.run(() -> keys("good", 20).forEach(key -> cache.put(key, 2))).join();
    Rig.run(() -> cache.remove("gone")).join();

    assertThat(database.rows).containsOnlyKeys(keys("good", 20));
    assertThat(database.calls).containsOnlyOnce("write [good0=2]");
    assertThat(cache.cacheOnly().get("good0")).isEqualTo(2);
    Task<Boolean> another = Rig.run(() -> cache.put("bad again", 1));
    until(() -> database.calls.contains("write [bad again=1]"));
    LockSupport.parkNanos(50_000_000); // The put notices the rejection before the clock moves.
    assertThatThrownBy(() -> rig.outlast(another::join)).hasMessageContaining("backlog of 9");
    assertThat(cache.containsKey("bad again")).isFalse();
  }

  @Test
  void aFailingRemovalDoesNotHoldUpWrites() {
    database.failOn("delete");
    var cache = cache(100);
    cache.remove("referenced");
    cache.put("good", 1);

    rig.advance(ofMillis(50));

    until(() -> database.rows.containsKey("good") && !rig.messages().isEmpty());
    assertThat(rig.messages().get(0)).contains("'referenced'");
  }

  @Test
  void eachKeyHasAPauseOfItsOwnAndNeverSpoilsABatchAgain() {
    database.failOn("bad");
    var cache = cache(100);
    cache.put("bad", 1);
    rig.outlast(() -> until(() -> database.calls.size() >= 8)); // Its pause is now ten seconds.
    database.onCall =
        call -> {
          if (call.contains("bad") || database.calls.stream().filter(call::equals).count() == 1) {
            throw new IllegalStateException("Not this time");
          }
        };

    cache.put("once", 1);
    until(
        () -> {
          rig.advance(ofMillis(1));
          return database.rows.containsKey("once");
        });

    assertThat(database.calls).filteredOn(call -> call.contains("bad")).hasSizeLessThan(11);
    assertThat(database.calls).containsOnly("write [bad=1]", "write [once=1]");
  }

  @Test
  void anOutageIsNotHammeredAndItsBacklogGoesInBatchesAfterwards() {
    database.failOn("");
    var cache = cache(100);
    keys("k", 1000).forEach(key -> cache.put(key, 1));
    int untilEachFailedAlone = 10 * 199;
    until(() -> database.calls.size() == untilEachFailedAlone);

    rig.advance(ofMillis(100));
    until(() -> database.calls.size() >= untilEachFailedAlone + 100);
    cache.put("probe", 1);
    rig.advance(ofMillis(50));
    until(() -> database.calls.contains("write [probe=1]"));
    assertThat(database.calls).hasSize(untilEachFailedAlone + 101);

    database.mend();
    database.calls.clear();
    rig.advance(ofSeconds(1));
    until(() -> database.rows.size() == 1001);
    assertThat(database.calls).hasSizeLessThan(20);
    assertThat(rig.messages()).hasSizeLessThan(4);
  }

  @Test
  void aWarningSurvivesKeysThatCannotPrintThemselves() {
    record Shy(int id) {
      @Override
      public String toString() {
        throw new UnsupportedOperationException();
      }
    }
    var backend = new Backend<Object, Object>();
    backend.onWrite =
        key -> {
          throw new IllegalStateException("line\nbreak");
        };
    var cache = rig.cache(backend.writing().setWriteBehindDelay(ofSeconds(1)));
    cache.putAll(Map.of(new Shy(1), 1, new byte[] {10, 11}, 1, "two\nlines", 1));

    assertThatThrownBy(() -> rig.outlast(cache::close))
        .hasMessageContainingAll("Shy", "'0a0b'", "two\\u000alines");
    assertThat(rig.messages()).isNotEmpty().noneMatch(message -> message.contains("\n"));
  }

  @EachStore
  void aWriterThatNeedsTheKeyOfAChangeThatWaitsForRoomIsNotKeptWaiting(boolean byValue) {
    var cache = rig.cache(database.behind().setStoreByValue(byValue).setWriteBehindBacklog(1));
    var gate = new Gate();
    database.onCall =
        call -> {
          gate.pass();
          cache.get("b");
        };
    cache.put("a", 1);
    gate.awaitArrival();
    Task<Boolean> put = Rig.run(() -> cache.put("b", 2)).parked();

    gate.open();
    put.join();
    cache.flush();

    assertThat(database.rows).isEqualTo(Map.of("a", 1, "b", 2));
    assertThat(rig.messages()).isEmpty();
  }

  @Test
  void twoWritersThatFillEachOthersBacklogsBothGoOn() {
    var other = new Database();
    var one = rig.cache("one", database.behind().setWriteBehindBacklog(1));
    var two = rig.cache("two", other.behind().setWriteBehindBacklog(1));
    var gate = new Gate();
    database.onCall = call -> feed(gate, call, two);
    other.onCall = call -> feed(gate, call, one);
    one.put("first", 1);
    two.put("first", 1);

    gate.open();

    until(() -> database.rows.containsKey("echo") && other.rows.containsKey("echo"));
    assertThat(rig.messages()).isEmpty();
  }

  private static void feed(Gate gate, String call, CisternCache<String, Object> cache) {
    gate.pass();
    if (call.contains("first")) {
      cache.put("echo", 1);
    }
  }

  @Test
  void aFlushUnderAKeyThatTheWriterNeedsFailsAtOnce() {
    var cache = rig.cache(database.behind());
    database.onCall = call -> cache.get("locked");
    cache.put("a", 1);

    Task<Object> processor =
        Rig.call(
            () ->
                cache.invoke(
                    "locked",
                    (entry, arguments) -> {
                      cache.flush();
                      return null;
                    }));

    assertThatThrownBy(processor::join).hasCauseInstanceOf(CacheWriterException.class);
    until(() -> database.rows.containsKey("a"));
  }
}
