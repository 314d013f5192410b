package io.cistern.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.cistern.released.ReleasedCaches;
import java.io.IOException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;

/**
 * Records and restores what the released version wrote to Redis. Each line of the file is one Redis
 * string: its URL-encoded name, the milliseconds that it had left or -1, and its bytes in
 * hexadecimal. The README beside the file says how to record it.
 */
final class ReleasedEntries {
  private static final Path FILE = Path.of("src/test/resources/released/entries.txt");

  private ReleasedEntries() {}

  /** Records the file with the Cistern on the class path. The argument is a scratch directory. */
  public static void main(String[] args) throws IOException {
    try (var redis = new RedisServer(Path.of(args[0]));
        CacheManager manager = ReleasedCaches.open(redis.uri())) {
      ReleasedCaches.contents()
          .forEach(
              (name, entries) -> {
                Cache<Object, Object> cache =
                    manager.createCache(name, new MutableConfiguration<>());
                entries.forEach(entry -> cache.put(entry.getKey(), entry.getValue()));
              });
      List<String> lines = new ArrayList<>();
      for (String name : redis.keys("*")) {
        String bytes = HexFormat.of().formatHex(redis.admin().get(name).getBytes(ISO_8859_1));
        String encoded = URLEncoder.encode(name, ISO_8859_1);
        lines.add(encoded + " " + redis.admin().pttl(name) + " " + bytes);
      }
      Files.write(FILE, lines.stream().sorted().toList());
    }
  }

  static void restore(RedisServer redis) throws IOException {
    for (String line : Files.readAllLines(FILE)) {
      String[] parts = line.split(" ", -1);
      String name = URLDecoder.decode(parts[0], ISO_8859_1);
      long millisLeft = Long.parseLong(parts[1]);
      redis.admin().set(name, new String(HexFormat.of().parseHex(parts[2]), ISO_8859_1));
      if (millisLeft >= 0) {
        redis.admin().pexpire(name, millisLeft);
      }
    }
  }
}
