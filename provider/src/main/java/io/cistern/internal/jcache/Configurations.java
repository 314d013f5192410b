package io.cistern.internal.jcache;

import static io.cistern.jcache.CisternConfiguration.UNLIMITED;

import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.support.Names;
import io.cistern.jcache.CisternConfiguration;
import io.cistern.serial.Serializer;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import javax.cache.CacheException;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.Factory;
import javax.cache.expiry.EternalExpiryPolicy;

/** Joins a configuration given in code with the settings: code wins where it is not a default. */
final class Configurations {
  private static final List<Option<?>> BY_VALUE_ONLY =
      List.of(Option.MIN_SIZE, Option.MAX_SIZE, Option.KEY_SERIALIZER, Option.VALUE_SERIALIZER);

  private Configurations() {}

  static <K, V> CisternConfiguration<K, V> merge(
      String name, Configuration<K, V> given, CacheSettings matching, ClassLoader loader) {
    CisternConfiguration<K, V> merged = copy(given);
    if (merged.isStoreByValue()) {
      matching.get(Option.STORE_BY_VALUE).ifPresent(merged::setStoreByValue);
    }
    RegionRules rules = RegionRules.of(name);
    CacheSettings settings = rules.applicable(matching);
    rules.protect(merged, settings);
    rejectWhatCannotApply(name, merged, settings);
    if (merged.isStoreByValue()) {
      mergeByValue(name, merged, settings, loader);
    }
    if (merged.getMaxEntries() == UNLIMITED
        && (!merged.isStoreByValue() || settings.exact(Option.MAX_ENTRIES).isPresent())) {
      ifSet(settings, Option.MAX_ENTRIES, merged::setMaxEntries);
    }
    if (EternalExpiryPolicy.factoryOf().equals(merged.getExpiryPolicyFactory())) {
      settings
          .lifetime()
          .ifPresent(
              lifetime -> {
                if (lifetime.idle()) {
                  merged.setTimeToIdle(lifetime.duration());
                } else {
                  merged.setTimeToLive(lifetime.duration());
                }
              });
    }
    if (merged.isEvictable()) {
      settings.get(Option.EVICTABLE).ifPresent(merged::setEvictable);
    }
    if (merged.isPersistent()) {
      settings.get(Option.PERSISTENT).ifPresent(merged::setPersistent);
    }
    if (!merged.isStatisticsEnabled()) {
      settings.get(Option.STATISTICS).ifPresent(merged::setStatisticsEnabled);
    }
    if (!merged.isManagementEnabled()) {
      settings.get(Option.MANAGEMENT).ifPresent(merged::setManagementEnabled);
    }
    if (merged.getEvictionsAs() == null) {
      ifSet(settings, Option.EVICTIONS_AS, merged::setEvictionsAs);
    }
    BackgroundSettings.merge(name, merged, settings);
    return merged;
  }

  /** Returns a factory of the serializer that the setting names, or throws saying what is amiss. */
  static Factory<Serializer<?>> serializer(Setting setting, ClassLoader loader) {
    try {
      Class<?> type = Class.forName(setting.value(), false, loader);
      if (!Serializer.class.isAssignableFrom(type)) {
        throw setting.invalid("the class must implement " + Serializer.class.getName());
      }
      if (!Modifier.isPublic(type.getModifiers()) || Modifier.isAbstract(type.getModifiers())) {
        throw setting.invalid("the class must be public and not abstract");
      }
      var unused = type.getConstructor();
      return new ByClass(type);
    } catch (ClassNotFoundException | LinkageError e) {
      throw setting.invalid(
          "the manager's class loader cannot load it; give the full name, with $ before a nested class");
    } catch (NoSuchMethodException e) {
      throw setting.invalid("the class needs a public constructor without arguments");
    }
  }

  /** Returns the serializer's class if a setting has named it. */
  static String serializerNameOf(Factory<?> factory) {
    return factory instanceof ByClass named ? named.type().getName() : "the application's own";
  }

  static <K, V> CisternConfiguration<K, V> copy(Configuration<K, V> given) {
    return given instanceof CompleteConfiguration<K, V> complete
        ? new CisternConfiguration<>(complete)
        : new CisternConfiguration<K, V>()
            .setTypes(given.getKeyType(), given.getValueType())
            .setStoreByValue(given.isStoreByValue());
  }

  private static void mergeByValue(
      String name, CisternConfiguration<?, ?> merged, CacheSettings settings, ClassLoader loader) {
    if (merged.getMinSize() == 0) {
      ifSet(settings, Option.MIN_SIZE, merged::setMinSize);
    }
    if (merged.getMaxSize() == UNLIMITED) {
      ifSet(settings, Option.MAX_SIZE, merged::setMaxSize);
    }
    if (!merged.isShareValues()) {
      settings.get(Option.SHARE_VALUES).ifPresent(merged::setShareValues);
    }
    if (merged.getKeySerializerFactory() == null) {
      settings
          .setting(Option.KEY_SERIALIZER)
          .ifPresent(setting -> merged.setKeySerializerFactory(serializer(setting, loader)));
    }
    if (merged.getValueSerializerFactory() == null) {
      settings
          .setting(Option.VALUE_SERIALIZER)
          .ifPresent(setting -> merged.setValueSerializerFactory(serializer(setting, loader)));
    }
    if (merged.getMinSize() > merged.getMaxSize()) {
      throw new CacheException(
          "Cache %s has a min-size of %d bytes, above its max-size of %d. Change one of them."
              .formatted(Names.quote(name), merged.getMinSize(), merged.getMaxSize()));
    }
  }

  /** Throws for what code or an exact name sets in vain. Defaults and patterns skip the cache. */
  private static void rejectWhatCannotApply(
      String name, CisternConfiguration<?, ?> code, CacheSettings settings) {
    if (code.isStoreByValue()) {
      return;
    }
    String why = "sizes and serializers need a by-value cache; bound this one with max-entries";
    for (Option<?> option : BY_VALUE_ONLY) {
      Optional<Setting> exact = settings.exact(option);
      if (exact.isPresent() && !option.parse(exact.get()).equals(Optional.empty())) {
        throw exact.get().invalid(why);
      }
    }
    boolean misfit =
        code.getMinSize() != 0
            || code.getMaxSize() != UNLIMITED
            || code.getKeySerializerFactory() != null
            || code.getValueSerializerFactory() != null;
    if (misfit) {
      throw new IllegalArgumentException(
          "Bad configuration of cache " + Names.quote(name) + ": " + why);
    }
  }

  private static <T> void ifSet(
      CacheSettings settings, Option<Optional<T>> option, Consumer<T> setter) {
    settings.get(option).flatMap(value -> value).ifPresent(setter);
  }

  private record ByClass(Class<?> type) implements Factory<Serializer<?>> {
    @Override
    public Serializer<?> create() {
      try {
        return (Serializer<?>) type.getConstructor().newInstance();
      } catch (ReflectiveOperationException e) {
        throw new CacheException("The serializer " + type.getName() + " could not be created.", e);
      }
    }
  }
}
