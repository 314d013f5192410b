package io.cistern.redis;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.persistence.Column;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import java.io.Serializable;
import java.net.URL;
import java.time.DayOfWeek;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.HashSet;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.Any;
import org.hibernate.annotations.AnyDiscriminatorValue;
import org.hibernate.annotations.AnyKeyJavaClass;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.hibernate.cfg.Configuration;

/** A database with cached entities, and session factories over it that each are a node. */
final class Library {
  private final Site site;
  private final String database = "jdbc:h2:mem:" + UUID.randomUUID();

  /** That of the factory that was started last. */
  CacheManager manager;

  Library(Site site) {
    this.site = site;
  }

  @Entity(name = "Book")
  @NaturalIdCache
  @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
  static class Book {
    @Id long id = 1;
    @NaturalId String isbn = "i";
    String title = "old";
    DayOfWeek published = DayOfWeek.MONDAY;

    @ElementCollection
    @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
    Set<String> tags = new HashSet<>(Set.of("tag"));
  }

  @Embeddable
  record Place(String town, DayOfWeek opens) implements Serializable {}

  @Entity(name = "Stock")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  static class Stock {
    @EmbeddedId Place place = new Place("north", DayOfWeek.MONDAY);
    int copies = 2;
  }

  @Entity(name = "Note")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  static class Note {
    @Id long id = 1;
    Calendar written = new GregorianCalendar(2020, Calendar.MAY, 1);
    double[] scores = {0.5};

    @Any
    @AnyKeyJavaClass(Long.class)
    @AnyDiscriminatorValue(discriminator = "book", entity = Book.class)
    @Column(name = "kind")
    @JoinColumn(name = "subject")
    Object subject;
  }

  @Entity(name = "Link")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  static class Link {
    @Id long id = 1;
    URL target;
  }

  SessionFactory start(String... settings) {
    var configuration =
        new Configuration()
            .addAnnotatedClass(Book.class)
            .addAnnotatedClass(Stock.class)
            .addAnnotatedClass(Note.class)
            .addAnnotatedClass(Link.class)
            .setProperty("hibernate.cache.region.factory_class", "jcache")
            .setProperty("hibernate.cache.use_query_cache", "true")
            .setProperty("hibernate.connection.url", database)
            .setProperty("hibernate.hbm2ddl.auto", "update")
            .setProperty("hibernate.generate_statistics", "true");
    manager =
        site.node(
            Stream.concat(
                    Stream.of("cistern.redis.allowed-packages=none.at.all"), Stream.of(settings))
                .toArray(String[]::new));
    configuration.getProperties().put("hibernate.javax.cache.cache_manager", manager);
    return site.own(configuration.buildSessionFactory());
  }

  static <T> T fromCache(SessionFactory factory, Function<Session, T> read) {
    long before = factory.getStatistics().getPrepareStatementCount();
    T result = factory.fromSession(read);
    assertThat(factory.getStatistics().getPrepareStatementCount())
        .as("statements")
        .isEqualTo(before);
    return result;
  }
}
