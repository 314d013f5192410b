package io.cistern.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import jakarta.annotation.PreDestroy;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import javax.cache.Cache;
import javax.cache.integration.CacheWriter;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.SmartLifecycle;
import org.springframework.jdbc.core.JdbcTemplate;

/** A write-behind cache whose writer needs the application's data source, through a shutdown. */
@Timeout(value = 25, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ShutdownTest {
  private static final List<String> EVENTS = new CopyOnWriteArrayList<>();

  @RegisterExtension final Apps apps = new Apps();
  @RegisterExtension final Warned warned = new Warned();
  private final String url = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";

  /** Made by the application as it goes, so nothing orders it before the data source. */
  static class Notes implements CacheWriter<String, String> {
    final Cache<String, String> cache;
    private final JdbcTemplate jdbc;

    Notes(CisternCacheManager manager, JdbcTemplate jdbc) {
      this.jdbc = jdbc;
      jdbc.execute("create table note(id varchar(10) primary key)");
      cache =
          manager.createCache(
              "notes",
              new CisternConfiguration<String, String>()
                  .setCacheWriterFactory(() -> this)
                  .setWriteThrough(true)
                  .setWriteBehindDelay(Duration.ofHours(1)));
    }

    @Override
    public void write(Cache.Entry<? extends String, ? extends String> entry) {
      LockSupport.parkNanos(50_000_000); // Slow enough to lose a race with the shutdown.
      jdbc.update("merge into note values (?)", entry.getKey());
      EVENTS.add("wrote " + entry.getKey());
    }

    @Override
    public void writeAll(Collection<Cache.Entry<? extends String, ? extends String>> entries) {
      entries.forEach(this::write);
    }

    @Override
    public void delete(Object key) {
      jdbc.update("delete from note where id = ?", key);
    }

    @Override
    public void deleteAll(Collection<?> keys) {
      keys.forEach(this::delete);
    }
  }

  /** Changes the cache when it is stopped, and again when it is destroyed. */
  static class Latecomer implements SmartLifecycle {
    private final Notes notes;
    private boolean running;

    Latecomer(Notes notes) {
      this.notes = notes;
    }

    @Override
    public int getPhase() {
      return Integer.MAX_VALUE / 2; // That of Spring's executors.
    }

    @Override
    public boolean isRunning() {
      return running;
    }

    @Override
    public void start() {
      running = true;
    }

    @Override
    public void stop() {
      running = false;
      EVENTS.add("stopped");
      notes.cache.put("stopped", "");
    }

    @PreDestroy
    void leave() {
      notes.cache.put("destroyed", "");
    }
  }

  /** Stops when a connection factory would. */
  static class Connections implements Lifecycle {
    @Override
    public boolean isRunning() {
      return true;
    }

    @Override
    public void start() {}

    @Override
    public void stop() {
      EVENTS.add("disconnected");
    }
  }

  static class FailsToStart {
    FailsToStart(Notes notes) {
      notes.cache.put("early", "");
      throw new IllegalStateException("No start today");
    }
  }

  @BeforeEach
  void forget() {
    EVENTS.clear();
  }

  private SpringApplicationBuilder app(Class<?>... beans) {
    return Apps.with(Notes.class)
        .sources(beans)
        .properties(
            "spring.autoconfigure.exclude="
                + "org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration,"
                + "org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration",
            "spring.data.jpa.repositories.enabled=false",
            "spring.datasource.url=" + url,
            "spring.datasource.username=sa");
  }

  private List<String> rows() throws SQLException {
    var rows = new ArrayList<String>();
    try (var connection = DriverManager.getConnection(url, "sa", "");
        var result = connection.createStatement().executeQuery("select id from note")) {
      while (result.next()) {
        rows.add(result.getString(1));
      }
    }
    return rows;
  }

  @Test
  void changesFromBeforeAndDuringTheShutdownReachTheDatabase() throws SQLException {
    var context = apps.start(app(Latecomer.class, Connections.class));
    context.getBean(Notes.class).cache.put("before", "");

    context.close();

    assertThat(rows()).containsExactlyInAnyOrder("before", "stopped", "destroyed");
    assertThat(EVENTS)
        .containsExactly(
            "wrote before", "stopped", "wrote stopped", "disconnected", "wrote destroyed");
    assertThat(warned.messages).isEmpty();
  }

  @Test
  void aKeyThatUsesUpTheDeadlineCostsNoOtherKeyItsWrite() throws SQLException {
    var context = apps.start(app(Latecomer.class), "cistern.pool.close-timeout=2s");
    context.getBean(Notes.class).cache.putAll(Map.of("longer than the column", "", "before", ""));

    context.close();

    assertThat(rows()).containsExactlyInAnyOrder("before", "stopped", "destroyed");
    assertThat(warned.messages)
        .filteredOn(message -> message.contains("lost the"))
        .singleElement()
        .asString()
        .contains("'longer than the column'");
  }

  @Test
  void aChangeThatComesAfterTheDataSourceHasClosedIsReportedWithoutAWait() {
    var context = apps.start(app());
    Notes notes = context.getBean(Notes.class);
    var beans = (DefaultListableBeanFactory) context.getBeanFactory();
    beans.registerDisposableBean("afterwards", () -> notes.cache.put("too late", ""));
    beans.registerDependentBean("afterwards", "dataSource");

    context.close();

    assertThat(warned.messages).anyMatch(message -> message.contains("write of key 'too late'"));
  }

  @Test
  void theDrainComesAfterTheWebServerHasStopped() {
    var context =
        apps.start(
            app(WatchesTheServer.class).web(WebApplicationType.SERVLET),
            "server.address=127.0.0.1",
            "server.port=0");
    context.getBean(Notes.class).cache.put("before", "");

    context.close();

    assertThat(EVENTS).containsExactly("the server has stopped", "wrote before");
  }

  /** Stops right after Boot's web server, whichever phase that has. */
  static class WatchesTheServer implements SmartLifecycle {
    private final ConfigurableApplicationContext context;
    private boolean running;

    WatchesTheServer(ConfigurableApplicationContext context) {
      this.context = context;
    }

    private SmartLifecycle server() {
      return context.getBean("webServerStartStop", SmartLifecycle.class);
    }

    @Override
    public int getPhase() {
      return server().getPhase() - 1;
    }

    @Override
    public boolean isRunning() {
      return running;
    }

    @Override
    public void start() {
      running = true;
    }

    @Override
    public void stop() {
      running = false;
      EVENTS.add(server().isRunning() ? "the server runs" : "the server has stopped");
    }
  }

  @Test
  void aSettingThatMatchedNoCacheIsReportedThoughBootHasCutOffTheJdksLog() {
    apps.start("cistern.caches.absent.ttl=1s").close();

    assertThat(warned.messages).singleElement().asString().contains("cistern.caches.absent.ttl");
  }

  @Test
  void aStartThatFailsStillWritesWhatItChanged() throws SQLException {
    assertThatThrownBy(() -> apps.start(app(FailsToStart.class)))
        .hasRootCauseMessage("No start today");

    assertThat(rows()).containsExactly("early");
  }

  @Test
  void aContextThatIsStoppedAndStartedAgainWritesBehindAgain() throws SQLException {
    var context = apps.start(app());
    Cache<String, String> notes = context.getBean(Notes.class).cache;
    notes.put("first", "");

    context.stop();
    context.start();
    notes.put("second", "");

    assertThat(rows()).containsExactly("first");
    context.close();
    assertThat(rows()).containsExactlyInAnyOrder("first", "second");
  }
}
