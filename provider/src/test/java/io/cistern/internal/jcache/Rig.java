package io.cistern.internal.jcache;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.cistern.internal.engine.Engine;
import io.cistern.internal.jcache.host.Host;
import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.settings.Settings;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import javax.cache.configuration.Configuration;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Managers on a clock that the test moves, the log they write, and ways to race them. */
final class Rig implements BeforeEachCallback, AfterEachCallback {
  /** Reached only when something hangs. */
  private static final long PATIENCE_SECONDS = 30;

  private static final String HOSTED = "cistern:hosted";
  private static final Logger LOGGER = Logger.getLogger("io.cistern");

  final AtomicLong clockReadings = new AtomicLong();
  final AtomicLong wallClock = new AtomicLong(1_700_000_000_000L);
  final List<LogRecord> log = new CopyOnWriteArrayList<>();

  private final AtomicLong nanos = new AtomicLong();
  private final PoolRegistry pools = new PoolRegistry(this::readClock, wallClock::get);
  private final List<Manager> managers = new ArrayList<>();
  private final Handler handler =
      new Handler() {
        @Override
        public void publish(LogRecord record) {
          log.add(record);
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };

  @Override
  public void beforeEach(ExtensionContext context) {
    LOGGER.addHandler(handler);
    LOGGER.setUseParentHandlers(false);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    try {
      // A test that failed may have left changes that no writer takes, on a clock that stands.
      outlast(() -> managers.forEach(Manager::close));
    } finally {
      LOGGER.removeHandler(handler);
      LOGGER.setUseParentHandlers(true);
    }
  }

  private long readClock() {
    clockReadings.incrementAndGet();
    return nanos.get();
  }

  /** Opens a manager with settings such as {@code pool.size=1m}. */
  Manager open(String uri, ClassLoader loader, String... settings) {
    var given = new Properties();
    for (String setting : settings) {
      String[] parts = setting.split("=", 2);
      given.setProperty("cistern." + parts[0], parts[1]);
    }
    var read = Settings.read(URI.create(uri), loader, Map.of(), new Properties(), given);
    if (uri.equals(HOSTED)) {
      given.put(Host.class, new IdleHost(read));
    }
    var manager =
        new Manager(
            new CisternCachingProvider(),
            URI.create(uri),
            loader,
            given,
            read,
            pools,
            closed -> {});
    managers.add(manager);
    return manager;
  }

  Manager open(String... settings) {
    return open("cistern:rig", getClass().getClassLoader(), settings);
  }

  /** Opens a manager as the Spring Boot starter does. */
  Manager openHosted(String... settings) {
    return open(HOSTED, getClass().getClassLoader(), settings);
  }

  private record IdleHost(Settings settings) implements Host {
    @Override
    public String lastingName() {
      return HOSTED;
    }

    @Override
    public System.Logger logger() {
      return Host.loggerOf(null);
    }

    @Override
    public void created(HostedCache<?, ?> cache) {}

    @Override
    public void closed(HostedCache<?, ?> cache) {}
  }

  /** Returns the test's first manager, by default over a pool of 1 MiB. */
  Manager manager() {
    return managers.isEmpty() ? open("pool.size=1m") : managers.get(0);
  }

  <K, V> CisternCache<K, V> cache(String name, Configuration<K, V> configuration) {
    return (CisternCache<K, V>) manager().createCache(name, configuration);
  }

  <K, V> CisternCache<K, V> cache(Configuration<K, V> configuration) {
    return cache("cache", configuration);
  }

  static <K, V> CisternConfiguration<K, V> config() {
    return new CisternConfiguration<K, V>().setStatisticsEnabled(true);
  }

  void advance(Duration time) {
    nanos.addAndGet(time.toNanos());
  }

  /** Moves the clock, and expires what is then due in the pool. */
  void advanceAndExpire(Duration time) {
    advance(time);
    ((Engine) manager().pool()).expire();
  }

  /** Lets time pass until the work ends. */
  void outlast(Runnable work) {
    Task<Boolean> task = run(work);
    until(
        () -> {
          advance(Duration.ofMillis(100));
          return task.isDone();
        });
    task.join();
  }

  List<String> messages() {
    return log.stream().map(LogRecord::getMessage).toList();
  }

  /** Work on a thread of its own. */
  static final class Task<T> {
    private final FutureTask<T> future;
    final Thread thread;

    private Task(Callable<T> work) {
      future = new FutureTask<>(work);
      thread = new Thread(future);
      thread.setDaemon(true);
      thread.start();
    }

    /** Returns once the thread is parked, and fails if it ends instead. */
    Task<T> parked() {
      until(() -> isDone() || LockSupport.getBlocker(thread) != null);
      if (isDone()) {
        throw new AssertionError("The task did not wait, and gave " + join());
      }
      return this;
    }

    boolean isDone() {
      return future.isDone();
    }

    T join() {
      try {
        return future.get(PATIENCE_SECONDS, SECONDS);
      } catch (ExecutionException e) {
        throw e.getCause() instanceof RuntimeException own
            ? own
            : new IllegalStateException(e.getCause());
      } catch (InterruptedException | TimeoutException e) {
        throw new AssertionError("The task hangs", e);
      }
    }
  }

  static <T> Task<T> call(Callable<T> work) {
    return new Task<>(work);
  }

  static Task<Boolean> run(Runnable work) {
    return call(
        () -> {
          work.run();
          return true;
        });
  }

  static void inParallel(int threads, IntConsumer work) {
    var start = new CountDownLatch(1);
    var tasks = new ArrayList<Task<Boolean>>();
    for (int i = 0; i < threads; i++) {
      int id = i;
      tasks.add(
          run(
              () -> {
                await(start);
                work.accept(id);
              }));
    }
    start.countDown();
    tasks.forEach(Task::join);
  }

  static void await(CountDownLatch latch) {
    try {
      if (!latch.await(PATIENCE_SECONDS, SECONDS)) {
        throw new AssertionError("The latch never opened");
      }
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  static void until(BooleanSupplier condition) {
    long end = System.nanoTime() + SECONDS.toNanos(PATIENCE_SECONDS);
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - end > 0) {
        throw new AssertionError("The condition never held");
      }
      LockSupport.parkNanos(1_000_000);
    }
  }

  /** Stops the threads that pass it until the test opens it. */
  static final class Gate {
    private final CountDownLatch reached = new CountDownLatch(1);
    private final CountDownLatch opened = new CountDownLatch(1);

    void pass() {
      reached.countDown();
      await(opened);
    }

    void awaitArrival() {
      await(reached);
    }

    void open() {
      opened.countDown();
    }
  }
}
