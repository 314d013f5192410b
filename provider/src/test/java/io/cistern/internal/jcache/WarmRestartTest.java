package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.config;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.engine.ChildJvm;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolValidator;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCachingProvider;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.util.BitSet;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.integration.CompletionListenerFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What JCache's caches find in a persistent pool. */
@EnabledOnOs(OS.LINUX)
class WarmRestartTest {
  @RegisterExtension final Rig rig = new Rig();
  @TempDir Path directory;

  private Manager manager;

  record Order(long id, List<BigDecimal> prices, DayOfWeek day) {}

  record Shift(String shop, DayOfWeek day) {}

  /** Like Hibernate's keys, it works out its hash once, and stores that. */
  static final class Memo {
    private final Object part;
    private final int hashCode;

    Memo(Object part) {
      this.part = part;
      hashCode = part.hashCode();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Memo memo && memo.part.equals(part);
    }

    @Override
    public int hashCode() {
      return hashCode;
    }
  }

  private Manager restart(ClassLoader loader, String... settings) {
    if (manager != null) {
      PoolValidator.validate((Engine) manager.pool());
      manager.close();
    }
    manager =
        rig.open(
            "cistern:shop",
            loader,
            Stream.concat(
                    Stream.of(
                        "pool.size=4m",
                        "pool.persistent=true",
                        "pool.path=" + directory.resolve("pool")),
                    Stream.of(settings))
                .toArray(String[]::new));
    return manager;
  }

  private Manager restart(String... settings) {
    return restart(getClass().getClassLoader(), settings);
  }

  private CisternCache<Object, Object> cacheAfterRestart(String... settings) {
    return restart(settings).createCache("c", config());
  }

  private CisternCache<Object, Object> cacheIn(Release release, String... settings) {
    return restart(release.loader, settings).createCache("c", config());
  }

  @Test
  void anEntryThatWasPutWhileTheTtlWasTakenAwayDoesNotLiveForEver() {
    var cache = cacheAfterRestart("defaults.ttl=1h");
    cache.put("timed", 1);
    cache.setTimeToLive(null);
    cache.put("eternal", 2);

    assertThat(cacheAfterRestart("defaults.ttl=1h"))
        .map(Cache.Entry::getKey)
        .containsExactly("timed");
  }

  private List<String> warnings() {
    return rig.log.stream()
        .filter(line -> line.getLevel().equals(Level.WARNING))
        .map(LogRecord::getMessage)
        .toList();
  }

  @SuppressWarnings("JavaUtilDate")
  private static Map<Object, Object> samples() {
    Map<Object, Object> entries = new HashMap<>();
    for (int i = 0; i < 5000; i++) {
      DayOfWeek day = DayOfWeek.of(1 + i % 7);
      entries.put(
          i % 2 == 0 ? "key " + i : new Shift("shop " + i, day),
          new Order(i, List.of(BigDecimal.valueOf(i, 2)), day));
    }
    entries.put(DayOfWeek.FRIDAY, new TreeMap<>(Map.of("a", new Date(1))));
    entries.put(List.of(String.class, int.class), BitSet.valueOf(new long[] {5}));
    entries.put(new Memo("text"), "kept");
    return entries;
  }

  /** Stores the samples. Its identity hashes, and the seed of its keys' hashes, are its own. */
  static final class EarlierRun {
    public static void main(String[] arguments) {
      var settings = new Properties();
      settings.putAll(
          Map.of(
              "cistern.pool.size",
              "4m",
              "cistern.pool.persistent",
              "true",
              "cistern.pool.path",
              arguments[0]));
      try (var manager =
          new CisternCachingProvider()
              .getCacheManager(URI.create("cistern:shop"), null, settings)) {
        var cache = manager.createCache("c", config());
        cache.putAll(samples());
        cache.put(new Memo(DayOfWeek.MONDAY), "its hash is this JVM's");
      }
    }
  }

