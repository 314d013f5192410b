package io.cistern.released;

import java.util.Collection;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;

/** A loader and writer that does nothing, for the settings that apply only where there is one. */
final class NoDatabase implements CacheLoader<String, String>, CacheWriter<String, String> {
  @Override
  public String load(String key) {
    return null;
  }

  @Override
  public Map<String, String> loadAll(Iterable<? extends String> keys) {
    return Map.of();
  }

  @Override
  public void write(Cache.Entry<? extends String, ? extends String> entry) {}

  @Override
  public void writeAll(Collection<Cache.Entry<? extends String, ? extends String>> entries) {}

  @Override
  public void delete(Object key) {}

  @Override
  public void deleteAll(Collection<?> keys) {}
}
