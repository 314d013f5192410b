package io.cistern.internal.jcache;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.jcache.host.Host;
import io.cistern.internal.settings.Settings;
import io.cistern.jcache.CisternCacheManager;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import javax.cache.CacheManager;
import javax.cache.spi.CachingProvider;

/** The open managers of one provider, by URI and class loader. */
public final class ManagerRegistry {
  private static final PoolRegistry POOLS = new PoolRegistry(System::nanoTime);

  private record Identity(URI uri, ClassLoader loader) {}

  private final Lock lock = new ReentrantLock();

  @GuardedBy("lock")
  private final Map<Identity, Manager> open = new HashMap<>();

  /** Returns the open manager, or reads the settings and opens one. */
  public CisternCacheManager get(
      CachingProvider provider, URI uri, ClassLoader loader, Properties properties) {
    var identity = new Identity(uri, loader);
    lock.lock();
    try {
      Manager manager = open.get(identity);
      if (manager == null || manager.isClosed()) {
        Host host = Host.in(properties);
        Settings settings =
            host != null
                ? host.settings()
                : Settings.read(uri, loader, System.getenv(), System.getProperties(), properties);
        manager = new Manager(provider, uri, loader, properties, settings, POOLS, this::forget);
        open.put(identity, manager);
      } else {
        manager.warnIfIgnored(properties);
      }
      return manager;
    } finally {
      lock.unlock();
    }
  }

  /** Closes the chosen managers, outside the lock, since that runs the user's code. */
  public void close(Predicate<CacheManager> chosen) {
    List<Manager> managers;
    lock.lock();
    try {
      managers = List.copyOf(open.values());
    } finally {
      lock.unlock();
    }
    UserResources.closeEach(managers.stream().filter(chosen).toList(), Manager::close);
  }

  private void forget(Manager manager) {
    lock.lock();
    try {
      open.values().remove(manager);
    } finally {
      lock.unlock();
    }
  }
}
