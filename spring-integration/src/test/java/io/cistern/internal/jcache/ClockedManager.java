package io.cistern.internal.jcache;

import io.cistern.internal.engine.Engine;
import io.cistern.internal.settings.Settings;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicLong;

/** Reaches into the provider for the one thing that its API does not offer: another clock. */
public final class ClockedManager {
  private final AtomicLong nanos = new AtomicLong();
  private final Manager manager;

  /** Opens a pool of 1 MiB, with further settings such as {@code defaults.ttl=1s}. */
  public ClockedManager(String... settings) {
    var given = new Properties();
    given.setProperty("cistern.pool.size", "1m");
    for (String setting : settings) {
      String[] parts = setting.split("=", 2);
      given.setProperty("cistern." + parts[0], parts[1]);
    }
    URI uri = URI.create("cistern:clocked");
    ClassLoader loader = getClass().getClassLoader();
    manager =
        new Manager(
            new CisternCachingProvider(),
            uri,
            loader,
            given,
            Settings.read(uri, loader, Map.of(), new Properties(), given),
            new PoolRegistry(nanos::get),
            closed -> {});
  }

  public CisternCacheManager manager() {
    return manager;
  }

  /** Moves the clock, and expires what is then due in the pool. */
  public void advance(Duration time) {
    nanos.addAndGet(time.toNanos());
    ((Engine) manager.pool()).expire();
  }
}
