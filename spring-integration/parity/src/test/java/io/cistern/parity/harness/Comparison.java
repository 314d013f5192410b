package io.cistern.parity.harness;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import io.cistern.parity.shop.Product;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.function.Executable;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;

/**
 * One application, started once on a stock side and once on the starter. A scenario runs on both,
 * and each result is compared with a stated one, so that no scenario passes by failing twice.
 */
public final class Comparison implements AutoCloseable {
  private static final String NO_DATABASE =
      "spring.autoconfigure.exclude="
          + "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration,"
          + "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration";

  private final Side stock;
  private final Class<?>[] beans;
  private final List<String> settings = new ArrayList<>();
  private final Map<Side, ConfigurableApplicationContext> started = new EnumMap<>(Side.class);
  private boolean database;
  private boolean server;

  /** Uses an application, and returns what it saw. */
  public interface Scenario {
    Object observe(App app) throws Exception;
  }

  @EnableAutoConfiguration
  @AutoConfigurationPackage(basePackageClasses = Product.class)
  @EnableCaching
  @Import({Runs.class, Memo.class})
  static class Main {}

  private Comparison(Side stock, Class<?>... beans) {
    this.stock = stock;
    this.beans = beans;
  }

  public static Comparison with(Side stock, Class<?>... beans) {
    return new Comparison(stock, beans);
  }

  public Comparison settings(String... more) {
    settings.addAll(List.of(more));
    return this;
  }

  public Comparison database() {
    database = true;
    return this;
  }

  public Comparison server() {
    server = true;
    return settings(
        "server.address=127.0.0.1",
        "server.port=0",
        "server.shutdown=immediate",
        "management.endpoints.web.exposure.include=caches");
  }

  /** Asserts that both sides give the expected result. */
  public void agree(Object expected, Scenario scenario) {
    assertAll(gives(stock, expected, scenario), gives(Side.STARTER, expected, scenario));
  }

  /** Asserts what each side gives, and that the manual lists the difference. */
  public void differ(Difference difference, Object onStock, Object onStarter, Scenario scenario) {
    assertThat(onStarter).isNotEqualTo(onStock);
    assertAll(
        gives(stock, onStock, scenario),
        gives(Side.STARTER, onStarter, scenario),
        () -> assertThat(Difference.inTheManual()).contains(difference.title()));
  }

  /** Returns the application on one side, and starts it if this is its first use. */
  public App on(Side side) throws Exception {
    if (!started.containsKey(side)) {
      started.put(side, side.run(this::start));
    }
    return new App(started.get(side));
  }

  private Executable gives(Side side, Object expected, Scenario scenario) {
    return () -> {
      Object observed;
      try {
        App app = on(side);
        app.reset();
        observed = scenario.observe(app);
      } catch (Exception e) {
        throw new AssertionError("[" + side + "] expected " + expected + " but got " + e, e);
      }
      assertThat(observed).as(side.name()).isEqualTo(expected);
    };
  }

  private ConfigurableApplicationContext start() {
    var application =
        new SpringApplicationBuilder(Main.class)
            .sources(beans)
            .initializers(new Side.Initializer())
            .web(server ? WebApplicationType.SERVLET : WebApplicationType.NONE)
            .bannerMode(Banner.Mode.OFF)
            .properties(settings.toArray(String[]::new));
    return (database ? application : application.properties(NO_DATABASE)).run();
  }

  @Override
  public void close() {
    started.values().forEach(ConfigurableApplicationContext::close);
    started.clear();
  }
}
