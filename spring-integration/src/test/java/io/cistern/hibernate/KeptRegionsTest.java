package io.cistern.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.hibernate.Model.Author;
import io.cistern.jcache.CisternCachingProvider;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Entities and collections survive a restart under a version, and query results never do. */
@EnabledOnOs(OS.LINUX)
class KeptRegionsTest {
  @TempDir Path directory;

  private final String url = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";

  /** Starts Hibernate and its pool, and returns the statements that a find and a query sent. */
  private List<Long> run(String version, boolean regionsExistFirst, boolean isFirst)
      throws IOException {
    Path settings =
        Files.writeString(
            directory.resolve("cistern.properties"),
            """
        cistern.pool.name=kept
        cistern.pool.size=4MiB
        cistern.pool.persistent=true
        cistern.pool.path=%s
        cistern.pool.version=%s
        """
                .formatted(directory.resolve("pool"), version));
    try (CacheManager manager =
        new CisternCachingProvider().getCacheManager(settings.toUri(), null)) {
      if (regionsExistFirst) {
        Stream.of(
                "authors",
                "tags",
                "default-query-results-region",
                "default-update-timestamps-region")
            .forEach(name -> manager.createCache(name, new MutableConfiguration<>()));
      }
      Configuration configuration =
          Databases.configuration(Model.ENTITIES)
              .setProperty("hibernate.connection.url", url)
              .setProperty("hibernate.hbm2ddl.auto", isFirst ? "create" : "none");
      configuration.getProperties().put("hibernate.javax.cache.cache_manager", manager);
      try (SessionFactory db = configuration.buildSessionFactory()) {
        if (isFirst) {
          var author = new Author(1, "Thoreau");
          author.tags.add("nature");
          db.inTransaction(session -> session.persist(author));
        }
        return List.of(
            statements(
                db,
                session ->
                    assertThat(session.find(Author.class, 1L).tags).containsExactly("nature")),
            statements(
                db,
                session ->
                    assertThat(
                            session
                                .createQuery("select name from Author", String.class)
                                .setCacheable(true)
                                .list())
                        .containsExactly("Thoreau")));
      }
    }
  }

  private static long statements(SessionFactory db, Consumer<Session> read) {
    long before = db.getStatistics().getPrepareStatementCount();
    db.inSession(read);
    return db.getStatistics().getPrepareStatementCount() - before;
  }

  @ParameterizedTest
  @CsvSource({
    "7, 7, false, 0",
    "7, 7, true, 0",
    "7, 8, false, 2",
    "none, none, false, 2",
    "none, none, true, 2"
  })
  void rowsAreKeptOnlyUnderOneVersion(
      String before, String after, boolean regionsExistFirst, long statementsOfFind)
      throws IOException {
    run(before, regionsExistFirst, true);

    assertThat(run(after, regionsExistFirst, false)).containsExactly(statementsOfFind, 1L);
  }
}
