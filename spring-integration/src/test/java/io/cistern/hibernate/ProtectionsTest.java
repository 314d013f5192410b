package io.cistern.hibernate;

import static io.cistern.hibernate.Databases.fromCache;
import static io.cistern.hibernate.Databases.twice;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.hibernate.Model.Author;
import io.cistern.hibernate.Model.Currency;
import io.cistern.internal.jcache.ClockedManager;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import java.sql.Connection;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The entries whose loss would make Hibernate serve a stale row, under pressure and over time. */
class ProtectionsTest {
  @RegisterExtension final Databases databases = new Databases();

  private ClockedManager pool;
  private SessionFactory db;

  private void open(Consumer<Configuration> more, String... settings) {
    pool = new ClockedManager(settings);
    Configuration configuration = Databases.configuration(Model.ENTITIES);
    configuration.getProperties().put("hibernate.javax.cache.cache_manager", pool.manager());
    more.accept(configuration);
    db = databases.open(configuration);
    db.inTransaction(session -> session.persist(new Author(1, "old")));
  }

  private void open(String... settings) {
    open(configuration -> {}, settings);
  }

  @ParameterizedTest
  @ValueSource(strings = {"adaptive", "lru"})
  void aFloodBetweenAWriteAndAQueryLeavesNoStaleResult(String eviction) {
    // The stale result stays, as one that is in demand would.
    open("pool.eviction=" + eviction, "caches.default-query-results-region.evictable=false");
    assertThat(twice(db, ProtectionsTest::queryName)).isEqualTo("old");
    rename("new");

    flood();

    assertThat(db.fromSession(ProtectionsTest::queryName)).isEqualTo("new");
  }

  @ParameterizedTest
  @ValueSource(strings = {"defaults.ttl=1m", "caches.shop.default-*.tti=1m"})
  void timestampsOutliveTheExpiryThatDefaultsAndPatternsGive(String expiry) {
    open(
        configuration -> configuration.setProperty("hibernate.cache.region_prefix", "shop"),
        expiry,
        "caches.shop.default-query-results-region.ttl=2d");
    assertThat(twice(db, ProtectionsTest::queryName)).isEqualTo("old");
    rename("new");

    pool.advance(ofDays(1));

    assertThat(db.fromSession(ProtectionsTest::queryName)).isEqualTo("new");
  }

  @ParameterizedTest
  @ValueSource(strings = {"pool.eviction=adaptive", "pool.eviction=lru", "defaults.ttl=1s"})
  void aFloodDuringATransactionLetsNoReaderCacheTheOldRow(String setting) {
    open(setting);

    assertNoReaderCachesTheOldRow(this::flood);
  }

  @Test
  void aByReferenceRegionKeepsItsLocksToo() {
    open("caches.authors.store-by-value=false", "caches.authors.max-entries=5");

    assertNoReaderCachesTheOldRow(
        () -> LongStream.range(0, 100).forEach(key -> authors().put(key, "filler")));
    assertThat(authors().stats().entries()).isLessThanOrEqualTo(5);
  }

  @Test
  void readingALockDoesNotShortenItToTheRegionsIdleTime() {
    open("defaults.tti=1s");

    assertNoReaderCachesTheOldRow(() -> db.inSession(session -> session.find(Author.class, 1L)));
  }

  @Test
  void aReadOfTheRowThatALockOvertakesDoesNotShortenTheLock() {
    var duringTheRead = new AtomicReference<Runnable>(() -> {});
    ExpiryPolicy idleForASecond =
        new ExpiryPolicy() {
          @Override
          public Duration getExpiryForCreation() {
            return new Duration(TimeUnit.SECONDS, 1);
          }

          @Override
          public Duration getExpiryForAccess() {
            duringTheRead.getAndSet(() -> {}).run();
            return getExpiryForCreation();
          }

          @Override
          public Duration getExpiryForUpdate() {
            return getExpiryForCreation();
          }
        };
    var region = new MutableConfiguration<>().setExpiryPolicyFactory(() -> idleForASecond);
    open(configuration -> pool.manager().createCache("authors", region));

    db.inTransaction(
        writer -> {
          writer.find(Author.class, 1L).name = "new";
          pool.advance(ofMillis(500)); // Or the read would have no deadline to move.
          duringTheRead.set(writer::flush);
          assertThat(authors().iterator().next().getValue()).isNotInstanceOf(SoftLock.class);

          pool.advance(ofSeconds(59));

          assertThat(authors()).singleElement().extracting("value").isInstanceOf(SoftLock.class);
        });
  }

  /** Looks in the moment between the database's commit and Hibernate's update of the cache. */
  private void assertNoReaderCachesTheOldRow(Runnable pressure) {
    db.inTransaction(
        writer -> {
          writer.find(Author.class, 1L).name = "new";
          writer.flush();

          pressure.run();
          pool.advance(ofSeconds(59));
          assertThat(db.fromSession(ProtectionsTest::findName)).isEqualTo("old");
          writer.doWork(Connection::commit);

          assertThat(db.fromSession(ProtectionsTest::findName)).isEqualTo("new");
        });
    assertThat(fromCache(db, ProtectionsTest::findName)).isEqualTo("new");
  }

