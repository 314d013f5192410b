package io.cistern.internal.jcache;

import static io.cistern.jcache.CisternConfiguration.UNLIMITED;

import io.cistern.internal.jcache.parts.Expiry;
import io.cistern.internal.report.Units;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import javax.cache.configuration.Factory;
import javax.cache.configuration.FactoryBuilder;
import javax.cache.expiry.ExpiryPolicy;

/** The value that each of a cache's options has in a configuration. */
final class OptionValues {
  /** The values as their settings would parse. Lifetimes and serializers are not among them. */
  static final Map<Option<?>, Function<CisternConfiguration<?, ?>, Object>> PARSED = values();

  private static final String NONE = "none";

  private OptionValues() {}

  private static Map<Option<?>, Function<CisternConfiguration<?, ?>, Object>> values() {
    var values = new LinkedHashMap<Option<?>, Function<CisternConfiguration<?, ?>, Object>>();
    values.put(Option.MIN_SIZE, each -> unless(0, each.getMinSize()));
    values.put(Option.MAX_SIZE, each -> unless(UNLIMITED, each.getMaxSize()));
    values.put(Option.MAX_ENTRIES, each -> unless(UNLIMITED, each.getMaxEntries()));
    values.put(Option.REFRESH_AFTER, each -> Optional.ofNullable(each.getRefreshAfter()));
    values.put(Option.WRITE_BEHIND_DELAY, each -> Optional.ofNullable(each.getWriteBehindDelay()));
    values.put(Option.WRITE_BEHIND_BATCH, CisternConfiguration::getWriteBehindBatch);
    values.put(Option.WRITE_BEHIND_BACKLOG, CisternConfiguration::getWriteBehindBacklog);
    values.put(Option.EVICTIONS_AS, each -> Optional.ofNullable(each.getEvictionsAs()));
    values.put(Option.EVICTABLE, CisternConfiguration::isEvictable);
    values.put(Option.STORE_BY_VALUE, CisternConfiguration::isStoreByValue);
    values.put(Option.SHARE_VALUES, CisternConfiguration::isShareValues);
    values.put(Option.PERSISTENT, CisternConfiguration::isPersistent);
    values.put(Option.STATISTICS, CisternConfiguration::isStatisticsEnabled);
    values.put(Option.MANAGEMENT, CisternConfiguration::isManagementEnabled);
    return values;
  }

  private static Optional<Long> unless(long unset, long value) {
    return value == unset ? Optional.empty() : Optional.of(value);
  }

  /** Returns the value for people to read. It runs none of the application's code. */
  static String show(Option<?> option, CisternConfiguration<?, ?> configuration) {
    if (option == Option.TTL || option == Option.TTI) {
      return showLifetime(option == Option.TTI, configuration.getExpiryPolicyFactory());
    } else if (option == Option.KEY_SERIALIZER || option == Option.VALUE_SERIALIZER) {
      Factory<?> factory =
          option == Option.KEY_SERIALIZER
              ? configuration.getKeySerializerFactory()
              : configuration.getValueSerializerFactory();
      return factory == null ? "built in" : Configurations.serializerNameOf(factory);
    }
    Function<CisternConfiguration<?, ?>, Object> value = PARSED.get(option);
    return value == null ? "false" : showParsed(option, value.apply(configuration));
  }

  static String show(Option<?> option, Setting setting) {
    return showParsed(option, option.parse(setting));
  }

  private static String showParsed(Option<?> option, Object parsed) {
    Object value = parsed instanceof Optional<?> optional ? optional.orElse(null) : parsed;
    if (value instanceof Long bytes && (option == Option.MIN_SIZE || option == Option.MAX_SIZE)) {
      return Units.limit(bytes);
    } else if (value instanceof Duration duration) {
      return Units.time((double) TimeUnit.MILLISECONDS.convert(duration));
    }
    return value == null ? NONE : value.toString().toLowerCase(Locale.ROOT);
  }

  private static String showLifetime(boolean idle, Factory<ExpiryPolicy> factory) {
    // The standard's own factories only hand out a policy that exists already.
    ExpiryPolicy policy =
        factory.getClass() == FactoryBuilder.SingletonFactory.class ? factory.create() : null;
    if (policy == null || !Expiry.isStandard(policy)) {
      return idle ? NONE : "by an expiry policy";
    }
    var time = policy.getExpiryForCreation();
    return time == null || time.isEternal() || idle != (policy.getExpiryForAccess() != null)
        ? NONE
        : Units.time((double) time.getTimeUnit().toMillis(time.getDurationAmount()));
  }
}
