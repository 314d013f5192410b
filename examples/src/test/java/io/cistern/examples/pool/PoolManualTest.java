package io.cistern.examples.pool;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.Pool;
import io.cistern.examples.Snippets;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Keeps {@code docs/pool.md} true. */
class PoolManualTest {
  private static final byte[] KEY = {1};

  @Test
  void everySnippetIsCompiledSource() throws IOException {
    Snippets.assertCompiled("docs/pool.md", 7, "pool");
  }

  @Test
  void theFirstExamplePrintsWhatItsCommentSays() {
    assertThat(Snippets.outputOf(FirstByteCache::main)).isEqualTo("world");
  }

  @Test
  void theSecondLevelSparesASecondRendering(@TempDir Path directory) {
    AtomicInteger rendered = new AtomicInteger();
    try (Pool ram = Pool.builder().size(1 << 20).open();
        Pool disk = Pool.builder().size(8 << 20).path(directory).open()) {
      ByteCache cache =
          PoolTour.twoLevels(
              ram,
              disk,
              key -> {
                rendered.incrementAndGet();
                return Arrays.copyOf(key, 100_000);
              });
      for (int i = 0; i < 100; i++) {
        assertThat(cache.get(new byte[] {(byte) (i % 50)})).startsWith(i % 50).hasSize(100_000);
      }
      assertThat(cache.stats().evictions()).isPositive();
      assertThat(rendered).hasValue(50);
    }
  }

  @Test
  void theOtherSnippetsDoWhatThePageSays() throws IOException {
    try (Pool pool = PoolTour.elastic()) {
      ByteCache cache = pool.newCache("cache").create();
      assertThat(PoolTour.count(cache, KEY) + PoolTour.count(cache, KEY)).isEqualTo(1 + 2);

      PoolTour.keep(cache, KEY, key -> "open".getBytes(US_ASCII));
      assertThat(PoolTour.claim(cache, KEY)).isTrue();
      assertThat(PoolTour.claim(cache, KEY)).isFalse();

      ByteArrayOutputStream client = new ByteArrayOutputStream();
      assertThat(PoolTour.send(cache, KEY, Channels.newChannel(client))).isTrue();
      assertThat(client.toString(US_ASCII)).isEqualTo("taken");
    }
  }
}
