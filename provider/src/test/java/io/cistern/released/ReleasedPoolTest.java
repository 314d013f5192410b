package io.cistern.released;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.internal.engine.Bytes;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A pool of format 1 opens whole. */
class ReleasedPoolTest {
  @TempDir Path directory;

  @Test
  void everyEntryIsThere() throws IOException {
    try (var zip = new ZipInputStream(getClass().getResourceAsStream("/released/pool-1.zip"))) {
      for (ZipEntry entry; (entry = zip.getNextEntry()) != null; ) {
        // A temporary file is owner-only whatever the umask.
        Path file = Files.write(Files.createTempFile(directory, "file", ""), zip.readAllBytes());
        Files.move(file, directory.resolve(entry.getName()));
      }
    }
    Map<Object, Object> objects = ReleasedPool.objects();

    try (CisternCacheManager manager = ReleasedPool.open(directory)) {
      var cache = manager.createCache("objects", new CisternConfiguration<>());
      assertThat(cache.getAll(objects.keySet())).isEqualTo(objects);
      assertThat(cache).hasSize(objects.size());
      ByteCache timed = manager.pool().newCache("timed").create();
      IntStream.range(0, ReleasedPool.PACKED_KEYS)
          .forEach(key -> assertThat(timed.get(Bytes.key(key))).isEqualTo(Bytes.value(key, 40)));
      ByteCache bytes = manager.pool().newCache("bytes").create();
      bytes.evictOne();

      assertThat(bytes.get(new byte[] {1})).as("the cheapest").isNull();
      IntStream.range(0, 10)
          .filter(key -> key != 1)
          .forEach(
              key ->
                  assertThat(bytes.get(new byte[] {(byte) key}))
                      .isEqualTo(ReleasedPool.bytesOf(key)));
    }
  }
}
