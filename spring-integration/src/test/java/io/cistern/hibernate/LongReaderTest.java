package io.cistern.hibernate;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.hibernate.Model.Author;
import io.cistern.hibernate.Model.Book;
import io.cistern.internal.jcache.ClockedManager;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A repeatable-read transaction that outlasts a soft lock's timeout must not cache what it sees.
 */
class LongReaderTest {
  @RegisterExtension final Databases databases = new Databases();

  private ClockedManager pool;
  private SessionFactory db;

  static Stream<Arguments> regions() {
    return Stream.of("evictable=false", "evictable=true", "ttl=10s", "tti=10s")
        .flatMap(setting -> Stream.of(Arguments.of(setting, true), Arguments.of(setting, false)));
  }

  private void open(String setting, boolean byValue) {
    pool = new ClockedManager("defaults." + setting, "defaults.store-by-value=" + byValue);
    Configuration configuration = Databases.configuration(Model.ENTITIES);
    configuration.getProperties().put("hibernate.javax.cache.cache_manager", pool.manager());
    configuration.setProperty("hibernate.connection.isolation", "REPEATABLE_READ");
    configuration.setProperty("hibernate.cache.auto_evict_collection_cache", "true");
    db = databases.open(configuration);
    db.inTransaction(
        session -> {
          var author = new Author(1, "author");
          session.persist(author);
          session.persist(new Book(1, author));
          session.persist(new Book(2, author));
        });
  }

  @ParameterizedTest(name = "{0}, by value: {1}")
  @MethodSource("regions")
  void aDeletedRowStaysDeleted(String setting, boolean byValue) {
    open(setting, byValue);

    assertOnlyTheLongReaderSeesThePast(
        writer -> writer.remove(writer.find(Book.class, 2L)),
        session -> session.find(Book.class, 2L) != null,
        true,
        false);
  }

  @ParameterizedTest(name = "{0}, by value: {1}")
  @MethodSource("regions")
  void aChangedCollectionStaysChanged(String setting, boolean byValue) {
    open(setting, byValue);

    assertOnlyTheLongReaderSeesThePast(
        writer -> {
          Author author = writer.find(Author.class, 1L);
          var book = new Book(3, author);
          author.books.add(book);
          writer.persist(book);
        },
        session ->
            session.find(Author.class, 1L).books.stream().map(book -> book.id).sorted().toList(),
        List.of(1L, 2L),
        List.of(1L, 2L, 3L));
  }

  @ParameterizedTest(name = "{0}, by value: {1}")
  @MethodSource("regions")
  void anUpdatedRowStaysUpdatedThoughItsEntryExpires(String setting, boolean byValue) {
    open(setting, byValue);

    assertOnlyTheLongReaderSeesThePast(
        writer -> writer.find(Book.class, 2L).title = "new",
        session -> session.find(Book.class, 2L).title,
        "Book 2",
        "new");
  }

  @ParameterizedTest(name = "by value: {0}")
  @ValueSource(booleans = {true, false})
  void aChangeOutlastsTheLossOfItsEntryAndKeepsNoOtherRowOut(boolean byValue) {
    open("evictable=true", byValue);

    db.inTransaction(
        reader -> {
          reader.createNativeQuery("select title from Book", String.class).list();
          db.inTransaction(writer -> writer.remove(writer.find(Book.class, 2L)));
          pool.manager().getCache("books").clear();
          assertThat(reader.find(Book.class, 2L)).isNotNull();
          reader.find(Book.class, 1L);
        });

    assertThat(db.<Book>fromSession(session -> session.find(Book.class, 2L))).isNull();
    assertThat(db.getCache().containsEntity(Book.class, 1L)).isTrue();
  }

  private <T> void assertOnlyTheLongReaderSeesThePast(
      Consumer<Session> change, Function<Session, T> read, T before, T after) {
    db.inTransaction(
        reader -> {
          // H2 takes a table's snapshot when the transaction first reads it.
          reader.createNativeQuery("select title from Book", String.class).list();
          reader
              .createNativeQuery("select title from Book where author_id = 1", String.class)
              .list();
          db.inTransaction(change);

          lookAtEveryEntry();
          pool.advance(ofSeconds(61));
          lookAtEveryEntry();
          pool.advance(ofDays(1));

          assertThat(read.apply(reader)).isEqualTo(before);
        });

    assertThat(db.fromSession(read)).isEqualTo(after);
  }

  /** Under a time to idle, a hit would give an ordinary entry a new deadline. */
  private void lookAtEveryEntry() {
    for (String region : List.of("books", "works")) {
      var cache = pool.manager().getCache(region);
      cache.forEach(entry -> cache.get(entry.getKey()));
    }
  }
}
