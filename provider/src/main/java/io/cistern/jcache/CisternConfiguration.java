package io.cistern.jcache;

import io.cistern.serial.Serializer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Factory;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.EventType;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import org.jspecify.annotations.Nullable;

/**
 * A cache's settings, in code. Whatever departs from its default here wins over the {@code
 * cistern.*} settings; whatever is at its default counts as unset.
 */
@SuppressWarnings("exports") // Users need not have JSpecify.
public final class CisternConfiguration<K, V> extends MutableConfiguration<K, V> {
  /** The default of the limits. */
  public static final long UNLIMITED = Long.MAX_VALUE;

  private static final long serialVersionUID = 1L;

  private transient @Nullable String lifetimeSetter;
  private long minSize;
  private long maxSize = UNLIMITED;
  private long maxEntries = UNLIMITED;
  private boolean evictable = true;
  private boolean shareValues;

  /** Inverted, so that a serialized form without this field has the default. */
  private boolean leftOut;

  private @Nullable EventType evictionsAs;
  private @Nullable Duration refreshAfter;
  private @Nullable Duration writeBehindDelay;
  private int writeBehindBatch = 100;
  private int writeBehindBacklog = 10_000;
  private @Nullable Factory<? extends Serializer<?>> keySerializerFactory;
  private @Nullable Factory<? extends Serializer<?>> valueSerializerFactory;

  /** Creates a configuration with every default. */
  public CisternConfiguration() {}

  /** Creates a copy. */
  public CisternConfiguration(CompleteConfiguration<K, V> other) {
    super(other);
    if (other instanceof CisternConfiguration<K, V> cistern) {
      minSize = cistern.minSize;
      maxSize = cistern.maxSize;
      maxEntries = cistern.maxEntries;
      evictable = cistern.evictable;
      shareValues = cistern.shareValues;
      leftOut = cistern.leftOut;
      evictionsAs = cistern.evictionsAs;
      refreshAfter = cistern.refreshAfter;
      writeBehindDelay = cistern.writeBehindDelay;
      writeBehindBatch = cistern.writeBehindBatch;
      writeBehindBacklog = cistern.writeBehindBacklog;
      keySerializerFactory = cistern.keySerializerFactory;
      valueSerializerFactory = cistern.valueSerializerFactory;
    }
  }

  /** Sets the expiry policy so that an entry expires this long after it was last written. */
  public CisternConfiguration<K, V> setTimeToLive(Duration duration) {
    chooseLifetime("setTimeToLive");
    return setExpiryPolicyFactory(ModifiedExpiryPolicy.factoryOf(inMillis(duration)));
  }

  /**
   * Sets the expiry policy so that an entry expires this long after it was last read or written.
   */
  public CisternConfiguration<K, V> setTimeToIdle(Duration duration) {
    chooseLifetime("setTimeToIdle");
    return setExpiryPolicyFactory(TouchedExpiryPolicy.factoryOf(inMillis(duration)));
  }

  private void chooseLifetime(String setter) {
    if (lifetimeSetter != null && !lifetimeSetter.equals(setter)) {
      throw new IllegalStateException(
          "A cache has a time to live or a time to idle, and "
              + lifetimeSetter
              + " has been called."
              + " Leave out one of the two, or give the cache an ExpiryPolicy of your own.");
    }
    lifetimeSetter = setter;
  }

  /** Returns the bytes of the pool that the cache keeps against its neighbours. */
  public long getMinSize() {
    return minSize;
  }

  /** Sets the bytes that the cache keeps against its neighbours. What it leaves unused is lent. */
  public CisternConfiguration<K, V> setMinSize(long bytes) {
    minSize = atLeast(0, bytes, "min-size");
    return this;
  }

  /** Returns the bytes of the pool that the cache may take. */
  public long getMaxSize() {
    return maxSize;
  }

  /** Sets the bytes of the pool that the cache may take. */
  public CisternConfiguration<K, V> setMaxSize(long bytes) {
    maxSize = atLeast(1, bytes, "max-size");
    return this;
  }

  /** Returns the number of entries that the cache may hold. */
  public long getMaxEntries() {
    return maxEntries;
  }

  /**
   * Sets the number of entries that the cache may hold, by value or by reference. It may exceed
   * that while its entries cannot be evicted, such as those still to be written behind.
   */
  public CisternConfiguration<K, V> setMaxEntries(long entries) {
    maxEntries = atLeast(1, entries, "max-entries");
    return this;
  }

  /** Returns whether the cache's entries may be dropped to make room. */
  public boolean isEvictable() {
    return evictable;
  }

  /** Sets whether entries may be dropped to make room. If not, a put that does not fit throws. */
  public CisternConfiguration<K, V> setEvictable(boolean evictable) {
    this.evictable = evictable;
    return this;
  }

  /** Returns whether a persistent pool keeps the cache's entries over a restart. */
  public boolean isPersistent() {
    return !leftOut;
  }

  /** Sets whether a persistent pool keeps the cache's entries, as it does by default. */
  public CisternConfiguration<K, V> setPersistent(boolean persistent) {
    leftOut = !persistent;
    return this;
  }

  /** Returns whether gets may share mutable values too. */
  public boolean isShareValues() {
    return shareValues;
  }

  /**
   * Promises that nobody changes what {@code get} and {@code getAll} return. They may then give a
   * value that is read often to all callers without decoding it again, as they otherwise do only if
   * it is immutable.
   */
  public CisternConfiguration<K, V> setShareValues(boolean shareValues) {
    this.shareValues = shareValues;
    return this;
  }

  /** Returns the kind of standard listener that also hears of evictions, or null for none. */
  public @Nullable EventType getEvictionsAs() {
    return evictionsAs;
  }

