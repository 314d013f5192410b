package io.cistern.redis;

import static io.cistern.redis.Library.fromCache;
import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCache;
import io.cistern.redis.Library.Book;
import io.cistern.redis.Library.Link;
import io.cistern.redis.Library.Note;
import java.net.URI;
import java.net.URL;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.hibernate.Hibernate;
import org.hibernate.LazyInitializationException;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.collection.spi.PersistentCollection;
import org.hibernate.collection.spi.PersistentSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What Hibernate caches beside plain columns, and its entities as values of other caches. */
class HibernateTypesTest {
  @RegisterExtension final Site site = new Site();

  private final Library library = new Library(site);

  @Test
  void hibernatesOwnTypesAreCachedAndWhatCannotBeSharedIsSkipped() throws Exception {
    SessionFactory factory = library.start();
    var note = new Note();
    note.subject = new Book();
    factory.inTransaction(
        session -> List.of(note.subject, note, new Link()).forEach(session::persist));
    Function<Session, Object> byScores =
        session ->
            session
                .createQuery("select id from Note where scores = :s", Long.class)
                .setParameter("s", note.scores)
                .setCacheable(true)
                .getSingleResult();
    Function<Session, Object> byDate =
        session ->
            session
                .createQuery("select id from Note where written = :w", Long.class)
                .setParameter("w", note.written)
                .setCacheable(true)
                .getSingleResult();

    eventually(
        () ->
            assertThat(fromCache(factory, session -> session.find(Note.class, 1L)).subject)
                .isInstanceOf(Book.class));
    eventually(() -> assertThat(fromCache(factory, byScores)).isEqualTo(1L));
    assertThat(site.log).doesNotContain("cannot be shared");
    assertThat(factory.fromSession(byDate)).isEqualTo(1L);

    assertThat(fromCache(factory, session -> session.find(Link.class, 1L)).target).isNull();
    URL target = URI.create("file:/menu").toURL();
    factory.inTransaction(session -> session.find(Link.class, 1L).target = target);
    for (int i = 0; i < 2; i++) {
      assertThat(factory.fromSession(session -> session.find(Link.class, 1L)).target)
          .hasToString("file:/menu");
    }
    assertThat(site.log).contains("cannot be shared", "java.net.URL", "GregorianCalendar");
  }

  /** Has no format of Cistern's, so what it holds goes through Java serialization. */
  private static List<Object> inJavaStream(Object value) {
    return Collections.synchronizedList(new ArrayList<>(List.of(value)));
  }

  @Test
  void anEntityIsAValueWithItsCollectionsLoadedOrNot() {
    SessionFactory factory = library.start();
    factory.inTransaction(session -> session.persist(new Book()));
    Book lazy = factory.fromSession(session -> session.find(Book.class, 1L));
    Book loaded =
        factory.fromSession(
            session -> {
              Book book = session.find(Book.class, 1L);
              Hibernate.initialize(book.tags);
              return book;
            });
    CisternCache<String, List<Object>> cache = site.cache();

    for (Function<Object, List<Object>> wrap :
        List.<Function<Object, List<Object>>>of(List::of, HibernateTypesTest::inJavaStream)) {
      cache.putAll(Map.of("loaded", wrap.apply(loaded), "lazy", wrap.apply(lazy)));

      assertThat(((Book) cache.get("loaded").get(0)).tags)
          .containsExactly("tag")
          .isNotInstanceOf(PersistentCollection.class);
      Set<String> unloaded = ((Book) cache.get("lazy").get(0)).tags;
      assertThat(Hibernate.isInitialized(unloaded)).isFalse();
      assertThatThrownBy(unloaded::size).isInstanceOf(LazyInitializationException.class);
    }
  }

  @Test
  void bytesFromRedisCannotMakeACollectionThatKnowsItsSessionFactory() {
    CisternCache<String, Object> trusting =
        site.cache("cistern.redis.allowed-packages=org.hibernate");
    trusting.put("k", PersistentSet.class);

    assertThat(site.cache().get("k")).isNull();
    assertThat(site.log).contains("PersistentSet is not allowed");
  }
}
