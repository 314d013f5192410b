package io.cistern.internal.jcache;

import io.cistern.internal.settings.Settings;
import io.cistern.jcache.CisternCachingProvider;
import java.net.URI;
import java.util.Map;
import java.util.Properties;
import java.util.function.LongSupplier;
import javax.cache.CacheManager;

/** Reaches into the provider for the one thing that its API does not offer: another clock. */
public final class ClockedManagers {
  private ClockedManagers() {}

  public static CacheManager open(LongSupplier nanoClock) {
    URI uri = URI.create("cistern:clocked");
    ClassLoader loader = ClockedManagers.class.getClassLoader();
    var none = new Properties();
    var settings = Settings.read(uri, loader, Map.of("CISTERN_POOL_SIZE", "1m"), none, none);
    return new Manager(
        new CisternCachingProvider(),
        uri,
        loader,
        none,
        settings,
        new PoolRegistry(nanoClock),
        closed -> {});
  }
}
