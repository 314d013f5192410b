package io.cistern.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Ties the Java that the manual shows to the sources of this module. */
public final class Snippets {
  private static final Pattern JAVA_BLOCK = Pattern.compile("```java\\R(.*?)```", Pattern.DOTALL);

  private Snippets() {}

  /**
   * Asserts that a page has so many Java blocks, and that each is part of a source file.
   *
   * @param page its path from the project's root
   * @param sourcePackage the package, under {@code io.cistern.examples}, that holds the sources
   */
  public static void assertCompiled(String page, int blocks, String sourcePackage)
      throws IOException {
    StringBuilder sources = new StringBuilder();
    try (Stream<Path> files =
        Files.list(Path.of("src/main/java/io/cistern/examples", sourcePackage))) {
      for (Path file : files.toList()) {
        sources.append(Files.readString(file));
      }
    }
    List<String> snippets =
        JAVA_BLOCK
            .matcher(Files.readString(Path.of("..", page)))
            .results()
            .map(match -> match.group(1))
            .toList();

    assertThat(snippets)
        .hasSize(blocks)
        .allSatisfy(snippet -> assertThat(sources).containsIgnoringWhitespaces(snippet));
  }

  /** Returns what an example prints. */
  public static String outputOf(Consumer<String[]> main) {
    PrintStream original = System.out;
    ByteArrayOutputStream captured = new ByteArrayOutputStream();
    System.setOut(new PrintStream(captured, true, UTF_8));
    try {
      main.accept(new String[0]);
    } finally {
      System.setOut(original);
    }
    return captured.toString(UTF_8).strip();
  }
}
