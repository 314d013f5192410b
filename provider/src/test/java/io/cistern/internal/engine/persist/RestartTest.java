package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.persist.Place.MIB;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Lease;
import io.cistern.Pool;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolValidator;
import io.cistern.internal.engine.Pools;
import io.cistern.internal.engine.state.CacheState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a pool has after it was closed and opened again. */
@EnabledOnOs(OS.LINUX)
class RestartTest {
  private static final int KEYS = 12_000;

  @RegisterExtension final Place place = new Place();

  /** Most are packed, some are single, and one is longer than a chunk. */
  private static int lengthOf(int key) {
    return key == 7 ? 1_200_000 : key % 500 == 0 ? 20_000 : key % 300;
  }

  /** Leaves dead entries too: every third key is replaced, and every tenth removed. */
  private static ByteCache filled(ByteCache.Builder builder) {
    ByteCache cache = builder.create();
    IntStream.range(0, KEYS)
        .forEach(key -> cache.put(key(key), value(key, key % 3 == 0 ? 50 : lengthOf(key))));
    IntStream.range(0, KEYS)
        .filter(key -> key % 3 == 0)
        .forEach(key -> cache.put(key(key), value(key, lengthOf(key))));
    IntStream.range(0, KEYS).filter(key -> key % 10 == 1).forEach(key -> cache.remove(key(key)));
    return cache;
  }

  /** Returns the share of the entries that are there, all of which must be right. */
  private static double shareKept(ByteCache cache) {
    int kept = 0;
    for (int key = 0; key < KEYS; key++) {
      byte[] found = cache.get(key(key));
      if (found != null) {
        assertThat(key % 10).as("a removed key").isNotEqualTo(1);
        assertThat(Arrays.equals(found, value(key, lengthOf(key)))).as("key %d", key).isTrue();
        kept++;
      }
    }
    assertThat(cache.stats().entries()).isEqualTo(kept);
    return kept / (KEYS * 0.9);
  }

