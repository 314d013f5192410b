package io.cistern.internal.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;

/** One version of an application's classes, compiled for a test and in a loader of its own. */
final class Release {
  final ClassLoader loader;

  /** Compiles types that are nested in one class, {@code App}. */
  Release(Path parent, String types) throws IOException {
    Path directory = Files.createTempDirectory(parent, "release");
    Path source =
        Files.writeString(directory.resolve("App.java"), "public class App { " + types + " }");
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(
                null,
                null,
                null,
                "-proc:none",
                "-cp",
                System.getProperty("java.class.path"),
                source.toString());
    assertThat(status).isZero();
    loader = new URLClassLoader(new URL[] {directory.toUri().toURL()}, getClass().getClassLoader());
  }

  /** Returns the result of the static method of {@code App} that has this name. */
  Object make(String method) throws ReflectiveOperationException {
    return loader.loadClass("App").getMethod(method).invoke(null);
  }
}
