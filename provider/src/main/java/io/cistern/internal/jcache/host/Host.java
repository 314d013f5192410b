package io.cistern.internal.jcache.host;

import io.cistern.internal.settings.Settings;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * A framework that opens a manager and looks after it. The standard's {@code getCacheManager} has
 * no parameter for one, so it travels in the properties, under the key {@code Host.class}.
 */
public interface Host {
  /** Returns the host that the properties carry, if any. */
  static @Nullable Host in(Properties properties) {
    return (Host) properties.get(Host.class);
  }

  /** Returns the host's {@link #logger}, or without a host the JDK's. */
  static System.Logger loggerOf(@Nullable Host host) {
    return host == null ? System.getLogger("io.cistern.jcache") : host.logger();
  }

  /** Returns what a persistent pool knows the manager by. It must be the same in every run. */
  String lastingName();

  /**
   * Returns the persistence unit whose name goes into the manager's keys in Redis, or null if they
   * need none.
   */
  default @Nullable String separateUnit() {
    return null;
  }

  /** Returns the manager's settings, which the host has read from all their sources. */
  Settings settings();

  /**
   * Returns the log for what goes wrong at the very end, such as a lost write. By then the JDK's
   * own logging may have shut down, or been cut off from the framework's.
   */
  System.Logger logger();

  /** Called once a cache has been created. Another thread may already have closed it. */
  void created(HostedCache<?, ?> cache);

  /** Called once a cache has closed, or has been destroyed. */
  void closed(HostedCache<?, ?> cache);
}