  @Test
  void anotherJvmFindsKeysAndValuesOfEveryKind() throws IOException {
    assertThat(ChildJvm.run(EarlierRun.class, List.of(), directory.resolve("pool").toString()))
        .isEqualTo(ChildJvm.printed(""));
    rig.wallClock.set(System.currentTimeMillis());

    for (int run = 0; run < 2; run++) {
      var cache = cacheAfterRestart();
      assertThat(cache.getAll(samples().keySet())).isEqualTo(samples());
      assertThat(cache.stats().entries()).isEqualTo(samples().size());
    }
    assertThat(warnings()).isEmpty();
  }

  @Test
  void aNewMaxEntriesKeepsThatMany() {
    cacheAfterRestart().putAll(samples());

    var cache = cacheAfterRestart("caches.c.max-entries=3000");

    assertThat(cache.getAll(samples().keySet())).hasSize(3000);
  }

  @Test
  void destroyingACacheDeletesItWhetherOrNotItIsOpen() {
    restart();
    Stream.of("open", "parked", "closed")
        .forEach(name -> manager.createCache(name, config()).put("k", "v"));
    manager.destroyCache("open");
    manager.getCache("closed").close();
    assertThat(manager.createCache("open", config()).get("k")).isNull();

    restart().destroyCache("parked");
    assertThat(manager.createCache("closed", config()).get("k")).isEqualTo("v");

    assertThat(restart().createCache("parked", config()).get("k")).isNull();
    assertThat(manager.createCache("open", config()).get("k")).isNull();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "caches.c.persistent=false",
        "caches.c.store-by-value=false",
        "pool.version=2",
        "pool.persistent=false"
      })
  void aRunThatDoesNotKeepACacheEndsWhatWasKept(String setting) {
    cacheAfterRestart().put("k", "old");

    assertThat(cacheAfterRestart(setting).get("k")).isNull();

    assertThat(cacheAfterRestart().get("k")).isNull();
  }

  @Test
  void managersThatShareAPoolKeepTheirOwnCaches() {
    for (int run = 0; run < 2; run++) {
      var own = cacheAfterRestart();
      try (Manager other =
          rig.open("cistern:other", getClass().getClassLoader(), "pool.name=shop")) {
        var others = other.createCache("c", config());
        assertThat(own.getAndPut("k", DayOfWeek.MONDAY))
            .isEqualTo(run == 0 ? null : DayOfWeek.MONDAY);
        assertThat(others.getAndPut("k", Optional.of(1)))
            .isEqualTo(run == 0 ? null : Optional.of(1));
      }
    }
  }

  @Test
  void twoOpenCachesThatCannotBeToldApartAreNotKept() {
    cacheAfterRestart().put("k", "first");
    try (Manager twin = rig.open("cistern:shop", new ClassLoader() {})) {
      twin.createCache("c", config()).close();
      twin.createCache("c", config()).put("k", "second");
    }

    assertThat(cacheAfterRestart().get("k")).isNull();
    assertThat(warnings()).singleElement().asString().contains("two open caches");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      record V(int a, int b) {}                    | record V(int b, int a) {}
      record V(int a, int b) {}                    | record V(int a, long b) {}
      static class V { int a; V(int x, int y) {} } | static class V { int b; V(int x, int y) {} }
      enum E {A, B} record V(E e) { V(int a, int b) { this(E.A); } } | enum E {B, A} record V(E e) { V(int a, int b) { this(E.A); } }
      static class V implements java.io.Serializable { static final long serialVersionUID = 1; int a; V(int x, int y) {} } | static class V implements java.io.Serializable { static final long serialVersionUID = 1; int a, b; V(int x, int y) {} }
      record V(int a, int b) {}                    | static class V { int a, b; V(int x, int y) {} }
      """)
  void aClassThatHasChangedIsAMissEvenIfItChangesBack(String before, String after)
      throws Exception {
    String rest =
        " record Same(int a) {} public static Object v() { return java.util.List.of(new V(1, 2)); } public static Object same() { return new Same(1); }";
    var first = new Release(directory, before + rest);
    var cache = cacheIn(first);
    cache.putAll(
        Map.of(
            "read",
            first.make("v"),
            "unread",
            first.make("v"),
            first.make("same"),
            first.make("same")));
    assertThat(cacheIn(new Release(directory, before + rest)).get("read")).isNotNull();

    var second = new Release(directory, after + rest);
    cache = cacheIn(second);

    assertThat(cache.get("read")).isNull();
    assertThat(cache.get(second.make("same"))).isEqualTo(second.make("same"));
    assertThat(cacheIn(first).get("unread")).isNull();
  }

  @Test
  void aClassThatWritesItselfChangesWithItsCode() throws Exception {
    String source =
        """
    public static class V implements java.io.Externalizable {
      static final long serialVersionUID = 1;
      public void writeExternal(java.io.ObjectOutput out) throws java.io.IOException { out.writeTYPE(1); }
      public void readExternal(java.io.ObjectInput in) throws java.io.IOException { in.readTYPE(); }
    }
    public static Object v() { return new V(); }""";
    var first = new Release(directory, source.replace("TYPE", "Long"));
    cacheIn(first).put("k", first.make("v"));
    assertThat(cacheIn(first).get("k")).isNotNull();

    assertThat(cacheIn(new Release(directory, source.replace("TYPE", "Double"))).get("k")).isNull();
  }

  @Test
  void aConstantComesBackWithTheValueThatItHad() throws Exception {
    String source =
        "record V(int n) { static final V USUAL = new V(NUMBER); } public static Object v() { return V.USUAL; }";
    var first = new Release(directory, source.replace("NUMBER", "5"));
    cacheIn(first).put("k", first.make("v"));

    assertThat(cacheIn(new Release(directory, source.replace("NUMBER", "50"))).get("k"))
        .hasToString("V[n=5]");
  }

  @Test
  void aCacheThatIsCreatedWhileItsPredecessorClosesFindsItsEntries() {
    var closing = new Rig.Gate();
    class SlowToClose implements ExpiryPolicy, Closeable {
      @Override
      public Duration getExpiryForCreation() {
        return Duration.ETERNAL;
      }

      @Override
      public Duration getExpiryForAccess() {
        return null;
      }

      @Override
      public Duration getExpiryForUpdate() {
        return null;
      }

      @Override
      public void close() {
        closing.pass();
      }
    }
    restart().createCache("c", config().setExpiryPolicyFactory(SlowToClose::new)).put("k", "v");
    Rig.Task<Boolean> closer = Rig.run(manager::close);
    closing.awaitArrival();
    manager = null;

    assertThat(cacheAfterRestart().get("k")).isEqualTo("v");

    closing.open();
    closer.join();
    assertThat(cacheAfterRestart().get("k")).isEqualTo("v");
  }

  @Test
  void anEnumKeyDoesNotFindTheEntryOfTheConstantThatHadItsPlace() throws Exception {
    String rest =
        " public static Object a() { return E.A; } public static Object b() { return E.B; }";
    var first = new Release(directory, "enum E {A, B}" + rest);
    cacheIn(first).put(first.make("a"), "a");

    var second = new Release(directory, "enum E {B, A}" + rest);
    var cache = cacheIn(second);

    assertThat(cache.get(second.make("b"))).isNull();
    assertThat(cache).isEmpty();
  }

  @Test
  void aSerializerWhoseCodeHasChangedStartsEmpty() throws Exception {
    String serializer =
        """
        public static class S implements io.cistern.serial.Serializer<Integer> {
          public Class<Integer> type() { return Integer.class; }
          public void write(Integer value, java.io.OutputStream out) throws java.io.IOException { out.write(value + SHIFT); }
          public Integer read(java.nio.ByteBuffer in, ClassLoader loader) { return in.get() - SHIFT; }
        }""";
    String setting = "caches.c.value-serializer=App$S";
    cacheIn(new Release(directory, serializer.replace("SHIFT", "1")), setting).put("k", 5);
    assertThat(cacheIn(new Release(directory, serializer.replace("SHIFT", "1")), setting).get("k"))
        .isEqualTo(5);

    assertThat(cacheIn(new Release(directory, serializer.replace("SHIFT", "2")), setting).get("k"))
        .isNull();
  }

  @Test
  void otherDeclaredTypesStartEmpty() {
    restart()
        .createCache("c", Rig.<String, String>config().setTypes(String.class, String.class))
        .put("k", "v");

    assertThat(
            restart()
                .createCache("c", Rig.<String, Long>config().setTypes(String.class, Long.class))
                .get("k"))
        .isNull();
  }

  @Test
  void anEntryGoesOnAgeingTowardItsRefresh() {
    var backend = new Backend<String, String>();
    var configuration = backend.loading(key -> "fresh").setRefreshAfter(ofMinutes(10));
    restart();
    rig.advance(ofHours(5));
    manager.createCache("c", configuration).put("k", "old");
    manager.close();
    manager = null;
    rig.wallClock.addAndGet(ofMinutes(9).toMillis());

    var cache = restart().createCache("c", configuration);
    assertThat(cache.get("k")).isEqualTo("old");
    assertThat(backend.calls).isEmpty();
    rig.advance(ofMinutes(1));

    Rig.until(() -> cache.get("k").equals("fresh"));
  }

  @Test
  void onlyWhatTheWriterHasTakenComesBack() throws Exception {
    var backend = new Backend<String, String>();
    var cache =
        restart()
            .createCache(
                "c",
                backend
                    .writing()
                    .setCacheLoaderFactory(() -> backend)
                    .setWriteBehindDelay(ofHours(1)));
    cache.putAll(Map.of("written", "v1", "replaced", "v1"));
    cache.flush();
    backend.onWrite =
        key -> {
          throw new IllegalStateException("The database is down");
        };
    cache.putAll(Map.of("unwritten", "v2", "replaced", "v2", "recalled", "v2"));
    var loaded = new CompletionListenerFuture();
    cache.loadAll(Set.of("recalled"), true, loaded);
    loaded.get();
    Manager failing = manager;
    manager = null;
    rig.outlast(() -> assertThatThrownBy(failing::close).isInstanceOf(CacheException.class));

    assertThat(cacheAfterRestart().getAll(Set.of("written", "replaced", "unwritten", "recalled")))
        .isEqualTo(Map.of("written", "v1"));
    assertThat(warnings()).noneMatch(warning -> warning.contains("damaged"));
  }

  @Test
  void aKillLeavesTheClassesOfAllThatWasPutAndNoUnwrittenChange() throws IOException {
    var backend = new Backend<String, String>();
    cacheAfterRestart("pool.after-crash=keep").putAll(samples());
    manager.createCache("destroyed", config()).put("k", "v");
    manager.destroyCache("destroyed");
    var behind = manager.createCache("behind", backend.writing().setWriteBehindDelay(ofHours(1)));
    behind.put("written", "v");
    behind.flush();
    behind.put("unwritten", "v");
    Path left = Files.createTempDirectory(directory, "killed");
    try (Stream<Path> files = Files.list(directory.resolve("pool"))) {
      for (Path file : files.toList()) {
        Files.copy(file, left.resolve(file.getFileName()));
      }
    }
    behind.flush();

    var cache = cacheAfterRestart("pool.after-crash=keep", "pool.path=" + left);

    assertThat(cache.getAll(samples().keySet())).isEqualTo(samples());
    assertThat(manager.createCache("destroyed", config())).isEmpty();
    assertThat(manager.createCache("behind", config()).getAll(Set.of("written", "unwritten")))
        .containsOnlyKeys("written");
  }

  @Test
  void settingsThatCannotTakeEffectAreReported() {
    rig.open("pool.size=1m", "pool.after-crash=keep", "defaults.persistent=true")
        .createCache("c", config());
    restart("caches.heap.persistent=true").createCache("heap", config().setStoreByValue(false));

    assertThat(warnings())
        .satisfiesExactly(
            warning -> assertThat(warning).contains("cistern.pool.after-crash", "not persistent"),
            warning ->
                assertThat(warning).contains("cistern.defaults.persistent", "not persistent"),
            warning ->
                assertThat(warning).contains("cistern.caches.heap.persistent", "never kept"));
    assertThatThrownBy(() -> rig.open("pool.name=shop", "pool.version=2"))
        .hasMessageContainingAll("cistern.pool.version", "persistent with version none");
    assertThatThrownBy(() -> rig.open("pool.name=new", "pool.persistent=true"))
        .hasMessageContaining("cistern.pool.path");
  }
}
