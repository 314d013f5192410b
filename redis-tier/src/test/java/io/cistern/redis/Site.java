package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A test's servers and nodes, which end with it. Skips the test if Redis is not installed. */
final class Site implements BeforeEachCallback, AfterEachCallback {
  private static final AtomicBoolean TOLD = new AtomicBoolean();
  private static final Logger LOGGER = Logger.getLogger("io.cistern");

  /** All that Cistern has logged during the test, with its stack traces. */
  @SuppressWarnings("JdkObsolete") // Several threads write to it.
  final StringBuffer log = new StringBuffer();

  private final List<AutoCloseable> open = new ArrayList<>();
  private final Handler recorder =
      new Handler() {
        @Override
        public void publish(LogRecord record) {
          log.append(new SimpleFormatter().format(record));
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };

  private Path directory;
  private RedisServer redis;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    if (!RedisServer.isInstalled()) {
      assertThat(Boolean.getBoolean("redis.required")).as("redis-server is missing").isFalse();
      if (!TOLD.getAndSet(true)) {
        System.err.println("No redis-server is on the PATH: the tests that need one are skipped.");
      }
      Assumptions.abort("no redis-server is on the PATH");
    }
    directory = Files.createTempDirectory("cistern-redis");
    LOGGER.setLevel(Level.INFO); // An application of an earlier test may have raised it for all.
    LOGGER.addHandler(recorder);
    LOGGER.setUseParentHandlers(false);
  }

  /** Returns the server that nodes use unless told otherwise. */
  RedisServer redis() {
    if (redis == null) {
      redis = newServer();
    }
    return redis;
  }

  RedisServer newServer(String... options) {
    return own(new RedisServer(newDirectory(), options));
  }

  Path newDirectory() {
    try {
      return Files.createTempDirectory(directory, "server");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Relay newRelay() {
    return own(new Relay(redis().port));
  }

  <T extends AutoCloseable> T own(T resource) {
    open.add(resource);
    return resource;
  }

  /** Returns a manager with a pool and connections of its own, whose caches are all shared. */
  CacheManager node(String... settings) {
    Properties properties = settings(settings);
    if (!properties.containsKey("cistern.redis.uri")) {
      properties.setProperty("cistern.redis.uri", redis().uri());
    }
    return own(open(properties));
  }

  static CacheManager open(Properties properties) {
    URI name = URI.create("cistern:" + UUID.randomUUID());
    return new CisternCachingProvider().getCacheManager(name, null, properties);
  }

  /** The timeout is long, so that a busy machine is not taken for an outage. */
  static Properties settings(String... settings) {
    var properties = new Properties();
    properties.setProperty("cistern.pool.size", "4MiB");
    properties.setProperty("cistern.defaults.shared", "true");
    properties.setProperty("cistern.redis.timeout", "60s");
    properties.setProperty("cistern.redis.allowed-packages", "io.cistern.redis");
    for (String setting : settings) {
      properties.setProperty(setting.split("=", 2)[0], setting.split("=", 2)[1]);
    }
    return properties;
  }

  /** Returns the cache named "c" of a new node. */
  <K, V> CisternCache<K, V> cache(String... settings) {
    return cache(new CisternConfiguration<>(), settings);
  }

  <K, V> CisternCache<K, V> cache(CisternConfiguration<K, V> configuration, String... settings) {
    return (CisternCache<K, V>) node(settings).createCache("c", configuration);
  }

  static RemoteLink.Status linkOf(Cache<?, ?> cache) {
    return cache.unwrap(HostedCache.class).link().status();
  }

  /** Reads until the value comes from the node's own pool. */
  static <K, V> void awaitCopy(CisternCache<K, V> cache, K key, V expected) {
    eventually(
        () -> {
          long hits = cache.stats().hits();
          assertThat(cache.get(key)).isEqualTo(expected);
          assertThat(cache.stats().hits()).isGreaterThan(hits);
        });
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    Collections.reverse(open);
    for (AutoCloseable resource : open) {
      resource.close();
    }
    LOGGER.removeHandler(recorder);
    LOGGER.setUseParentHandlers(true);
    if (context.getExecutionException().isPresent()) {
      System.err.print(log);
    }
    if (directory != null) {
      try (Stream<Path> files = Files.walk(directory)) {
        files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
      }
    }
  }
}
