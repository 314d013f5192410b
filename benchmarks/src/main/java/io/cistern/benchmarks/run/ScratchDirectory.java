package io.cistern.benchmarks.run;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** A new owner-only directory, which closing deletes with all that is in it. */
final class ScratchDirectory implements AutoCloseable {
  private final Path path;

  ScratchDirectory(Path parent) throws IOException {
    path = Files.createTempDirectory(parent, "cistern-benchmark");
  }

  Path path() {
    return path;
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> files = Files.walk(path)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
