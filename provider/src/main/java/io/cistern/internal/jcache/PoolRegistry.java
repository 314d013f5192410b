package io.cistern.internal.jcache;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.Eviction;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolSettings;
import io.cistern.internal.engine.persist.PersistenceSettings;
import io.cistern.internal.jcache.management.MBeanRegistration;
import io.cistern.internal.jcache.management.PoolBean;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.settings.SettingsAudit;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** The pools that managers share by name. Each closes with the last of its managers. */
final class PoolRegistry {
  private final LongSupplier nanoClock;
  private final LongSupplier wallClock;
  private final Lock lock = new ReentrantLock();

  @GuardedBy("lock")
  private final Map<String, SharedPool> byName = new HashMap<>();

  PoolRegistry(LongSupplier nanoClock) {
    this(nanoClock, System::currentTimeMillis);
  }

  PoolRegistry(LongSupplier nanoClock, LongSupplier wallClock) {
    this.wallClock = wallClock;
    this.nanoClock = nanoClock;
  }

  /** Joins the live pool that the settings name, or opens it. The caller closes the result once. */
  SharedPool join(URI uri, Settings settings) {
    boolean namesPool = "cistern".equalsIgnoreCase(uri.getScheme());
    String name =
        settings.get(Option.POOL_NAME).orElse(namesPool ? uri.getSchemeSpecificPart() : "default");
    lock.lock();
    try {
      SharedPool pool = byName.get(name);
      if (pool == null) {
        pool = open(name, settings);
        byName.put(name, pool);
      } else {
        checkAgreement(name, pool.engine.settings(), settings);
      }
      pool.managers++;
      return pool;
    } finally {
      lock.unlock();
    }
  }

  private SharedPool open(String name, Settings settings) {
    Engine engine;
    try {
      engine =
          Engine.open(
              new PoolSettings(
                  settings.get(Option.POOL_SIZE).orElseGet(PoolSettings::defaultSize),
                  settings.get(Option.POOL_PATH).flatMap(path -> path).orElse(null),
                  settings.get(Option.EXTENT_SIZE).orElse(0),
                  settings.get(Option.EVICTION).orElse(Eviction.ADAPTIVE),
                  nanoClock,
                  settings.get(Option.POOL_MIN_SIZE).flatMap(size -> size).orElse(0L),
                  settings.get(Option.HOT_SIZE).orElseGet(PoolSettings::defaultHotSize),
                  persistenceOf(settings),
                  settings.get(Option.FORECAST).orElse(true)));
    } catch (RuntimeException e) {
      String given =
          Stream.<Option<?>>of(
                  Option.POOL_SIZE,
                  Option.POOL_MIN_SIZE,
                  Option.POOL_PATH,
                  Option.EXTENT_SIZE,
                  Option.POOL_PERSISTENT)
              .flatMap(option -> settings.ofPool(option).stream())
              .map(setting -> " It has " + setting + ".")
              .collect(Collectors.joining());
      throw new CacheException(
          "Pool " + Names.quote(name) + " cannot be opened. " + e.getMessage() + given, e);
    }
    try {
      return new SharedPool(name, engine, settings);
    } catch (RuntimeException e) {
      engine.shutDown();
      throw e;
    }
  }

  private @Nullable PersistenceSettings persistenceOf(Settings settings) {
    String version = settings.get(Option.VERSION).flatMap(text -> text).orElse(null);
    boolean keeps = settings.get(Option.AFTER_CRASH).orElse(false);
    if (settings.get(Option.POOL_PERSISTENT).orElse(false)) {
      return new PersistenceSettings(version, keeps, wallClock);
    }
    // An explicit false is a switch, such as a test profile has, and the rest may well stay.
    if (settings.ofPool(Option.POOL_PERSISTENT).isEmpty() && (version != null || keeps)) {
      Setting ignored = settings.ofPool(keeps ? Option.AFTER_CRASH : Option.VERSION).orElseThrow();
      Warnings.ofSettings(
          "The pool ignores %s, as it is not persistent. Set cistern.pool.persistent=true and cistern.pool.path."
              .formatted(ignored));
    }
    return null;
  }

