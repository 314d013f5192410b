package io.cistern.internal.hibernate;

import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import io.cistern.jcache.CisternConfiguration;
import java.util.List;
import java.util.Optional;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.expiry.EternalExpiryPolicy;

/**
 * The cache in which Hibernate notes when each table last changed. It takes a missing entry to mean
 * "never", so losing one serves stale query results. Only its name gives it away.
 */
final class TimestampsRegion {
  private static final List<String> NAMES =
      List.of(
          "default-update-timestamps-region",
          "org.hibernate.cache.spi.TimestampsRegion",
          "org.hibernate.cache.spi.UpdateTimestampsCache");

  /** Room for several hundred tables, which caches that cannot give it back may not take. */
  private static final long RESERVE = 64 << 10;

  /** The options that reach the region only if they are given under its exact name. */
  static final List<Option<?>> LIMITS =
      List.of(
          Option.TTL,
          Option.TTI,
          Option.EVICTABLE,
          Option.MIN_SIZE,
          Option.MAX_SIZE,
          Option.MAX_ENTRIES);

  private static final String WHY =
      "Hibernate would serve stale query results if an update timestamp expired or was evicted";

  private TimestampsRegion() {}

  /** Allows for {@code hibernate.cache.region_prefix}. */
  static boolean isNamed(String name) {
    return NAMES.stream().anyMatch(known -> name.equals(known) || name.endsWith("." + known));
  }

  /**
   * Takes the expiry policy out of the region's configuration, with a warning. Spring applications
   * often create all their regions from one configuration, and must start on Cistern unchanged.
   */
  static <K, V> Configuration<K, V> withoutExpiry(String name, Configuration<K, V> given) {
    if (!(given instanceof CompleteConfiguration<K, V> complete)
        || EternalExpiryPolicy.factoryOf().equals(complete.getExpiryPolicyFactory())) {
      return given;
    }
    new Warnings(name).warn("ignores its expiry policy, since " + WHY + ". Give it none.", null);
    return new CisternConfiguration<>(complete)
        .setExpiryPolicyFactory(EternalExpiryPolicy.factoryOf());
  }

  /** Makes the region keep its entries. A limit that would lose some is refused. */
  static void protect(String name, CisternConfiguration<?, ?> code, CacheSettings settings) {
    refuseLoss(name, code, settings);
    code.setEvictable(false);
    if (code.isStoreByValue()
        && code.getMinSize() == 0
        && settings.setting(Option.MIN_SIZE).isEmpty()) {
      long most = settings.get(Option.MAX_SIZE).flatMap(size -> size).orElse(RESERVE);
      code.setMinSize(Math.min(RESERVE, Math.min(most, code.getMaxSize())));
    }
  }

  private static void refuseLoss(
      String name, CisternConfiguration<?, ?> code, CacheSettings settings) {
    Optional<Setting> harmful =
        settings
            .lifetime()
            .flatMap(lifetime -> settings.setting(lifetime.idle() ? Option.TTI : Option.TTL))
            .or(() -> settings.setting(Option.EVICTABLE).filter(Option.EVICTABLE::parse));
    if (harmful.isPresent()) {
      throw harmful.get().invalid(WHY + "; take the setting out");
    }
    if (!EternalExpiryPolicy.factoryOf().equals(code.getExpiryPolicyFactory())) {
      throw new IllegalArgumentException(
          "Bad configuration of cache %s: %s; give it no expiry policy"
              .formatted(Names.quote(name), WHY));
    }
  }
}
