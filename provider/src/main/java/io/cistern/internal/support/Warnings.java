package io.cistern.internal.support;

import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Logs one kind of trouble in one cache at most once a minute, and says how much it held back. */
public final class Warnings {
  private static final String JCACHE = "io.cistern.jcache";
  private static final long PAUSE = TimeUnit.MINUTES.toNanos(1);

  private final String logger;
  private final @Nullable String cache;
  private final AtomicLong quietUntil = new AtomicLong(System.nanoTime());
  private final AtomicLong heldBack = new AtomicLong();

  /** Creates the warnings of a JCache cache, which is the subject of each sentence. */
  public Warnings(String cache) {
    this(JCACHE, cache);
  }

  /** Creates warnings of the pool, which are whole sentences. */
  public Warnings() {
    this("io.cistern", null);
  }

  private Warnings(String logger, @Nullable String cache) {
    this.logger = logger;
    this.cache = cache;
  }

  /** Logs a whole sentence about a manager's settings. Never throws. */
  public static void ofSettings(String text) {
    new Warnings(JCACHE, null).warn(text, null);
  }

  /** Never throws: the caller has work to finish. */
  public void warn(String text, @Nullable Throwable cause) {
    long now = System.nanoTime();
    long until = quietUntil.get();
    if (now - until < 0 || !quietUntil.compareAndSet(until, now + PAUSE)) {
      heldBack.incrementAndGet();
      return;
    }
    long others = heldBack.getAndSet(0);
    try {
      String subject = cache == null ? "" : "Cache " + Names.quote(cache) + " ";
      String more = others == 0 ? "" : " (" + others + " more like this since the last warning)";
      System.getLogger(logger).log(Level.WARNING, subject + text + more, cause);
    } catch (RuntimeException | Error unlogged) {
      heldBack.addAndGet(others + 1);
    }
  }
}
