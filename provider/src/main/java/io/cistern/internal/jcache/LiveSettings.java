package io.cistern.internal.jcache;

import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.RemoteStore;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.SettingException;
import io.cistern.internal.support.Names;
import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import javax.cache.configuration.Factory;
import javax.cache.expiry.ExpiryPolicy;
import org.jspecify.annotations.Nullable;

/** A cache's settings as they are in force, with where each came from, and the changes to them. */
final class LiveSettings<K, V> {
  private static final List<Option<?>> CHANGEABLE =
      List.of(Option.TTL, Option.TTI, Option.MIN_SIZE, Option.MAX_SIZE);

  private final CacheParts<K, V> parts;

  /** Holds only the options that are not at their default. */
  private final Map<Option<?>, String> origins = new ConcurrentHashMap<>();

  /** Held for a change, but not for its evictions, which call the user's listeners. */
  private final Lock changing = new ReentrantLock();

  /** Replaced by each change. It does not follow listeners, statistics or management. */
  private volatile CisternConfiguration<K, V> current;

  LiveSettings(
      CacheParts<K, V> parts,
      CisternConfiguration<K, V> code,
      CisternConfiguration<K, V> merged,
      CacheSettings matching) {
    this.parts = parts;
    current = merged;
    CacheSettings settings = parts.rules().applicable(matching).withoutTies();
    var defaults = new CisternConfiguration<K, V>();
    for (Option<?> option : Option.OF_CACHE) {
      String value = OptionValues.show(option, merged);
      boolean isDefault = value.equals(OptionValues.show(option, defaults));
      Optional<Setting> setting = settings.setting(option);
      if (!isDefault && value.equals(OptionValues.show(option, code))) {
        origins.put(option, EffectiveSetting.CODE);
      } else if (setting.isPresent()
          && (!isDefault
              || OptionValues.show(option, setting.get()).equals(value)
              || option == Option.SHARED)) {
        origins.put(option, setting.get().key() + " in " + setting.get().origin());
      } else if (!isDefault) {
        origins.put(option, "Cistern, for Hibernate's update timestamps");
      }
    }
  }

  CisternConfiguration<K, V> current() {
    return current;
  }

  /**
   * Lists the settings of a configuration that is {@link #current} but for statistics and
   * management.
   */
  List<EffectiveSetting> list(CisternConfiguration<K, V> complete) {
    return Option.OF_CACHE.stream()
        .map(
            option -> {
              String value = OptionValues.show(option, complete);
              String origin =
                  value.equals(OptionValues.show(option, current)) || CHANGEABLE.contains(option)
                      ? origins.getOrDefault(option, EffectiveSetting.DEFAULT)
                      : EffectiveSetting.CHANGED;
              return new EffectiveSetting(
                  option.name(),
                  option == Option.SHARED
                      ? String.valueOf(parts.store() instanceof RemoteStore)
                      : value,
                  origin);
            })
        .toList();
  }

  /** Makes a change that comes as text, by the rules of a settings file. */
  void change(String name, String value) {
    var setting =
        new Setting(name, value.strip(), "a change to cache " + Names.quote(parts.name()));
    try {
      switch (name) {
        case "ttl" -> setLifetime(Option.TTL, Option.TTL.parse(setting).orElse(null));
        case "tti" -> setLifetime(Option.TTI, Option.TTI.parse(setting).orElse(null));
        case "min-size" ->
            setSize(Option.MIN_SIZE, Option.MIN_SIZE.parse(withUnit(setting)).orElse(0L));
        case "max-size" ->
            setSize(
                Option.MAX_SIZE,
                Option.MAX_SIZE.parse(withUnit(setting)).orElse(CisternConfiguration.UNLIMITED));
        default ->
            throw new IllegalArgumentException(
                Names.quote(name)
                    + " is not a setting that a running cache can change. Choose ttl, tti, min-size or max-size, spelt like that.");
      }
    } catch (SettingException e) {
      // A remote console lacks Cistern's classes, and so could not show this exception or a cause.
      throw withoutCause(e);
    }
  }

  /** A bare number may be meant as entries or megabytes, and would empty the cache at once. */
  private static Setting withUnit(Setting size) {
    if (size.value().matches("0*[1-9][0-9_]*")) {
      throw size.invalid("it has no unit; write a size such as 64MiB");
    }
    return size;
  }

  private static IllegalArgumentException withoutCause(SettingException e) {
    return new IllegalArgumentException(e.getMessage());
  }

  void setLifetime(Option<?> option, @Nullable Duration duration) {
    if (!parts.expiry().isStandard()) {
      throw refusal(
          "has an expiry policy of the application's own. Change what that answers instead.");
    } else if (parts.rules().holdsTimestamps() && duration != null) {
      throw refusal(
          "holds Hibernate's update timestamps, and stale query results would be served if one expired.");
    }
    var asked = new CisternConfiguration<K, V>();
    if (duration != null) {
      var unused =
          option == Option.TTI ? asked.setTimeToIdle(duration) : asked.setTimeToLive(duration);
    }
    Factory<ExpiryPolicy> policy = asked.getExpiryPolicyFactory();
    change(
        List.of(Option.TTL, Option.TTI),
        changed -> {
          Option<?> other = option == Option.TTL ? Option.TTI : Option.TTL;
          if (duration == null && isSet(other) && !isSet(option)) {
            return () -> {};
          }
          if (duration == null) {
            parts.store().allowEternal();
          }
          changed.setExpiryPolicyFactory(policy);
          parts.expiry().change(policy.create());
          return () -> {};
        });
  }

  private boolean isSet(Option<?> option) {
    return !OptionValues.show(option, current)
        .equals(OptionValues.show(option, new CisternConfiguration<>()));
  }

  void setSize(Option<?> option, long bytes) {
    if (!current.isStoreByValue()) {
      throw refusal("stores by reference, and so takes no bytes of the pool.");
    }
    change(
        List.of(option),
        changed -> {
          var unused =
              option == Option.MIN_SIZE ? changed.setMinSize(bytes) : changed.setMaxSize(bytes);
          return parts.store().setSizes(changed.getMinSize(), changed.getMaxSize());
        });
  }

  /** Applies a change to a copy of the configuration, and runs what that returns under no lock. */
  private void change(
      List<Option<?>> options, Function<CisternConfiguration<K, V>, Runnable> apply) {
    Runnable rest;
    changing.lock();
    try {
      var changed = new CisternConfiguration<>(current);
      rest = apply.apply(changed);
      for (Option<?> option : options) {
        if (!OptionValues.show(option, changed).equals(OptionValues.show(option, current))) {
          origins.put(option, EffectiveSetting.CHANGED);
        }
      }
      current = changed;
    } finally {
      changing.unlock();
    }
    rest.run();
  }

  private IllegalArgumentException refusal(String why) {
    return new IllegalArgumentException("Cache " + Names.quote(parts.name()) + " " + why);
  }
}
