package io.cistern.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.jcache.CisternCachingProvider;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.time.DayOfWeek;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.jpa.HibernatePersistenceProvider;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;

/**
 * A Spring Boot application with a cached method and persistence units, each over a database of its
 * own. It uses only the released API, so it also runs on the released jars, taking orders line by
 * line.
 */
@EnableAutoConfiguration(
    excludeName = {
      "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration",
      "org.springframework.boot.autoconfigure.data.jpa.JpaRepositoriesAutoConfiguration"
    })
@EnableCaching
public class Shop {
  @Entity(name = "Item")
  @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
  static class Item {
    @Id long id;
    String name;
  }

  @Cacheable("labels")
  public String label(String product, DayOfWeek day, @SuppressWarnings("unused") int size) {
    return System.getProperty("shop.label", "new") + " " + product + " " + day;
  }

  @CacheEvict("labels")
  public void relabel(String product, DayOfWeek day, int size) {}

  /** Starts with these units. In each, item 1 and item 2 have the name of the unit's database. */
  static ConfigurableApplicationContext start(
      Properties settings, Map<String, String> databaseByUnit, Class<?>... more) {
    ApplicationContextInitializer<GenericApplicationContext> units =
        context ->
            databaseByUnit.forEach(
                (unit, database) ->
                    context.registerBean(
                        unit,
                        LocalContainerEntityManagerFactoryBean.class,
                        () -> unitOver(database)));
    return new SpringApplicationBuilder(Shop.class)
        .sources(more)
        .web(WebApplicationType.NONE)
        .bannerMode(Banner.Mode.OFF)
        .registerShutdownHook(false)
        .properties(settings)
        .properties("logging.level.root=error")
        .initializers(units)
        .run();
  }

  private static LocalContainerEntityManagerFactoryBean unitOver(String database) {
    var source =
        new DriverManagerDataSource("jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1");
    var sql = new JdbcTemplate(source);
    sql.execute("create table Item (id bigint primary key, name varchar(20))");
    sql.update("insert into Item values (1, ?), (2, ?)", database, database);
    var unit = new LocalContainerEntityManagerFactoryBean();
    unit.setDataSource(source);
    unit.setPersistenceProvider(new HibernatePersistenceProvider());
    unit.setManagedTypes(PersistenceManagedTypes.of(Item.class.getName()));
    unit.setJpaPropertyMap(Map.of("hibernate.cache.use_query_cache", "true"));
    return unit;
  }

  /** Carries out an order such as {@code find 1}, and returns the answer. */
  static String obey(ApplicationContext context, String unit, String order) {
    String[] words = order.split(" ", -1);
    try (EntityManager items =
        context.getBean(unit, EntityManagerFactory.class).createEntityManager()) {
      items.getTransaction().begin();
      String answer = "done";
      switch (words[0]) {
        case "find" -> answer = items.find(Item.class, Long.valueOf(words[1])).name;
        case "rename" -> items.find(Item.class, Long.valueOf(words[1])).name = words[2];
        case "query" ->
            answer =
                items
                    .createQuery("select name from Item where id = :id", String.class)
                    .setParameter("id", Long.valueOf(words[1]))
                    .setHint("org.hibernate.cacheable", true)
                    .getSingleResult();
        case "label" -> answer = context.getBean(Shop.class).label(words[1], DayOfWeek.MONDAY, 1);
        case "relabel" -> context.getBean(Shop.class).relabel(words[1], DayOfWeek.MONDAY, 1);
        case "jar" ->
            answer =
                CisternCachingProvider.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toString();
        default -> throw new IllegalArgumentException(order);
      }
      items.getTransaction().commit();
      return answer;
    }
  }

  public static void main(String[] arguments) {
    try (var context = start(new Properties(), Map.of("entityManagerFactory", "old"))) {
      new BufferedReader(new InputStreamReader(System.in, UTF_8))
          .lines()
          .forEach(
              order -> System.out.println("> " + obey(context, "entityManagerFactory", order)));
    }
  }
}
