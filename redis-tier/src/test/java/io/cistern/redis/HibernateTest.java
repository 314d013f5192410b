package io.cistern.redis;

import static io.cistern.redis.Library.fromCache;
import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.redis.Library.Book;
import io.cistern.redis.Library.Stock;
import jakarta.persistence.LockModeType;
import java.time.DayOfWeek;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cache.spi.access.SoftLock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two session factories over one database, as two machines have. */
class HibernateTest {
  private static final String TIMESTAMPS = "cistern:*:default-update-timestamps-region:*";

  @RegisterExtension final Site site = new Site();

  private final Library library = new Library(site);

  private static String title(Session session) {
    return session
        .createQuery("select title from Book where published = :day", String.class)
        .setParameter("day", DayOfWeek.MONDAY)
        .setMaxResults(5)
        .setCacheable(true)
        .getSingleResult();
  }

  private static void retitle(SessionFactory factory) {
    factory.inTransaction(session -> session.find(Book.class, 1L).title = "new");
  }

  /** Leaves a result in the cache that the reader uses. */
  private static void cacheTitle(SessionFactory writer, SessionFactory reader) {
    writer.inTransaction(session -> session.persist(new Book()));
    eventually(() -> assertThat(fromCache(reader, HibernateTest::title)).isEqualTo("old"));
  }

  @Test
  void whatOneNodeLoadsAnotherFindsUntilItChanges() {
    SessionFactory one = library.start();
    SessionFactory other = library.start();
    one.inTransaction(session -> List.of(new Book(), new Stock()).forEach(session::persist));
    List<Function<Session, Object>> reads =
        List.of(
            session -> Set.copyOf(session.find(Book.class, 1L).tags),
            session -> session.bySimpleNaturalId(Book.class).load("i").title,
            session -> session.find(Stock.class, new Stock().place).copies,
            HibernateTest::title);

    for (var read : reads) {
      eventually(
          () -> {
            Object expected = one.fromSession(read);
            assertThat(fromCache(other, read)).isEqualTo(expected);
          });
    }
    assertThat(site.log).containsOnlyOnce("read-write strategy locks only").contains("Stock");

    retitle(one);
    for (var read : List.of(reads.get(1), reads.get(3))) {
      eventually(() -> assertThat(other.fromSession(read)).isEqualTo("new"));
    }
  }

  @Test
  void aSoftLockHasNoDeadlineEvenIfItOvertakesAReadOfTheRow() {
    SessionFactory factory = library.start("cistern.defaults.tti=1h");
    factory.inTransaction(session -> session.persist(new Stock()));
    var duringTheRead = new AtomicReference<Runnable>(() -> {});
    ExpiryPolicy idleForAMinute =
        new ExpiryPolicy() {
          @Override
          public Duration getExpiryForCreation() {
            return Duration.ONE_MINUTE;
          }

          @Override
          public Duration getExpiryForAccess() {
            duringTheRead.getAndSet(() -> {}).run();
            return Duration.ONE_MINUTE;
          }

          @Override
          public Duration getExpiryForUpdate() {
            return Duration.ONE_MINUTE;
          }
        };
    var region =
        site.node()
            .createCache(
                Stock.class.getName(),
                new MutableConfiguration<>().setExpiryPolicyFactory(() -> idleForAMinute));
    duringTheRead.set(
        () ->
            factory.inTransaction(
                session -> session.remove(session.find(Stock.class, new Stock().place))));

    assertThat(region.iterator().next().getValue()).isNotInstanceOf(SoftLock.class);
    factory.inSession(session -> session.find(Stock.class, new Stock().place));

    assertThat(region).singleElement().extracting("value").isInstanceOf(SoftLock.class);
    assertThat(site.redis().keys("*Library*Stock*"))
        .map(site.redis().admin()::pttl)
        .containsExactly(-1L);
  }

  @Test
  void keysComeBackFromIterationAndFindTheirEntries() {
    SessionFactory factory = library.start();
    cacheTitle(factory, factory);
    factory.inTransaction(session -> session.persist(new Stock()));
    CacheManager node = site.node();

    for (String name : List.of("default-query-results-region", Stock.class.getName())) {
      javax.cache.Cache<Object, Object> region =
          node.createCache(name, new MutableConfiguration<>());
      assertThat(region).singleElement().matches(entry -> region.containsKey(entry.getKey()));
    }
  }

  @Test
  void aNativeQueryRunsButItsResultStaysOutOfRedis() {
    SessionFactory one = library.start();
    SessionFactory other = library.start();
    one.inTransaction(session -> session.persist(new Book()));
    Function<Session, Object> read =
        session ->
            session
                .createNativeQuery("select title from Book", String.class)
                .setCacheable(true)
                .getSingleResult();

    assertThat(one.fromSession(read)).isEqualTo("old");
    assertThat(other.fromSession(read)).isEqualTo("old");
    assertThat(site.redis().keys("*query-results*")).isEmpty();

    one.fromSession(HibernateTest::title);
    assertThat(site.redis().keys("*query-results*")).hasSize(1);
  }

