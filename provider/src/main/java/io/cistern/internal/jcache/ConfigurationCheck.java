package io.cistern.internal.jcache;

import static io.cistern.jcache.CisternConfiguration.UNLIMITED;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cistern.Eviction;
import io.cistern.internal.engine.PoolSettings;
import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.SettingsAudit;
import io.cistern.internal.support.Warnings;
import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import org.jspecify.annotations.Nullable;

/**
 * Warns of what in one cache's configuration is allowed, but cannot do what its author meant. A
 * warning that rests on the settings alone is given once, however many caches they cover.
 */
final class ConfigurationCheck {
  private static final String IN_CODE = " (in code)";
  private static final CisternConfiguration<?, ?> DEFAULTS = new CisternConfiguration<>();

  private final String name;
  private final CisternConfiguration<?, ?> code;
  private final CisternConfiguration<?, ?> merged;
  private final CacheSettings settings;
  private final SettingsAudit audit;

  ConfigurationCheck(
      String name,
      CisternConfiguration<?, ?> code,
      CisternConfiguration<?, ?> merged,
      CacheSettings settings,
      SettingsAudit audit) {
    this.name = name;
    this.code = code;
    this.merged = merged;
    this.settings = RegionRules.of(name).applicable(settings).withoutTies();
    this.audit = audit;
  }

  void run(ExpiryPolicy policy, PoolSettings pool, boolean shared) {
    checkOverridden();
    if (merged.isStoreByValue()) {
      checkSizes(pool);
    }
    checkEviction(pool, shared);
    checkSharing(pool);
    checkPersistence(pool, shared);
    checkRefresh(policy);
    checkWriting();
    noteSkipped();
  }

  /**
   * Code wins over settings. That is expected for a default or a pattern, but a setting under the
   * cache's exact name was meant to apply.
   */
  private void checkOverridden() {
    OptionValues.PARSED.forEach(
        (option, value) ->
            settings
                .exact(option)
                .filter(exact -> isInCode(option) && !option.parse(exact).equals(value.apply(code)))
                .ifPresent(exact -> overridden(exact, describe(option))));
    var policy = code.getExpiryPolicyFactory();
    if (!EternalExpiryPolicy.factoryOf().equals(policy)) {
      for (var option : List.of(Option.TTL, Option.TTI)) {
        settings
            .exact(option)
            .filter(exact -> option.parse(exact).filter(time -> !agrees(option, time)).isPresent())
            .ifPresent(exact -> overridden(exact, "an expiry policy" + IN_CODE));
      }
    }
    if (code.getKeySerializerFactory() != null) {
      settings
          .exact(Option.KEY_SERIALIZER)
          .ifPresent(exact -> overridden(exact, "a key serializer" + IN_CODE));
    }
    if (code.getValueSerializerFactory() != null) {
      settings
          .exact(Option.VALUE_SERIALIZER)
          .ifPresent(exact -> overridden(exact, "a value serializer" + IN_CODE));
    }
  }

  private boolean agrees(Option<?> option, Duration time) {
    var same = new CisternConfiguration<>();
    return (option == Option.TTL ? same.setTimeToLive(time) : same.setTimeToIdle(time))
        .getExpiryPolicyFactory()
        .equals(code.getExpiryPolicyFactory());
  }

  private void overridden(Setting exact, String winner) {
    warn("ignores %s, because it has %s. Remove one of the two.".formatted(exact, winner));
  }

  private void checkSizes(PoolSettings pool) {
    if (isTiny(Option.MIN_SIZE, merged.getMinSize())) {
      warn(
          "has %s, which is only %d bytes. Give a size such as 64MiB."
              .formatted(describe(Option.MIN_SIZE), merged.getMinSize()));
    }
    long max = merged.getMaxSize();
    if (isTiny(Option.MAX_SIZE, max)) {
      warn(
          ("has %s, which is only %d bytes. Give a size such as 64MiB; for a number of entries, set"
                  + " max-entries under the cache's exact name.")
              .formatted(describe(Option.MAX_SIZE), max));
    } else if (max < pool.extentSize()) {
      warn(
          "has %s, below the pool's extent-size of %d bytes, so nothing fits. Raise max-size."
              .formatted(describe(Option.MAX_SIZE), pool.extentSize()));
    } else if (max != UNLIMITED && max > pool.size()) {
      warn(
          "has %s, but the whole pool has only %d bytes. Raise cistern.pool.size, or lower max-size."
              .formatted(describe(Option.MAX_SIZE), pool.size()));
    }
    if (pool.minSize() != 0 && merged.getMinSize() > pool.minSize() && isSet(Option.MIN_SIZE)) {
      warn(
          ("has %s, so the elastic pool can never shrink to its own minimum of %d bytes. Raise"
                  + " cistern.pool.min-size, or lower the cache's.")
              .formatted(describe(Option.MIN_SIZE), pool.minSize()));
    }
  }

