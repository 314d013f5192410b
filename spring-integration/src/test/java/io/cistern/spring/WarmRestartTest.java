package io.cistern.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cache.annotation.Cacheable;

/** A Boot application that is started again finds the results of its methods. */
@EnabledOnOs(OS.LINUX)
class WarmRestartTest {
  @RegisterExtension final Apps apps = new Apps();
  @TempDir Path directory;

  record Report(String shop, DayOfWeek day, UUID run) {}

  static class Reports {
    @Cacheable("reports")
    public Report find(String shop, DayOfWeek day) {
      return new Report(shop, day, UUID.randomUUID());
    }

    @Cacheable("passing")
    public UUID findPassing() {
      return UUID.randomUUID();
    }
  }

  private <T> T run(String name, Function<Reports, T> use) {
    try (var context =
        apps.start(
            Apps.with(Reports.class),
            "spring.application.name=" + name,
            "cistern.pool.size=4MiB",
            "cistern.pool.persistent=true",
            "cistern.pool.path=" + directory.resolve("pool"),
            "cistern.caches.passing.persistent=false")) {
      return use.apply(context.getBean(Reports.class));
    }
  }

  @Test
  void aVersionThatYamlReadsAsAFractionIsRefused() throws IOException {
    Path yaml = Files.writeString(directory.resolve("settings.yml"), "cistern.pool.version: 1.10");

    assertThatThrownBy(
            () ->
                apps.start(
                    Apps.with(Reports.class), "spring.config.additional-location=" + yaml.toUri()))
        .hasStackTraceContaining("put it in quotes");
  }

  @Test
  void aMethodDoesNotRunAgainUnlessItsCacheIsLeftOut() {
    Function<Reports, List<Object>> calls =
        reports -> List.of(reports.find("north", DayOfWeek.MONDAY), reports.findPassing());

    List<Object> first = run("shop", calls);
    List<Object> second = run("renamed", calls);

    assertThat(second.get(0)).isEqualTo(first.get(0));
    assertThat(second.get(1)).isNotEqualTo(first.get(1));
  }
}
