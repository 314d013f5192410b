package io.cistern.internal.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.util.Optional;

/** Reads the small files by which Linux describes itself. */
public final class LinuxFiles {
  private LinuxFiles() {}

  /** Returns a file's text, or nothing on another system. An interrupt does not stop it. */
  public static Optional<String> read(String path) {
    try (var in = new FileInputStream(path)) {
      return Optional.of(new String(in.readAllBytes(), UTF_8).strip());
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
