package io.cistern.internal.jcache;

import static java.util.Objects.requireNonNull;

import io.cistern.Stats;
import io.cistern.internal.jcache.management.ConfigurationBean;
import io.cistern.internal.jcache.management.MBeanRegistration;
import io.cistern.internal.jcache.ops.CacheOperations;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.CacheEntry;
import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.internal.jcache.store.RemoteStore;
import io.cistern.internal.jcache.store.pool.FallbackStore;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.Inventory;
import io.cistern.internal.settings.Option;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.management.CacheStatisticsMXBean;
import org.jspecify.annotations.Nullable;

/** A cache as its manager hands it out: the operations, with configuration and life cycle. */
final class ManagedCache<K, V> extends CacheOperations<K, V> {
  private final Manager manager;
  private final UserResources resources;
  private final MBeanRegistration configurationBean;
  private final MBeanRegistration statisticsBean;
  private final AtomicBoolean closed;
  private final AtomicBoolean draining = new AtomicBoolean();

  /** This cache or, if this is a view, the cache that it shows. */
  private final ManagedCache<K, V> underlying;

  private volatile @Nullable ManagedCache<K, V> cacheOnly;

  final LiveSettings<K, V> live;
  private final Inventory.Listing listing;

  ManagedCache(
      Manager manager,
      LiveSettings<K, V> live,
      CacheParts<K, V> parts,
      Integration<K, V> integration,
      UserResources resources) {
    super(parts, integration);
    this.manager = manager;
    this.live = live;
    this.resources = resources;
    configurationBean =
        registrationOf(new ConfigurationBean(this::configuration), "CacheConfiguration");
    statisticsBean = registrationOf(parts.statistics(), "CacheStatistics");
    closed = new AtomicBoolean();
    underlying = this;
    listing = manager.inventory().listingOf(new CacheListing(this, manager.label()));
  }

  /** Creates a view that shares everything but the loader and the writer. */
  private ManagedCache(ManagedCache<K, V> underlying) {
    super(underlying.parts, new Integration<>(null, false, 0, null, null, Runnable::run));
    this.underlying = underlying;
    manager = underlying.manager;
    live = underlying.live;
    listing = underlying.listing;
    resources = underlying.resources;
    configurationBean = underlying.configurationBean;
    statisticsBean = underlying.statisticsBean;
    closed = underlying.closed;
  }

  @Override
  public CisternCache<K, V> cacheOnly() {
    checkOpen();
    ManagedCache<K, V> view = underlying.cacheOnly;
    if (view == null) {
      view = new ManagedCache<>(underlying); // Two that are made at once are as good as one.
      underlying.cacheOnly = view;
    }
    return view;
  }

  @Override
  public void flush() {
    checkOpen();
    if (underlying.writeBehind != null) {
      underlying.writeBehind.flush();
    }
  }

  private MBeanRegistration registrationOf(Object bean, String type) {
    return MBeanRegistration.ofCache(bean, type, manager.getURI(), parts.name());
  }

  @Override
  public String getName() {
    return parts.name();
  }

  @Override
  public String toString() {
    return "Cache '" + getName() + "' of " + manager.getURI();
  }

  @Override
  public CisternCacheManager getCacheManager() {
    return manager;
  }

  /** Returns a copy, with the settings applied. Changing it does not change the cache. */
  @Override
  public <C extends Configuration<K, V>> C getConfiguration(Class<C> type) {
    if (!type.isAssignableFrom(CisternConfiguration.class)) {
      throw new IllegalArgumentException(
          "A cache's configuration is a CisternConfiguration, not a " + type.getName());
    }
    return type.cast(configuration());
  }

  CisternConfiguration<K, V> configuration() {
    CisternConfiguration<K, V> current = live.current();
    var copy = new CisternConfiguration<>(current);
    current
        .getCacheEntryListenerConfigurations()
        .forEach(copy::removeCacheEntryListenerConfiguration);
    parts.listeners().configurations().forEach(copy::addCacheEntryListenerConfiguration);
    return copy.setStatisticsEnabled(parts.statistics().isEnabled())
        .setManagementEnabled(configurationBean.isPublished());
  }