  /** A small number without a unit was probably meant as entries or megabytes. */
  private boolean isTiny(Option<?> option, long bytes) {
    if (bytes == 0 || !isSet(option)) {
      return false;
    }
    boolean inCode = isInCode(option);
    String text = settings.setting(option).map(Setting::value).orElse("");
    if (!inCode && !Character.isDigit(text.charAt(text.length() - 1))) {
      return bytes < 1024;
    }
    return bytes <= 4096 || (bytes % 1024 != 0 && bytes <= (inCode ? 100_000 : 1_000_000));
  }

  private void checkSharing(PoolSettings pool) {
    boolean asked =
        merged.isShareValues()
            || settings.exact(Option.SHARE_VALUES).filter(Option.SHARE_VALUES::parse).isPresent();
    if (asked && !merged.isStoreByValue()) {
      warn(
          "has %s, but stores by reference, and so shares every value anyway. Remove it."
              .formatted(describe(Option.SHARE_VALUES)));
    } else if (asked && pool.hotSize() == 0) {
      warn(
          "has %s, but cistern.pool.hot-size is none, so no value is shared. Change one of the two."
              .formatted(describe(Option.SHARE_VALUES)));
    }
  }

  private void checkPersistence(PoolSettings pool, boolean shared) {
    Optional<Setting> asked =
        pool.persistence() == null
            ? settings.setting(Option.PERSISTENT)
            : settings.exact(Option.PERSISTENT);
    if (asked.filter(Option.PERSISTENT::parse).isEmpty()) {
      return;
    } else if (pool.persistence() == null) {
      warn(
          "has %s, but the pool is not persistent. Set cistern.pool.persistent=true and cistern.pool.path."
              .formatted(asked.get()));
    } else if (shared || !merged.isStoreByValue() || RegionRules.of(name).holdsTimestamps()) {
      warn(
          "has %s, but by-reference caches, shared ones and Hibernate's timestamps are never kept. Remove it."
              .formatted(asked.get()));
    }
  }

  private void checkEviction(PoolSettings pool, boolean shared) {
    boolean poolKeepsAll = merged.isStoreByValue() && pool.eviction() == Eviction.NONE;
    if (shared
        && !merged.isEvictable()
        && isSetForThisCache(Option.EVICTABLE)
        && !RegionRules.of(name).holdsTimestamps()) {
      warn(
          ("has %s, but is shared, so Redis decides what is evicted. Remove the setting, and choose"
                  + " a maxmemory-policy in Redis.")
              .formatted(describe(Option.EVICTABLE)));
    } else if (poolKeepsAll && merged.isEvictable() && isSetForThisCache(Option.EVICTABLE)) {
      warn(
          "has %s, but cistern.pool.eviction is none, so it never evicts. Change one of the two."
              .formatted(describe(Option.EVICTABLE)));
    }
    String obstacle = null;
    if (!merged.isEvictable()) {
      obstacle = "it is not evictable";
    } else if (poolKeepsAll) {
      obstacle = "cistern.pool.eviction is none";
    } else if (!merged.isStoreByValue() && merged.getMaxEntries() == UNLIMITED) {
      obstacle = "it stores by reference and has no max-entries";
    }
    if (obstacle != null
        && merged.getEvictionsAs() != null
        && isSetForThisCache(Option.EVICTIONS_AS)) {
      warn(
          "has %s, but never evicts, because %s. Change one of the two."
              .formatted(describe(Option.EVICTIONS_AS), obstacle));
    }
  }

  /** A time to idle is no obstacle to refreshing, since reads renew it. */
  private void checkRefresh(ExpiryPolicy policy) {
    Duration refresh = code.getRefreshAfter();
    if (refresh == null) {
      refresh = settings.get(Option.REFRESH_AFTER).flatMap(value -> value).orElse(null);
    }
    boolean fixed = policy instanceof CreatedExpiryPolicy || policy instanceof ModifiedExpiryPolicy;
    var ttl = refresh != null && fixed ? policy.getExpiryForCreation() : null;
    if (refresh == null || ttl == null || ttl.isEternal()) {
      return;
    }
    long millis = ttl.getTimeUnit().toMillis(ttl.getDurationAmount());
    if (MILLISECONDS.convert(refresh) >= millis) {
      String lifetime =
          settings
              .setting(Option.TTL)
              .filter(
                  ttlSetting ->
                      EternalExpiryPolicy.factoryOf().equals(code.getExpiryPolicyFactory()))
              .map(Setting::toString)
              .orElse("a ttl of " + Duration.ofMillis(millis) + IN_CODE);
      warn(
          "has %s and %s, so entries expire before they are refreshed. Set refresh-after below the ttl."
              .formatted(describe(Option.REFRESH_AFTER), lifetime));
    }
  }

