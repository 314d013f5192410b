package io.cistern.examples.readme;

import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.integration.CacheLoader;

/** The README's example: a cache with a lifetime and a loader. */
public final class FirstCache {
  private FirstCache() {}

  record User(long id, String name) {}

  static class UserLoader implements CacheLoader<Long, User> {
    @Override
    public User load(Long id) {
      return new User(id, "user " + id); // ask your database here
    }

    @Override
    public Map<Long, User> loadAll(Iterable<? extends Long> ids) {
      Map<Long, User> users = new HashMap<>();
      ids.forEach(id -> users.put(id, load(id)));
      return users;
    }
  }

  public static void main(String[] arguments) {
    var configuration =
        new CisternConfiguration<Long, User>()
            .setTimeToLive(Duration.ofMinutes(10))
            .setCacheLoaderFactory(UserLoader::new)
            .setReadThrough(true);
    try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
      Cache<Long, User> users = manager.createCache("users", configuration);
      System.out.println(users.get(7L)); // User[id=7, name=user 7]
    }
  }
}