  boolean hasTypes(Class<?> keyType, Class<?> valueType) {
    return live.current().getKeyType().equals(keyType)
        && live.current().getValueType().equals(valueType);
  }

  List<EffectiveSetting> settings() {
    return live.list(configuration());
  }

  @Override
  public Inventory.Listing listing() {
    return listing;
  }

  @Override
  public void countLoad(long start, boolean succeeded) {
    parts.statistics().loads.count(start, succeeded);
  }

  @Override
  public void setTimeToLive(@Nullable Duration duration) {
    checkOpen();
    live.setLifetime(Option.TTL, duration);
  }

  @Override
  public void setTimeToIdle(@Nullable Duration duration) {
    checkOpen();
    live.setLifetime(Option.TTI, duration);
  }

  @Override
  public void setMinSize(long bytes) {
    checkOpen();
    live.setSize(Option.MIN_SIZE, bytes);
  }

  @Override
  public void setMaxSize(long bytes) {
    checkOpen();
    live.setSize(Option.MAX_SIZE, bytes);
  }

  void enableStatistics(boolean enabled) {
    synchronized (statisticsBean) {
      parts.statistics().setEnabled(enabled);
      statisticsBean.setPublished(enabled);
    }
  }

  void enableManagement(boolean enabled) {
    configurationBean.setPublished(enabled);
  }

  @Override
  public void registerCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    checkOpen();
    parts.listeners().register(requireNonNull(listener, "cacheEntryListenerConfiguration"));
    if (isClosed()) {
      parts.listeners().deregister(listener); // Closing may have missed it.
      checkOpen();
    }
  }

  @Override
  public void deregisterCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    checkOpen();
    parts.listeners().deregister(requireNonNull(listener, "cacheEntryListenerConfiguration"));
  }

  @Override
  public Stats stats() {
    checkOpen();
    return parts.store().stats();
  }

  @Override
  public CacheStatisticsMXBean statistics() {
    return parts.statistics();
  }

  @Override
  public long undecodableEntries() {
    return parts.store().undecodable();
  }

  @Override
  public long fallbackEntries() {
    return parts.store() instanceof FallbackStore<K, V> store ? store.heapEntries() : 0;
  }

  @Override
  public @Nullable RemoteLink link() {
    return parts.store() instanceof RemoteStore<K, V> remote ? remote.link() : null;
  }

  @Override
  public boolean holdsTimestamps() {
    return parts.rules().holdsTimestamps();
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return CacheEntry.unwrap(this, type);
  }

  @Override
  public boolean isClosed() {
    return closed.get();
  }

  /** The cache stays open while it drains, so that its writer can use it. */
  @Override
  public void close() {
    WriteBehind<K, V> queue = underlying.writeBehind;
    if (queue != null && !isClosed()) {
      if (underlying.draining.getAndSet(true) && queue.isSending()) {
        return; // The thread that is waiting for this writer will finish the closing.
      }
      manager.newDrain(() -> List.of(queue)).runToClose();
    }
    closeDrained();
  }

  /** Closes at once. Gives up whatever is unwritten, and then throws naming it. */
  void closeDrained() {
    boolean first = !closed.getAndSet(true);
    try {
      if (underlying.writeBehind != null) {
        underlying.writeBehind.stop();
      }
    } finally {
      if (first) {
        release();
      }
    }
  }

  private void release() {
    try {
      parts.listeners().close();
    } finally {
      try {
        releaseName();
      } finally {
        resources.closeAll();
      }
    }
  }

  /**
   * Frees the name, the MBeans and the store for a new cache. Runs no user code, and may be
   * repeated.
   */
  void releaseName() {
    listing.remove();
    try {
      configurationBean.close();
      statisticsBean.close();
    } finally {
      parts.store().close();
      manager.forget(underlying);
    }
  }
}
