package io.cistern.examples.demo;

import java.io.IOException;
import java.io.PrintStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import javax.cache.Caching;

/** Starts twice on one persistent pool, and serves the same kind of requests each time. */
final class Restarts {
  private static final int PRODUCTS = 50_000;

  /** What the first requests after a start came to. */
  record Start(long entriesFound, double hitPercent, long loads) {}

  private Restarts() {}

  /** Returns the cold start and the warm one. */
  static List<Start> run(PrintStream out) throws IOException {
    Path directory = Files.createTempDirectory("cistern-demo");
    try {
      out.printf(
          "%nA persistent pool is closed and opened again. The first %d requests after each start:%n%n",
          PRODUCTS);
      List<Start> starts = List.of(start(directory, 1), start(directory, 2));
      out.printf(
          "%-6s %14s %10s %19s%n", "start", "entries found", "hit ratio", "loads from source");
      for (int i = 0; i < starts.size(); i++) {
        Start start = starts.get(i);
        out.print(
            String.format(
                Locale.ROOT,
                "%-6s %,14d %9.1f%% %,19d%n",
                i == 0 ? "cold" : "warm",
                start.entriesFound(),
                start.hitPercent(),
                start.loads()));
      }
      return starts;
    } finally {
      try (Stream<Path> files = Files.list(directory)) {
        for (Path file : files.toList()) {
          Files.delete(file);
        }
      }
      Files.delete(directory);
    }
  }

  private static Start start(Path directory, long seed) {
    Properties settings = new Properties();
    settings.setProperty("cistern.pool.size", "16MiB");
    settings.setProperty("cistern.pool.path", directory.toString());
    settings.setProperty("cistern.pool.persistent", "true");
    try (CacheManager manager =
        Caching.getCachingProvider()
            .getCacheManager(URI.create("cistern:restart"), null, settings)) {
      var products = new Tenant<>(manager, "products", String.class, id -> "Product " + id);
      long found = products.summary().stats().entries();
      LongStream firstRequests = new SplittableRandom(seed).longs(PRODUCTS, 0, PRODUCTS);
      firstRequests.forEach(products::request);
      Tenant.Summary early = products.summary();
      // The application then runs for long enough to have read every product.
      LongStream.range(0, PRODUCTS).forEach(products::request);
      return new Start(found, early.hitPercent(), early.stats().misses());
    }
  }
}