  /** A manager may leave out any of a live pool's settings, but may not contradict one. */
  private static void checkAgreement(String name, PoolSettings live, Settings settings) {
    // The live size was rounded up to a page or an extent.
    long rounding = Math.max(4096, live.extentSize());
    PersistenceSettings kept = live.persistence();
    List<Optional<Setting>> contradictions =
        List.of(
            contradiction(
                settings,
                Option.POOL_SIZE,
                size -> size <= live.size() && size > live.size() - rounding),
            contradiction(
                settings,
                Option.POOL_PATH,
                path ->
                    path.map(PoolRegistry::canonical)
                        .equals(Optional.ofNullable(live.path()).map(PoolRegistry::canonical))),
            contradiction(
                settings, Option.POOL_MIN_SIZE, least -> least.orElse(0L) == live.minSize()),
            contradiction(settings, Option.EXTENT_SIZE, extent -> extent == live.extentSize()),
            contradiction(settings, Option.EVICTION, eviction -> eviction == live.eviction()),
            contradiction(settings, Option.HOT_SIZE, hot -> hot == live.hotSize()),
            contradiction(settings, Option.FORECAST, on -> on == live.forecasts()),
            contradiction(
                settings, Option.POOL_PERSISTENT, persistent -> persistent == (kept != null)),
            contradiction(
                settings,
                Option.VERSION,
                version -> kept == null || version.equals(Optional.ofNullable(kept.version()))),
            contradiction(
                settings,
                Option.AFTER_CRASH,
                keeps -> kept == null || keeps == kept.keepsAfterCrash()));
    for (Optional<Setting> contradiction : contradictions) {
      if (contradiction.isPresent()) {
        throw contradiction
            .get()
            .invalid(
                ("pool %s is already open with size %d, min-size %s, path %s, extent-size %d,"
                        + " eviction %s, forecast %s and hot-size %s, and is %s; leave the setting out to join it, or give another"
                        + " cistern.pool.name")
                    .formatted(
                        Names.quote(name),
                        live.size(),
                        live.minSize() == 0 ? "none" : live.minSize(),
                        Objects.toString(live.path(), "none"),
                        live.extentSize(),
                        live.eviction(),
                        live.forecasts(),
                        live.hotSize() == 0 ? "none" : live.hotSize(),
                        Objects.toString(kept, "not persistent")));
      }
    }
  }

  private static <T> Optional<Setting> contradiction(
      Settings settings, Option<T> option, Predicate<T> agrees) {
    return settings.ofPool(option).filter(setting -> !agrees.test(option.parse(setting)));
  }

  private static Path canonical(Path path) {
    return path.toAbsolutePath().normalize();
  }

  /** A pool and its MBean, counted once for each manager that uses them. */
  final class SharedPool {
    private final String name;
    private final Engine engine;
    private final MBeanRegistration bean;
    private final SettingsAudit audit = new SettingsAudit();

    /** Belongs to the lock of the enclosing registry. */
    private int managers;

    private SharedPool(String name, Engine engine, Settings settings) {
      this.name = name;
      this.engine = engine;
      engine.keepOpenUntilShutDown();
      engine.reports().inventory.setOrigin(new PoolOrigin(name, settings, audit));
      bean = MBeanRegistration.ofPool(new PoolBean(engine), name);
      bean.setPublished(true);
    }

    Engine engine() {
      return engine;
    }

    SettingsAudit audit() {
      return audit;
    }

    /** Says that a manager has begun to close its caches. */
    void expectClose() {
      lock.lock();
      try {
        if (managers == 1) {
          engine.postponeEmptying(true);
        }
      } finally {
        lock.unlock();
      }
    }

    /** Closes under the lock, so that a pool of the same name finds its memory and device free. */
    void close(System.Logger logger) {
      boolean last;
      lock.lock();
      try {
        last = --managers == 0;
        if (last) {
          byName.remove(name, this);
          engine.shutDown();
          bean.close();
        }
      } finally {
        lock.unlock();
      }
      engine.postponeEmptying(false);
      if (last) {
        audit.report(logger);
      }
    }
  }
}
