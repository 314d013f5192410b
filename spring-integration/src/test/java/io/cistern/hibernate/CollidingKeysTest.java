package io.cistern.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.hibernate.annotations.CacheConcurrencyStrategy.READ_WRITE;

import io.cistern.hibernate.Model.Author;
import io.cistern.internal.jcache.ClockedManager;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.Cache;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.interceptor.SimpleKey;

/** The warning about equal hash codes sees through the keys that frameworks make. */
class CollidingKeysTest {
  private static final Logger LOGGER = Logger.getLogger("io.cistern.jcache");

  @RegisterExtension final Databases databases = new Databases();

  private final List<String> log = new CopyOnWriteArrayList<>();

  static final class Code implements Serializable {
    private static final long serialVersionUID = 1;
    private final int number;

    Code(int number) {
      this.number = number;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Code code && code.number == number;
    }

    @Override
    public int hashCode() {
      return 31;
    }
  }

  @Embeddable
  record Cell(int aisle, int bin) implements Serializable {}

  @Entity(name = "Parcel")
  @Cache(usage = READ_WRITE, region = "parcels")
  static class Parcel {
    @EmbeddedId Cell cell;
  }

  @BeforeEach
  void listen() {
    LOGGER.setLevel(Level.WARNING); // A Boot application that ran earlier leaves a higher one.
    LOGGER.setFilter(record -> !log.add(record.getMessage()));
  }

  @AfterEach
  void stopListening() {
    LOGGER.setFilter(null);
    LOGGER.setLevel(null);
  }

  private SessionFactory open(boolean byValue, Class<?>... entities) {
    Configuration configuration = Databases.configuration(entities);
    var pool = new ClockedManager("defaults.store-by-value=" + byValue);
    configuration.getProperties().put("hibernate.javax.cache.cache_manager", pool.manager());
    return databases.open(configuration);
  }

  @ParameterizedTest(name = "by value: {0}")
  @ValueSource(booleans = {true, false})
  void manyPagesOfOneQueryGetAdviceOnPaging(boolean byValue) {
    SessionFactory db = open(byValue, Model.ENTITIES);

    for (int page = 0; page < 40; page++) {
      int first = 10 * page;
      db.inSession(
          session ->
              session
                  .createSelectionQuery("from Author order by id", Author.class)
                  .setFirstResult(first)
                  .setMaxResults(10)
                  .setCacheable(true)
                  .list());
    }

    assertThat(log).singleElement().asString().contains("QueryKey", "pages of one query");
  }

  @ParameterizedTest(name = "by value: {0}")
  @ValueSource(booleans = {true, false})
  void anEntityKeyNamesTheEntityWhoseIdIsAtFault(boolean byValue) {
    SessionFactory db = open(byValue, Parcel.class);

    for (int number = 0; number < 40; number++) {
      var parcel = new Parcel();
      parcel.cell = new Cell(number, 37 * (40 - number)); // Hibernate hashes 37 * aisle + bin.
      db.inTransaction(session -> session.persist(parcel));
    }

    assertThat(log)
        .singleElement()
        .asString()
        .contains("'parcels'", "the id of '" + Parcel.class.getName(), "composite id");
  }

  @ParameterizedTest(name = "by value: {0}")
  @ValueSource(booleans = {true, false})
  void aSimpleKeyBlamesTheClassOfItsArgument(boolean byValue) {
    try (var manager = new ClockedManager().manager()) {
      var cache = manager.createCache("c", new MutableConfiguration<>().setStoreByValue(byValue));

      IntStream.range(0, 40).forEach(i -> cache.put(new SimpleKey("en", new Code(i)), i));
    }

    assertThat(log)
        .singleElement()
        .asString()
        .contains("hashCode of '" + Code.class.getName(), "SimpleKey");
  }
}