  @ParameterizedTest(name = "by value: {0}")
  @ValueSource(booleans = {true, false})
  void theLocksThatDeletesLeaveBehindBecomeEvictableAfterTheirTimeout(boolean byValue) {
    open(
        "pool.eviction=lru",
        "caches.authors.store-by-value=" + byValue,
        byValue ? "caches.authors.max-size=16k" : "caches.authors.max-entries=5");
    db.inTransaction(session -> session.remove(session.find(Author.class, 1L)));

    pool.advance(ofSeconds(59));
    LongStream.range(0, 1000).forEach(key -> authors().put(key, "filler"));
    pool.advance(ofDays(1));
    assertThat(authors()).filteredOn(entry -> entry.getValue() instanceof SoftLock).hasSize(1);

    LongStream.range(1000, 2000).forEach(key -> authors().put(key, "filler"));
    assertThat(authors()).noneMatch(entry -> entry.getValue() instanceof SoftLock);
  }

  @ParameterizedTest
  @ValueSource(strings = {"default", "simple"})
  void theRowThatReplacesALockGetsTheRegionsOwnExpiry(String keys) {
    var fromCreation =
        new MutableConfiguration<>()
            .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(Duration.ONE_HOUR));
    open(
        configuration -> {
          configuration.setProperty("hibernate.cache.keys_factory", keys);
          pool.manager().createCache("authors", fromCreation);
        });
    rename("new");

    pool.advance(ofSeconds(3599));
    assertThat(fromCache(db, ProtectionsTest::findName)).isEqualTo("new");

    pool.advance(ofSeconds(2));
    assertThat(authors()).isEmpty();
  }

  @Test
  void theRowThatReplacesALockIsEternalAndEvictableAgain() {
    open();
    rename("new");

    pool.advance(ofDays(1));
    assertThat(fromCache(db, ProtectionsTest::findName)).isEqualTo("new");

    flood();
    assertThat(authors()).isEmpty();
  }

  @Test
  void aTransactionWhoseLocksDoNotFitFailsAndChangesNothing() {
    open("caches.authors.max-size=16k");
    db.inTransaction(
        session -> LongStream.range(2, 500).forEach(id -> session.persist(new Author(id, "old"))));

    assertThatThrownBy(
            () ->
                db.inTransaction(
                    session ->
                        session
                            .createSelectionQuery("from Author", Author.class)
                            .list()
                            .forEach(author -> author.name = "new")))
        .hasStackTraceContaining("Cache 'authors' has no room")
        .hasStackTraceContaining("max-size");

    assertThat(db.fromSession(ProtectionsTest::findName)).isEqualTo("old");
  }

  @Test
  void referenceEntriesWorkInAByReferenceRegion() {
    open(ProtectionsTest::useReferences, "caches.currencies.store-by-value=false");
    db.inTransaction(session -> session.persist(new Currency()));

    Currency first = twice(db, session -> session.find(Currency.class, "EUR"));
    Currency second = fromCache(db, session -> session.find(Currency.class, "EUR"));

    assertThat(second).isSameAs(first);
  }

  @Test
  void referenceEntriesInAByValueRegionFailNamingTheSetting() {
    open(ProtectionsTest::useReferences);

    assertThatThrownBy(() -> db.inTransaction(session -> session.persist(new Currency())))
        .hasStackTraceContaining("hibernate.cache.use_reference_entries")
        .hasStackTraceContaining("cistern.caches.currencies.store-by-value=false");
  }

  private static void useReferences(Configuration configuration) {
    configuration.setProperty("hibernate.cache.use_reference_entries", "true");
  }

  /** Entries in demand, and ever new ones: a mere scan would not get past the eviction policy. */
  private void flood() {
    Cache<Integer, byte[]> neighbour =
        pool.manager().createCache("neighbour", new CisternConfiguration<>());
    var random = new SplittableRandom(1);
    for (int request = 0; request < 200_000; request++) {
      int key = request / 10 + random.nextInt(1_000);
      if (neighbour.get(key) == null) {
        neighbour.put(key, new byte[1000]);
      }
    }
  }

  private CisternCache<Object, Object> authors() {
    return (CisternCache<Object, Object>) pool.manager().getCache("authors");
  }

  private void rename(String name) {
    db.inTransaction(session -> session.find(Author.class, 1L).name = name);
  }

  private static String findName(Session session) {
    return session.find(Author.class, 1L).name;
  }

  private static String queryName(Session session) {
    return session
        .createSelectionQuery("select name from Author", String.class)
        .setCacheable(true)
        .getSingleResult();
  }
}