  @ParameterizedTest
  @EnumSource
  void aCacheFindsAllItsEntriesRunAfterRun(Eviction eviction) {
    place.eviction = eviction;
    Engine first = place.open();
    filled(first.newCache("c"));
    first.newCache("other").create().put(key(1), value(1, 10));

    for (int run = 0; run < 3; run++) {
      assertThat(shareKept(place.reopen().newCache("c").create())).isOne();
    }

    assertThat(place.reopen().newCache("other").create().get(key(1))).isEqualTo(value(1, 10));
    assertThat(place.warnings).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPoolThatIsFullLosesNothingAndGoesOnEvicting(boolean keepsAfterCrash) {
    place.keepsAfterCrash = keepsAfterCrash;
    Engine pool = place.open();
    List<ByteCache> caches =
        List.of(pool.newCache("a").create(), pool.newCache("b").maxSize(2 * MIB).create());
    IntStream.range(0, 100_000)
        .forEach(key -> caches.get(key % 2).put(key(key), value(key, key % 400)));
    List<Long> before = caches.stream().map(cache -> cache.stats().entries()).toList();

    pool = place.reopen();
    ByteCache a = pool.newCache("a").create();
    ByteCache b = pool.newCache("b").maxSize(2 * MIB).create();

    assertThat(List.of(present(a, 0, 100_000), present(b, 0, 100_000))).isEqualTo(before);
    fill(a, 100_000, 200_000, 200);
    assertThat(present(a, 199_900, 200_000)).isEqualTo(100);
    assertThat(place.warnings).isEmpty();
  }

  @Test
  void aCacheThatClosesBeforeItsPoolIsKeptToo() {
    Engine pool = place.open();
    ByteCache first = filled(pool.newCache("c"));

    first.close();
    PoolValidator.validate(pool);
    try (ByteCache second = pool.newCache("c").create()) {
      assertThat(shareKept(second)).isOne();
    }

    assertThatThrownBy(() -> first.get(key(0))).isInstanceOf(IllegalStateException.class);
    assertThat(shareKept(place.reopen().newCache("c").create())).isOne();
    assertThat(place.warnings).isEmpty();
  }

  @Test
  void aCacheThatIsClearedOrLeftOutForOneRunIsGone() {
    Engine pool = place.open();
    filled(pool.newCache("cleared")).clear();
    filled(pool.newCache("left out"));
    place.reopen().newCache("left out").persistent(false).create().put(key(0), value(0, 1));

    pool = place.reopen();

    assertThat(shareKept(pool.newCache("cleared").create())).isZero();
    assertThat(shareKept(pool.newCache("left out").create())).isZero();
  }

  @Test
  void leasedEntriesReadTheirValueAloneAndAreKept() {
    ByteCache cache = filled(place.open().newCache("c"));
    for (int key : List.of(7, 500, KEYS - 1)) {
      try (Lease lease = cache.retain(key(key))) {
        assertThat(lease.size()).isEqualTo(lengthOf(key));
      }
    }

    assertThat(shareKept(place.reopen().newCache("c").create())).isOne();
  }

  @Test
  void theTimeThatTheProcessWasDownCounts() {
    Engine pool = place.open();
    filled(pool.newCache("ttl").ttl(ofMinutes(10)));
    ByteCache idle = pool.newCache("tti").tti(ofMinutes(10)).create();
    fill(idle, 0, 2, 10);
    place.advance(ofMinutes(3));
    idle.get(key(0));
    place.close();
    place.wall.addAndGet(ofMinutes(6).toMillis());

    pool = place.open();
    ByteCache ttl = pool.newCache("ttl").ttl(ofMinutes(10)).create();
    idle = pool.newCache("tti").tti(ofMinutes(10)).create();
    place.advance(ofMillis(59_999));
    assertThat(shareKept(ttl)).isOne();
    place.advance(ofMillis(1));
    pool.expire();

    assertThat(ttl.stats().entries()).isZero();
    assertThat(present(idle, 0, 1)).isOne();
    assertThat(present(idle, 1, 2)).isZero();
  }

  @Test
  void aClockThatWentBackDropsWhatHasADeadlineEvenInALaterRun() {
    Engine pool = place.open();
    filled(pool.newCache("ttl").ttl(ofHours(10)));
    filled(pool.newCache("eternal"));
    place.close();
    place.wall.decrementAndGet();
    place.open();

    pool = place.reopen();

    assertThat(shareKept(pool.newCache("ttl").create())).isZero();
    assertThat(shareKept(pool.newCache("eternal").create())).isOne();
    assertThat(place.warnings).singleElement().asString().contains("the clock has gone back");
  }

  @Test
  void entriesFromBeforeACacheHadALifetimeAreDropped() {
    filled(place.open().newCache("c"));

    assertThat(shareKept(place.reopen().newCache("c").ttl(ofHours(1)).create())).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 64})
  void costsAreKept(int newExtentSize) {
    ByteCache cache = place.open().newCache("c").create();
    IntStream.range(0, 100)
        .forEach(key -> cache.put(key(key), value(key, 1000), key % 2 == 0 ? 1 : 1_000_000));
    place.extentSize = newExtentSize;

    ByteCache again = place.reopen().newCache("c").create();
    IntStream.range(0, 50).forEach(i -> again.evictOne());

    assertThat(IntStream.range(0, 100).filter(key -> again.sizeOf(key(key)) >= 0))
        .hasSize(50)
        .allMatch(key -> key % 2 == 1);
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 30_000, 2_500_000})
  void cachesThatNobodyCreatesGiveUpTheirSpaceFirst(int length) {
    filled(place.open().newCache("forgotten"));
    Engine pool = place.reopen();
    ByteCache cache = pool.newCache("new").create();
    int fit = (int) (5.5 * MIB / (length + 50));

    fill(cache, 0, fit, length);

    assertThat(present(cache, 0, fit)).isEqualTo(fit);
    assertThat(shareKept(pool.newCache("forgotten").create())).isLessThan(1);
    assertThat(place.warnings).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"8.5, 0", "15, 0", "64, 0", "8, 32", "6, 0"})
  void anotherSizeThatHasRoomKeepsEverything(double mebibytes, int extentSize) throws IOException {
    place.size = (long) (8.25 * MIB);
    filled(place.open().newCache("c"));
    place.size = (long) (mebibytes * MIB);
    place.extentSize = extentSize;

    Engine pool = place.reopen();

    assertThat(pool.size()).isEqualTo(place.size);
    assertThat(shareKept(pool.newCache("c").create())).isOne();
    assertThat(Place.filesIn(place.path).stream().mapToLong(file -> file.toFile().length()).sum())
        .isBetween(place.size, place.size + 3 * MIB);
    assertThat(shareKept(place.reopen().newCache("c").create())).isOne();
    assertThat(place.warnings).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 32})
  void aSmallerSizeKeepsWhatFits(int formerMebibytes) {
    place.size = formerMebibytes * MIB;
    fill(place.open().newCache("c").create(), 0, 30_000, 200);
    place.size = 3 * MIB;

    ByteCache cache = place.reopen().newCache("c").create();

    assertThat(cache.stats().poolBytes()).isBetween((long) (2.7 * MIB), 3 * MIB);
    assertThat(
            IntStream.range(0, 30_000)
                .filter(key -> Arrays.equals(cache.get(key(key)), value(key, 200))))
        .hasSize((int) cache.stats().entries());
    assertThat(place.warnings).isEmpty();
  }

  @Test
  void aPoolThatWasResizedWhileItRanIsReopenedAtItsSetting() {
    Engine pool = place.open();
    filled(pool.newCache("c")).close();
    pool.resize(5 * MIB);

    pool = place.reopen();

    assertThat(pool.size()).isEqualTo(8 * MIB);
    assertThat(shareKept(pool.newCache("c").create())).isOne();
    assertThat(place.warnings).isEmpty();
  }

  @Test
  void aSmallerMaximumKeepsWhatFits() {
    fill(place.open().newCache("c").create(), 0, 30_000, 200);

    ByteCache cache = place.reopen().newCache("c").maxSize(MIB).evictable(false).create();

    assertThat(cache.stats().poolBytes()).isBetween((long) (0.9 * MIB), MIB);
  }

  @Test
  void packedEntriesAreKeptUnderAnOrderThatDoesNotPack() {
    filled(place.open().newCache("c"));
    place.eviction = Eviction.LRU;

    assertThat(shareKept(place.reopen().newCache("c").create())).isOne();
  }

  @Test
  void anotherVersionDropsEverything() {
    place.version = "1".repeat(100_000);
    filled(place.open().newCache("c"));
    assertThat(shareKept(place.reopen().newCache("c").create())).isOne();

    place.version += "2";

    assertThat(shareKept(place.reopen().newCache("c").create())).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "true, true, first,",
    "false, false, first, not closed",
    "false, true, first, not closed",
    "true, false, first, not closed",
    "true, true, second, restarted",
    "true, true, '', restarted"
  })
  void aKillKeepsThePoolOnlyIfBothRunsAskAndTheKernelIsTheSame(
      boolean before, boolean after, String boot, String why) throws IOException {
    place.keepsAfterCrash = before;
    filled(place.open().newCache("c"));
    place.kill();
    place.keepsAfterCrash = after;
    place.boot = boot;

    assertThat(shareKept(place.open().newCache("c").create())).isEqualTo(why == null ? 1 : 0);
    assertThat(String.join("", place.warnings)).matches(why == null ? "" : ".*" + why + ".*");
  }

  @Test
  void aKillInTheMiddleOfAClearingCompletesIt() throws Exception {
    place.keepsAfterCrash = true;
    ByteCache cache = filled(place.open().newCache("c"));
    CacheState state = Pools.stateOf(cache);
    long entries = cache.stats().entries();
    // The clearing needs this stripe half way at the latest, and waits for it.
    state.stripes.lock(1);
    var clearer = new Thread(cache::clear);
    clearer.start();
    Path left;
    try {
      while (Arrays.stream(clearer.getStackTrace())
          .noneMatch(frame -> frame.getMethodName().equals("awaitVersion"))) {
        Thread.sleep(1);
      }
      assertThat(state.index.size()).isStrictlyBetween(0L, entries);
      left = place.copyOf(place.path);
    } finally {
      state.stripes.unlock(1);
      clearer.join();
    }
    place.close();
    place.path = left;

    assertThat(shareKept(place.open().newCache("c").create())).isZero();
  }

  @Test
  void aDirectoryWithTheNameOfAChunkThatIsNotNeededIsLeftAlone() throws IOException {
    filled(place.open().newCache("c"));
    Files.createDirectory(place.path.resolve("cistern.00099"));

    assertThat(shareKept(place.reopen().newCache("c").create())).isOne();
  }

  @Test
  void aCacheThatCannotEvictRefusesToReplaceAValueThatAKillWouldLose() {
    place.keepsAfterCrash = true;
    ByteCache cache = place.open().newCache("c").evictable(false).create();
    byte[] old = value(1, 5_000_000);
    cache.put(key(1), old);

    assertThatThrownBy(() -> cache.put(key(1), value(1, old.length, 2)))
        .isInstanceOf(PoolFullException.class)
        .hasMessageContaining("after-crash=keep");

    assertThat(Arrays.equals(cache.get(key(1)), old)).isTrue();
  }

  @Test
  void aCleanCloseSurvivesAReboot() {
    filled(place.open().newCache("c"));
    place.boot = "second";

    assertThat(shareKept(place.reopen().newCache("c").create())).isOne();
  }

  @Test
  void aVolatileRunInTheSameDirectoryDeletesThePool() {
    filled(place.open().newCache("c"));
    place.close();

    Pool.builder().size(MIB).path(place.path).open().close();

    assertThat(shareKept(place.open().newCache("c").create())).isZero();
    assertThat(place.warnings)
        .singleElement()
        .asString()
        .contains("was deleted", "cistern.pool.persistent");
  }

  @Test
  void anInterruptStopsNeitherOpeningNorClosing() {
    Thread.currentThread().interrupt();
    filled(place.open().newCache("c"));

    ByteCache cache = place.reopen().newCache("c").create();

    assertThat(Thread.interrupted()).isTrue();
    assertThat(shareKept(cache)).isOne();
  }
}