  /** Sets who also hears of evictions: {@code REMOVED} or {@code EXPIRED} listeners, or null. */
  public CisternConfiguration<K, V> setEvictionsAs(@Nullable EventType type) {
    if (type == EventType.CREATED || type == EventType.UPDATED) {
      throw new IllegalArgumentException(
          "Evictions can be announced as REMOVED or EXPIRED, not as " + type);
    }
    evictionsAs = type;
    return this;
  }

  /** Returns the age at which a read has an entry reloaded, or null for never. */
  public @Nullable Duration getRefreshAfter() {
    return refreshAfter;
  }

  /** Sets the age at which a read has an entry reloaded in the background. It needs a loader. */
  public CisternConfiguration<K, V> setRefreshAfter(@Nullable Duration age) {
    refreshAfter = positive(age, "refresh-after");
    return this;
  }

  /** Returns how long a change may wait for the writer, or null if the cache writes through. */
  public @Nullable Duration getWriteBehindDelay() {
    return writeBehindDelay;
  }

  /** Makes a write-through cache write in the background, about this long after a change. */
  public CisternConfiguration<K, V> setWriteBehindDelay(@Nullable Duration delay) {
    writeBehindDelay = positive(delay, "write-behind-delay");
    return this;
  }

  /** Returns the most keys that are written behind at once. */
  public int getWriteBehindBatch() {
    return writeBehindBatch;
  }

  /** Sets the most keys that are written behind at once. This many do not wait for the delay. */
  public CisternConfiguration<K, V> setWriteBehindBatch(int keys) {
    writeBehindBatch = (int) atLeast(1, keys, "write-behind-batch");
    return this;
  }

  /** Returns the number of unwritten keys at which changes to other keys wait. */
  public int getWriteBehindBacklog() {
    return writeBehindBacklog;
  }

  /** Sets the number of unwritten keys at which changes to other keys wait. */
  public CisternConfiguration<K, V> setWriteBehindBacklog(int keys) {
    writeBehindBacklog = (int) atLeast(1, keys, "write-behind-backlog");
    return this;
  }

  /** Returns what makes the keys' serializer, or null for the built-in one. */
  public @Nullable Factory<? extends Serializer<?>> getKeySerializerFactory() {
    return keySerializerFactory;
  }

  /** Sets what makes the keys' serializer; null is the built-in one. */
  public CisternConfiguration<K, V> setKeySerializerFactory(
      @Nullable Factory<? extends Serializer<?>> factory) {
    keySerializerFactory = factory;
    return this;
  }

  /** Returns what makes the values' serializer, or null for the built-in one. */
  public @Nullable Factory<? extends Serializer<?>> getValueSerializerFactory() {
    return valueSerializerFactory;
  }

  /** Sets what makes the values' serializer; null is the built-in one. */
  public CisternConfiguration<K, V> setValueSerializerFactory(
      @Nullable Factory<? extends Serializer<?>> factory) {
    valueSerializerFactory = factory;
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setTypes(Class<K> keyType, Class<V> valueType) {
    super.setTypes(keyType, valueType);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> addCacheEntryListenerConfiguration(
      CacheEntryListenerConfiguration<K, V> listener) {
    super.addCacheEntryListenerConfiguration(listener);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setCacheLoaderFactory(
      @Nullable Factory<? extends CacheLoader<K, V>> factory) {
    super.setCacheLoaderFactory(factory);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setCacheWriterFactory(
      @Nullable Factory<? extends CacheWriter<? super K, ? super V>> factory) {
    super.setCacheWriterFactory(factory);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setExpiryPolicyFactory(
      @Nullable Factory<? extends ExpiryPolicy> factory) {
    super.setExpiryPolicyFactory(factory);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setReadThrough(boolean enabled) {
    super.setReadThrough(enabled);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setWriteThrough(boolean enabled) {
    super.setWriteThrough(enabled);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setStoreByValue(boolean enabled) {
    super.setStoreByValue(enabled);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setStatisticsEnabled(boolean enabled) {
    super.setStatisticsEnabled(enabled);
    return this;
  }

  @Override
  public CisternConfiguration<K, V> setManagementEnabled(boolean enabled) {
    super.setManagementEnabled(enabled);
    return this;
  }

  /**
   * A plain {@code MutableConfiguration} compares as if Cistern's settings were at their defaults.
   */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof MutableConfiguration<?, ?> standard
        && super.equals(standard)
        && ownSettings().equals(new CisternConfiguration<>(standard).ownSettings());
  }

  @Override
  public int hashCode() {
    return super.hashCode();
  }

  private List<?> ownSettings() {
    return Arrays.asList(
        minSize,
        maxSize,
        maxEntries,
        evictable,
        shareValues,
        leftOut,
        evictionsAs,
        refreshAfter,
        writeBehindDelay,
        writeBehindBatch,
        writeBehindBacklog,
        keySerializerFactory,
        valueSerializerFactory);
  }

  private static javax.cache.expiry.Duration inMillis(Duration duration) {
    long millis = TimeUnit.MILLISECONDS.convert(duration);
    return new javax.cache.expiry.Duration(
        TimeUnit.MILLISECONDS, atLeast(1, millis, "A lifetime in milliseconds"));
  }

  private static @Nullable Duration positive(@Nullable Duration duration, String name) {
    if (duration != null) {
      atLeast(1, TimeUnit.MILLISECONDS.convert(duration), name + " in milliseconds");
    }
    return duration;
  }

  private static long atLeast(long least, long value, String name) {
    if (value < least) {
      throw new IllegalArgumentException(name + " must be at least " + least + ", not " + value);
    }
    return value;
  }
}
