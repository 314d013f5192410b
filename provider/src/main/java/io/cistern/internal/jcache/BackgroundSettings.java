package io.cistern.internal.jcache;

import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.support.Names;
import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Merges the settings of write-behind and refresh-ahead. A default or a pattern skips a cache that
 * has no writer or loader. In code, or under the cache's exact name, the same setting is an error.
 */
final class BackgroundSettings {
  private BackgroundSettings() {}

  static void merge(String name, CisternConfiguration<?, ?> merged, CacheSettings settings) {
    var defaults = new CisternConfiguration<>();
    merged.setRefreshAfter(
        choose(
            name,
            merged.getRefreshAfter(),
            settings,
            Option.REFRESH_AFTER,
            merged.getCacheLoaderFactory() != null
                ? null
                : "refresh-after needs a loader; give the cache one with setCacheLoaderFactory"));
    merged.setWriteBehindDelay(
        choose(
            name,
            merged.getWriteBehindDelay(),
            settings,
            Option.WRITE_BEHIND_DELAY,
            merged.isWriteThrough() && merged.getCacheWriterFactory() != null
                ? null
                : "write-behind needs a writer; use setCacheWriterFactory and setWriteThrough(true)"));
    if (merged.getWriteBehindBatch() == defaults.getWriteBehindBatch()) {
      settings.get(Option.WRITE_BEHIND_BATCH).ifPresent(merged::setWriteBehindBatch);
    }
    if (merged.getWriteBehindBacklog() == defaults.getWriteBehindBacklog()) {
      settings.get(Option.WRITE_BEHIND_BACKLOG).ifPresent(merged::setWriteBehindBacklog);
    }
  }

  private static @Nullable Duration choose(
      String name,
      @Nullable Duration inCode,
      CacheSettings settings,
      Option<Optional<Duration>> option,
      @Nullable String obstacle) {
    if (obstacle == null) {
      return inCode != null ? inCode : settings.get(option).flatMap(value -> value).orElse(null);
    } else if (inCode != null) {
      throw new IllegalArgumentException(
          "Bad configuration of cache " + Names.quote(name) + ": " + obstacle);
    }
    Optional<Setting> exact = settings.exact(option).filter(each -> option.parse(each).isPresent());
    if (exact.isPresent()) {
      throw exact.get().invalid(obstacle);
    }
    return null;
  }
}
