package io.cistern.examples.demo;

import com.google.errorprone.annotations.FormatMethod;
import io.cistern.Pool;
import io.cistern.examples.demo.Tenant.Summary;
import io.cistern.jcache.CisternCacheManager;
import java.io.IOException;
import java.io.PrintStream;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import javax.cache.CacheManager;
import javax.cache.Caching;

/** Three caches of small, middling and large values compete for one pool larger than the heap. */
public final class Demo {
  private static final double MIB = 1 << 20;
  private static final int PROGRESS_LINES = 10;

  private final PrintStream out;
  private final Pool pool;
  private final List<Tenant<?>> tenants;
  private long done;

  private record Product(long id, String name, BigDecimal price, List<String> tags) {
    Product(long id) {
      this(id, "Product " + id, BigDecimal.valueOf(id & 0xFFFF, 2), List.of("new", "in stock"));
    }
  }

  private Demo(CacheManager manager, PrintStream out) {
    this.out = out;
    pool = manager.unwrap(CisternCacheManager.class).pool();
    tenants =
        List.of(
            new Tenant<>(manager, "products", Product.class, Product::new),
            new Tenant<>(manager, "pages", String.class, id -> ("<p>" + id + "</p>").repeat(150)),
            new Tenant<>(manager, "images", byte[].class, id -> new byte[16 << 10]));
  }

  public static void main(String[] arguments) throws IOException {
    Path page = Files.createDirectories(Path.of("target")).resolve("cistern.html");
    run(Requests.chosen(), "256MiB", page, System.out);
    Restarts.run(System.out);
  }

  static List<Summary> run(Requests requests, String poolSize, Path page, PrintStream out)
      throws IOException {
    Properties settings = new Properties();
    settings.setProperty("cistern.pool.size", poolSize);
    try (CacheManager manager =
        Caching.getCachingProvider().getCacheManager(URI.create("cistern:demo"), null, settings)) {
      Demo demo = new Demo(manager, out);
      demo.play(requests);
      List<Summary> summaries = demo.tenants.stream().map(Tenant::summary).toList();
      demo.printTable(summaries);
      demo.printHeap();
      demo.pool.writeReport(page);
      demo.print("%nHow big should the pool be? Open %s%n", page.toAbsolutePath());
      return summaries;
    }
  }

  private void play(Requests requests) throws IOException {
    long count = requests.count();
    print(
        "%,d requests from %s, over %d caches in one pool of %.0f MiB%n%n",
        count, requests, tenants.size(), pool.size() / MIB);
    requests.forEach(
        key -> {
          // A key always goes to the same cache.
          tenants.get(Math.floorMod(key, tenants.size())).request(key);
          done++;
          if (done * PROGRESS_LINES / count > (done - 1) * PROGRESS_LINES / count) {
            var stats = pool.stats();
            print(
                "%4d%%  %,9d entries  %6.1f MiB  %,9d evictions%n",
                100 * done / count, stats.entries(), stats.poolBytes() / MIB, stats.evictions());
          }
        });
  }

  private void printTable(List<Summary> summaries) {
    print(
        "%n%-9s %11s %10s %9s %13s %10s %11s%n",
        "cache", "requests", "hit ratio", "entries", "bytes", "evictions", "requests/s");
    for (Summary each : summaries) {
      print(
          "%-9s %,11d %9.1f%% %,9d %,13d %,10d %,11.0f%n",
          each.name(),
          each.requests(),
          each.hitPercent(),
          each.stats().entries(),
          each.stats().poolBytes(),
          each.evictions(),
          each.requests() == 0 ? 0 : each.requests() / each.seconds());
    }
    print(
        "%nRequests a second are one thread's, with the loads and evictions that misses cause.%n");
  }

  private void printHeap() {
    System.gc();
    print(
        "The caches hold %.1f MiB. The heap holds %.1f MiB, and is limited to %.0f MiB.%n",
        pool.stats().poolBytes() / MIB,
        ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / MIB,
        Runtime.getRuntime().maxMemory() / MIB);
  }

  @FormatMethod
  private void print(String format, Object... arguments) {
    out.print(String.format(Locale.ROOT, format, arguments));
  }
}