  private void checkWriting() {
    boolean hasWriter = merged.getCacheWriterFactory() != null;
    if (hasWriter && !merged.isWriteThrough()) {
      warn("has a writer" + IN_CODE + " that is never called. Call setWriteThrough(true).");
    }
    if (merged.getWriteBehindDelay() == null) {
      for (Option<?> option : List.of(Option.WRITE_BEHIND_BATCH, Option.WRITE_BEHIND_BACKLOG)) {
        if (isSetForThisCache(option) || (isSet(option) && hasWriter && merged.isWriteThrough())) {
          settings.setting(option).ifPresent(audit::noteUsed); // So that it is not reported twice.
          warn(
              "has %s, but does not write behind. Set write-behind-delay too, or remove it."
                  .formatted(describe(option)));
        }
      }
    } else if (merged.getWriteBehindBatch() > merged.getWriteBehindBacklog()
        && isSet(Option.WRITE_BEHIND_BATCH)) {
      warn(
          ("has %s, but a batch cannot exceed its backlog of %d keys. Raise write-behind-backlog, or"
                  + " lower the batch.")
              .formatted(describe(Option.WRITE_BEHIND_BATCH), merged.getWriteBehindBacklog()));
    }
  }

  /** A default or a pattern may skip some caches. One that skips all is reported on closing. */
  private void noteSkipped() {
    boolean byValue = merged.isStoreByValue();
    note(
        Option.MAX_ENTRIES,
        byValue
            ? "A default or a pattern bounds only by-reference caches. Set it under a cache's exact"
                + " name, or use max-size."
            : null);
    for (Option<?> option :
        List.of(
            Option.MIN_SIZE,
            Option.MAX_SIZE,
            Option.KEY_SERIALIZER,
            Option.VALUE_SERIALIZER,
            Option.SHARE_VALUES,
            Option.SHARED)) {
      note(
          option,
          byValue ? null : "It needs a by-value cache. Remove it, or store-by-value=false.");
    }
    note(
        Option.REFRESH_AFTER,
        merged.getCacheLoaderFactory() != null
            ? null
            : "It needs a cache with a loader; see setCacheLoaderFactory.");
    note(
        Option.WRITE_BEHIND_DELAY,
        merged.isWriteThrough() && merged.getCacheWriterFactory() != null
            ? null
            : "It needs a cache with a writer; see setCacheWriterFactory and setWriteThrough.");
    for (Option<?> option : List.of(Option.WRITE_BEHIND_BATCH, Option.WRITE_BEHIND_BACKLOG)) {
      note(
          option,
          merged.getWriteBehindDelay() != null
              ? null
              : "It needs a cache with a writer and a write-behind-delay.");
    }
  }

  private void note(Option<?> option, @Nullable String obstacle) {
    settings
        .setting(option)
        .filter(setting -> settings.exact(option).isEmpty())
        .filter(setting -> !List.of(Optional.empty(), false).contains(option.parse(setting)))
        .ifPresent(
            setting -> {
              if (obstacle == null) {
                audit.noteUsed(setting);
              } else {
                audit.noteSkipped(setting, obstacle);
              }
            });
  }

  private Object valueIn(CisternConfiguration<?, ?> configuration, Option<?> option) {
    return Optional.ofNullable(OptionValues.PARSED.get(option)).orElseThrow().apply(configuration);
  }

  private boolean isInCode(Option<?> option) {
    return !valueIn(code, option).equals(valueIn(DEFAULTS, option));
  }

  private boolean isSet(Option<?> option) {
    return isInCode(option) || settings.setting(option).isPresent();
  }

  /** Returns whether the option was set in code or under the exact name. */
  private boolean isSetForThisCache(Option<?> option) {
    return isInCode(option) || settings.exact(option).isPresent();
  }

  /** Returns the value of an option that is set, with where it was set. */
  private String describe(Option<?> option) {
    if (!isInCode(option)) {
      return settings.setting(option).orElseThrow().toString();
    }
    Object value = valueIn(code, option);
    return option.name()
        + " = "
        + (value instanceof Optional<?> some ? some.orElseThrow() : value)
        + IN_CODE;
  }

  private void warn(String text) {
    if (audit.isNew(text.contains(IN_CODE) ? name + " " + text : text)) {
      new Warnings(name).warn(text, null);
    }
  }
}
