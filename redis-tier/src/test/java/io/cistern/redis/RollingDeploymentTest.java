package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.context.ApplicationContext;

/**
 * A node on the released jars and one on today's classes, with one persistence unit each. They have
 * different databases, so an answer shows which node cached it. {@code .ci/compatibility} builds
 * the jars.
 */
class RollingDeploymentTest {
  private static final Path RELEASED = Path.of("../target/released");
  private static final String UNIT = "entityManagerFactory";

  @RegisterExtension final Site site = new Site();

  private Process oldNode;
  private ApplicationContext newNode;

  private void startOldNode(Properties settings) throws Exception {
    List<String> classPath = new ArrayList<>(List.of(RELEASED + "/*", "target/test-classes"));
    Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
        .filter(
            entry ->
                entry.endsWith(".jar")
                    && !Path.of(entry).getFileName().toString().startsWith("cistern-"))
        .forEach(classPath::add);
    var builder =
        new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    settings.forEach((key, value) -> builder.command().add("-D" + key + "=" + value));
    builder
        .command()
        .addAll(
            List.of(
                "-XX:TieredStopAtLevel=1",
                "-Dshop.label=old",
                "-cp",
                String.join(File.pathSeparator, classPath),
                Shop.class.getName()));
    oldNode = builder.redirectErrorStream(true).start();
    site.own(oldNode::destroyForcibly);
  }

  private String askOld(String order) {
    var printed = new StringBuilder();
    try {
      oldNode.outputWriter(UTF_8).append(order).append('\n').flush();
      for (String line; (line = oldNode.inputReader(UTF_8).readLine()) != null; ) {
        if (line.startsWith("> ")) {
          return line.substring(2);
        }
        printed.append(line).append('\n');
      }
    } catch (IOException e) {
      printed.append(e);
    }
    throw new LinkageError("The old node has ended:\n" + printed);
  }

  private String askNew(String order) {
    return Shop.obey(newNode, UNIT, order);
  }

  @Test
  void oldAndNewNodesReadAndInvalidateEachOthersEntries() throws Exception {
    assumeTrue(
        Files.isDirectory(RELEASED) || Boolean.getBoolean("released.required"),
        "run .ci/compatibility first");
    Properties settings = Site.settings("cistern.redis.uri=" + site.redis().uri());
    startOldNode(settings);
    newNode = site.own(Shop.start(settings, Map.of(UNIT, "new")));
    assertThat(askOld("jar")).contains("released");

    assertThat(List.of(askOld("find 1"), askNew("find 1"))).containsOnly("old");
    assertThat(List.of(askNew("find 2"), askOld("find 2"))).containsOnly("new");
    assertThat(List.of(askOld("label tea"), askNew("label tea"))).containsOnly("old tea MONDAY");
    assertThat(List.of(askNew("label milk"), askOld("label milk"))).containsOnly("new milk MONDAY");

    askNew("rename 1 renamed");
    askOld("rename 2 moved");
    eventually(() -> assertThat(askNew("find 1")).isEqualTo("renamed"));
    eventually(() -> assertThat(askOld("find 1")).isEqualTo("renamed"));
    eventually(() -> assertThat(askOld("find 2")).isEqualTo("moved"));
    eventually(() -> assertThat(askNew("find 2")).isEqualTo("moved"));

    eventually(
        () -> assertThat(List.of(askOld("query 2"), askNew("query 2"))).containsOnly("moved"));
    askNew("rename 2 again");
    eventually(
        () -> assertThat(List.of(askNew("query 2"), askOld("query 2"))).containsOnly("again"));

    askNew("relabel tea");
    askOld("relabel milk");
    eventually(() -> assertThat(askNew("label tea")).startsWith("new"));
    eventually(() -> assertThat(askOld("label milk")).startsWith("old"));
  }
}
