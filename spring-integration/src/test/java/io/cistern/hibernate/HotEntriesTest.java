package io.cistern.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.hibernate.Model.Author;
import io.cistern.hibernate.Model.Book;
import io.cistern.hibernate.Model.Place;
import io.cistern.hibernate.Model.Stock;
import io.cistern.jcache.CisternCache;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Caching;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Hibernate's entries become hot, and no session sees what another does to its own objects. */
class HotEntriesTest {
  @RegisterExtension final Databases databases = new Databases();

  private SessionFactory db;

  @BeforeEach
  void fill() {
    db = databases.open(Databases.configuration(Model.ENTITIES));
    db.inTransaction(
        session -> {
          var author = new Author(1, "Thoreau");
          author.tags.add("nature");
          session.persist(author);
          session.persist(new Book(1, author));
          var stock = new Stock();
          stock.place = new Place("north", "top");
          session.persist(stock);
        });
  }

  private void readOften(Consumer<Session> read) {
    IntStream.range(0, 1000).forEach(i -> db.inSession(read));
  }

  private static long hotHits(String region) {
    return Caching.getCachingProvider()
        .getCacheManager()
        .getCache(region)
        .unwrap(CisternCache.class)
        .stats()
        .hotHits();
  }

  @Test
  void entitiesAndCollectionsAreHotAndFollowOnlyWhatIsCommitted() {
    readOften(
        session -> {
          Author author = session.find(Author.class, 1L);
          assertThat(author.name).isEqualTo("Thoreau");
          assertThat(author.tags).containsExactly("nature");
          author.name = "never saved";
          author.tags.add("never saved");
          assertThat(session.find(Stock.class, new Place("north", "top")).copies++).isZero();
        });
    assertThat(Stream.of("authors", "tags", "stock")).allMatch(region -> hotHits(region) > 0);

    db.inTransaction(
        session -> {
          Author author = session.find(Author.class, 1L);
          author.name = "Emerson";
          author.tags.add("essays");
        });

    readOften(
        session -> {
          assertThat(session.find(Author.class, 1L).name).isEqualTo("Emerson");
          assertThat(session.find(Author.class, 1L).tags).containsOnly("nature", "essays");
        });
  }

  @Test
  void anEntityWithAnArrayIsNotShared() {
    readOften(session -> assertThat(session.find(Book.class, 1L).cover[0]++).isEqualTo((byte) 1));

    assertThat(hotHits("books")).isZero();
  }

  @Test
  void aQuerysResultIsHotUntilItsTableChanges() {
    Function<Session, List<Object[]>> rows =
        session ->
            session
                .createQuery("select id, name from Author", Object[].class)
                .setCacheable(true)
                .getResultList();
    readOften(
        session -> {
          List<Object[]> result = rows.apply(session);
          assertThat(result).containsExactly(new Object[] {1L, "Thoreau"});
          result.get(0)[1] = "changed by its caller";
          result.clear();
        });
    assertThat(hotHits("default-query-results-region")).isPositive();

    db.inTransaction(session -> session.find(Author.class, 1L).name = "Emerson");

    assertThat(db.fromSession(rows)).containsExactly(new Object[] {1L, "Emerson"});
  }
}
