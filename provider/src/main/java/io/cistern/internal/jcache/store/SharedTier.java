package io.cistern.internal.jcache.store;

import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Quota;
import io.cistern.internal.settings.Settings;
import io.cistern.serial.Serializer;
import org.jspecify.annotations.Nullable;

/** Where one cache manager keeps the caches that it shares with other processes. */
public interface SharedTier extends AutoCloseable {
  /** The service that the artifact {@code cistern-redis} provides. */
  interface Provider {
    /**
     * Checks the settings, and takes no resources until the first store is opened.
     *
     * @param unit keeps the manager's entries apart from those of others in its namespace
     */
    SharedTier create(Settings settings, ClassLoader loader, @Nullable String unit);
  }

  /**
   * What a store must know of its cache.
   *
   * @param quota for the copies in the pool
   * @param exclusive whether a change must have its key to itself in every process, from the read
   *     on, so that it never has to be repeated. A writer cannot be called twice.
   */
  record Spec<K, V>(
      String name,
      Class<K> keyType,
      Class<V> valueType,
      @Nullable Serializer<?> keySerializer,
      @Nullable Serializer<?> valueSerializer,
      Quota quota,
      HotRules hotRules,
      boolean exclusive) {}

  /** Opens a store, with whatever entries it already has. Closing it leaves them. */
  <K, V> Store<K, V> open(Spec<K, V> spec, Engine engine);

  /** Deletes the entries of a cache, for every process. */
  void destroy(String name);

  @Override
  void close();
}
