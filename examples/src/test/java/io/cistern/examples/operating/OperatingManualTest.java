package io.cistern.examples.operating;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.examples.Snippets;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import javax.cache.CacheManager;
import javax.cache.Caching;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OperatingManualTest {
  @Test
  void everySnippetIsCompiledSource() throws IOException {
    Snippets.assertCompiled("docs/operating.md", 2, "operating");
    Snippets.assertCompiled("docs/configuration.md", 1, "operating");
  }

  @Test
  void thePageShowsWhatTheSnippetsHaveChanged(@TempDir Path directory) throws IOException {
    try (CacheManager manager =
        Caching.getCachingProvider().getCacheManager(URI.create("cistern:operating"), null)) {
      Operations.createNames(manager);
      Operations.tighten(manager);
      Operations.report(manager, directory.resolve("page.html"));
    }

    assertThat(directory.resolve("page.html"))
        .content()
        .contains("ttl = 1 min", "max-size = 16 MiB");
  }
}
