package io.cistern.internal.jcache;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Quota;
import io.cistern.internal.jcache.host.Host;
import io.cistern.internal.jcache.store.HotRules;
import io.cistern.internal.jcache.store.SharedTier;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.support.Names;
import io.cistern.jcache.CisternConfiguration;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** Decides which of a manager's caches are shared, and hands them to the {@link SharedTier}. */
final class SharedCaches {
  private final Settings settings;

  /** Dropped on closing, since it holds the manager's class loader. */
  private volatile @Nullable SharedTier tier;

  /** Throws if the settings ask for sharing that cannot be had. */
  SharedCaches(Settings settings, ClassLoader loader, @Nullable Host host) {
    this.settings = settings;
    List<Setting> asking =
        Stream.concat(Option.OF_REDIS.stream(), Stream.of(Option.SHARED))
            .flatMap(option -> settings.all(option).stream())
            .toList();
    SharedTier.Provider provider = asking.isEmpty() ? null : provider(asking.get(0));
    boolean located = settings.ofPool(Option.REDIS_URI).isPresent();
    for (Setting shared : settings.all(Option.SHARED)) {
      if (!located && Option.SHARED.parse(shared)) {
        throw shared.invalid("say where Redis is, as in cistern.redis.uri=redis://host:6379");
      }
    }
    String unit = host == null ? null : host.separateUnit();
    tier = provider != null && located ? provider.create(settings, loader, unit) : null;
  }

  private static SharedTier.Provider provider(Setting asking) {
    return ServiceLoader.load(SharedTier.Provider.class, SharedTier.class.getClassLoader())
        .findFirst()
        .orElseThrow(
            () ->
                asking.unusable("needs the artifact io.cistern:cistern-redis on the class path."));
  }

  /** Defaults and patterns skip a by-reference cache. A setting under its exact name fails. */
  boolean isShared(String name, CisternConfiguration<?, ?> merged) {
    CacheSettings own = settings.ofCache(name);
    if (merged.isStoreByValue()) {
      return own.get(Option.SHARED).orElse(false);
    }
    Optional<Setting> exact = own.exact(Option.SHARED).filter(Option.SHARED::parse);
    if (exact.isPresent()) {
      throw exact.get().invalid("references cannot leave the process; store this cache by value");
    }
    return false;
  }

  <K, V> Store<K, V> open(
      String name,
      CisternConfiguration<K, V> merged,
      HotRules hotRules,
      UserResources resources,
      Engine engine) {
    if (merged.getRefreshAfter() != null || merged.getWriteBehindDelay() != null) {
      throw new CacheException(
          ("Cache %s cannot be shared and have refresh-after or write-behind-delay, since other"
                  + " machines would know neither an entry's age nor that it is unwritten. Set them"
                  + " to none for this cache, or shared to false.")
              .formatted(Names.quote(name)));
    }
    var spec =
        new SharedTier.Spec<>(
            name,
            merged.getKeyType(),
            merged.getValueType(),
            resources.create(merged.getKeySerializerFactory()),
            resources.create(merged.getValueSerializerFactory()),
            new Quota(
                merged.getMinSize(),
                merged.getMaxSize(),
                merged.getMaxEntries(),
                /* evictable= */ true),
            hotRules,
            merged.isWriteThrough() && merged.getCacheWriterFactory() != null);
    try {
      return requireNonNull(tier).open(spec, engine);
    } catch (CodecException e) {
      throw new CacheException(
          "Cache " + Names.quote(name) + " cannot be shared. " + e.getMessage(), e);
    }
  }

  /** Deletes the shared entries of this name, whether or not its cache is open here. */
  void destroy(String name) {
    SharedTier open = tier;
    if (open != null && settings.ofCache(name).get(Option.SHARED).orElse(false)) {
      open.destroy(name);
    }
  }

  void close() {
    SharedTier open = tier;
    tier = null;
    if (open != null) {
      open.close();
    }
  }
}