  @Test
  void aTimestampThatRedisEvictsLetsNoStaleResultThrough() {
    SessionFactory factory = library.start();
    cacheTitle(factory, factory);
    retitle(factory);

    var admin = site.redis().admin();
    assertThat(admin.del(site.redis().keys(TIMESTAMPS).toArray(String[]::new))).isPositive();

    assertThat(factory.fromSession(HibernateTest::title)).isEqualTo("new");
    assertThat(site.redis().keys(TIMESTAMPS)).isNotEmpty();
  }

  @Test
  void aServerThatComesBackWithOlderTimestampsLetsNoStaleResultThrough() {
    SessionFactory factory = library.start();
    cacheTitle(factory, factory);
    site.redis().admin().save();
    retitle(factory);

    site.redis().close();
    site.redis().start();
    eventually(() -> assertThat(site.log).contains(site.redis().port + " is back"));

    assertThat(site.redis().keys("*default-query-results-region*")).hasSize(1);
    assertThat(factory.fromSession(HibernateTest::title)).isEqualTo("new");
  }

  @Test
  void whileANodeIsCutOffItsLocalResultsAreNotUsedAndItCommitsNothing() {
    Relay relay = site.newRelay();
    SessionFactory one = library.start();
    SessionFactory cutOff =
        library.start(
            relay.setting(),
            "cistern.defaults.shared=false",
            "cistern.caches.*default-update-timestamps-region.shared=true");
    cacheTitle(one, cutOff);

    relay.cut();
    eventually(() -> assertThat(site.log).contains("cannot be reached"));
    assertThatThrownBy(() -> retitle(cutOff)).hasStackTraceContaining("cannot be reached");
    assertThat(one.fromSession(HibernateTest::title)).isEqualTo("old");
    retitle(one);

    assertThat(cutOff.fromSession(HibernateTest::title)).isEqualTo("new");
  }

  @Test
  void sharedResultsWithLocalTimestampsAreRefused() {
    SessionFactory factory =
        library.start("cistern.caches.default-update-timestamps-region.shared=false");
    factory.inTransaction(session -> session.persist(new Book()));

    assertThatThrownBy(() -> factory.fromSession(HibernateTest::title))
        .hasStackTraceContaining("default-update-timestamps-region.shared=true");
  }

  @ParameterizedTest
  @ValueSource(strings = {"fail", "bypass"})
  void anOutageStopsNoLoadAndLeavesNothingToDelete(String whenDown) {
    SessionFactory factory = library.start("cistern.redis.when-down=" + whenDown);
    factory.inTransaction(session -> List.of(new Book(), new Stock()).forEach(session::persist));
    factory.getCache().evictAllRegions();
    site.redis().close();

    factory.inTransaction(
        session -> {
          assertThat(session.bySimpleNaturalId(Book.class).load("i").tags).containsExactly("tag");
          assertThat(session.find(Stock.class, new Stock().place).copies).isEqualTo(2);
          assertThat(title(session)).isEqualTo("old");
        });

    assertThat(Site.linkOf(library.manager.getCache(Book.class.getName())).pendingDeletes())
        .isZero();
    assertThatThrownBy(() -> retitle(factory))
        .as("a timestamp never bypasses")
        .hasStackTraceContaining("Redis at");
    assertThat(factory.fromSession(HibernateTest::title)).isEqualTo("old");
  }

  @Test
  void anOutageStopsNoFindWithALockAndNoRefresh() {
    SessionFactory factory = library.start();
    factory.inTransaction(session -> List.of(new Book(), new Stock()).forEach(session::persist));
    site.redis().close();

    Map.of(Book.class, 1L, Stock.class, new Stock().place)
        .forEach(
            (type, id) ->
                factory.inTransaction(
                    session -> {
                      Object row = session.find(type, id, LockModeType.PESSIMISTIC_READ);
                      session.refresh(row);
                      assertThat(session.find(type, id, LockModeType.PESSIMISTIC_WRITE))
                          .isSameAs(row);
                    }));
  }

  @Test
  void rowsThatChangeWhileRedisIsBypassedAreNotServedOnceItIsBack() {
    Relay relay = site.newRelay();
    String localQueries = "cistern.caches.default-*.shared=false";
    SessionFactory one = library.start(localQueries);
    SessionFactory cutOff =
        library.start(relay.setting(), localQueries, "cistern.redis.when-down=bypass");
    Function<Session, Object> read =
        session ->
            session.find(Book.class, 1L).title
                + session.find(Stock.class, new Stock().place).copies;
    one.inTransaction(session -> List.of(new Book(), new Stock()).forEach(session::persist));
    eventually(() -> assertThat(fromCache(cutOff, read)).isEqualTo("old2"));
    relay.cut();

    retitle(cutOff);
    cutOff.inTransaction(session -> session.find(Stock.class, new Stock().place).copies = 3);
    relay.mend();

    eventually(() -> assertThat(one.fromSession(read)).isEqualTo("new3"));
  }

  @Test
  void twoFactoriesInOneJvmUnderTheSameKeysAreWarnedOf() {
    library.start();
    library.start("cistern.redis.namespace=other");
    assertThat(site.log).doesNotContain("Two session factories");

    library.start();
    assertThat(site.log).contains("Two session factories", "hibernate.cache.region_prefix");
  }
}
