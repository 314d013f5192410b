package io.cistern.internal.jcache.writebehind;

import static java.util.stream.Collectors.joining;

import io.cistern.internal.jcache.writebehind.BatchAttempt.Failure;
import io.cistern.internal.support.Names;
import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.integration.CacheWriterException;
import org.jspecify.annotations.Nullable;

/**
 * Logs the failures of one cache's writer, and builds the exceptions that report them. It runs the
 * keys' {@code toString}, so call it under no lock.
 *
 * <p>One warning names all the keys that were rejected since the last. Keys that only fail again
 * are logged once a minute. A key that fails for the first time is logged sooner, after a pause
 * that doubles with each warning, so that a long outage does not flood the log.
 */
final class FailureLog {
  private static final int KEYS_LISTED = 20;
  private static final long FIRST_PAUSE_MILLIS = 100;
  private static final long LONGEST_PAUSE_MILLIS = 60_000;

  /** How long a warning may wait for the other keys of a failed batch that is being split. */
  private static final long GATHERING_MILLIS = 1000;

  private final String cache;
  private final System.Logger logger;
  private volatile @Nullable Throwable lastFailure;
  final AtomicLong failedCalls = new AtomicLong();

  // These belong to the sending thread.
  private final Set<PendingKey<?, ?>> rejected = new LinkedHashSet<>();
  private boolean moreRejected;
  private boolean unreported;
  private boolean hasNews;
  private long unreportedSince;
  private long lastWarning = -2 * LONGEST_PAUSE_MILLIS;
  private long pause;

  FailureLog(String cache, System.Logger logger) {
    this.logger = logger;
    this.cache = "Cache " + Names.quote(cache);
  }

  /** Notes a failure for the next warning. Call it before the failure is settled. */
  void note(Failure<?, ?> failure, long now) {
    lastFailure = failure.cause();
    failedCalls.incrementAndGet();
    unreportedSince = unreported ? unreportedSince : now;
    unreported = true;
    if (failure.changes().size() == 1) {
      PendingKey<?, ?> pending = failure.changes().get(0).pending();
      boolean isNew = pending.rejection == null;
      if (isNew && !hasNews) {
        rejected.clear(); // The keys that were named before must not crowd out this one.
        moreRejected = false;
        hasNews = true;
      }
      if (rejected.size() < KEYS_LISTED) {
        rejected.add(pending);
      } else {
        moreRejected |= !rejected.contains(pending);
      }
    }
  }

  /**
   * Logs the failures that have been noted, if it is time.
   *
   * @param moreToCome whether further keys are about to be sent, and may fail too
   */
  void warnIfDue(long now, boolean moreToCome) {
    long quiet = now - lastWarning;
    if (!unreported
        || (moreToCome && now - unreportedSince < GATHERING_MILLIS)
        || quiet < (hasNews ? pause : LONGEST_PAUSE_MILLIS)) {
      return;
    }
    pause = quiet >= 2 * LONGEST_PAUSE_MILLIS ? FIRST_PAUSE_MILLIS : 2 * pause;
    pause = Math.min(pause, LONGEST_PAUSE_MILLIS);
    lastWarning = now;
    String keys = rejected.isEmpty() ? "" : " The writer rejected " + list(rejected, moreRejected);
    log(
        Level.WARNING,
        cache + " failed to write behind, and keeps the changes to try again." + keys,
        lastFailure);
    rejected.clear();
    moreRejected = false;
    unreported = false;
    hasNews = false;
  }

  CacheWriterException backlogIsFull(int size) {
    return new CacheWriterException(
        ("%s refused a change: its backlog of %d is full, and its writer has taken nothing for %d"
                + " seconds. Mend the writer, or raise write-behind-backlog.")
            .formatted(cache, size, WriterDeadline.PATIENCE_MILLIS / 1000),
        lastFailure);
  }

  /**
   * Returns the failure of a flush.
   *
   * @param circular whether it ended because the writer is the flushing thread or waits for it
   */
  CacheWriterException notFlushed(List<? extends PendingKey<?, ?>> left, boolean circular) {
    String why =
        circular
            ? "its writer cannot wait for itself, nor be waited for by a thread that it needs"
            : "its writer has taken none of them for %d seconds"
                .formatted(WriterDeadline.PATIENCE_MILLIS / 1000);
    return new CacheWriterException(
        "%s has %d unwritten changes, as %s. It keeps trying until it is closed. Their keys: %s"
            .formatted(
                cache,
                left.size(),
                why,
                list(left.stream().limit(KEYS_LISTED).toList(), left.size() > KEYS_LISTED)),
        lastFailure);
  }

  /**
   * Logs each change that is given up, and returns an exception that names them all again. A log
   * may already have shut down when the JVM is exiting.
   */
  CacheWriterException lost(List<? extends PendingKey<?, ?>> lost) {
    for (PendingKey<?, ?> pending : lost) {
      String change = pending.latest.isRemoval() ? "removal" : "write";
      log(
          Level.ERROR,
          "%s closed, and lost the %s of key %s: %s."
              .formatted(cache, change, pending, fateOf(pending)),
          null);
    }
    return new CacheWriterException(
        ("%s closed with %d unwritten changes, which are lost. Mend the writer, or give it longer"
                + " with cistern.pool.close-timeout. Their keys: %s")
            .formatted(cache, lost.size(), list(lost, false)),
        lastFailure);
  }

  private static String fateOf(PendingKey<?, ?> pending) {
    if (pending.rejection != null) {
      return "the writer rejected it with " + pending.rejection;
    } else if (pending.sent != null) {
      return "the writer has the key and has not returned, so it may yet be written";
    }
    return pending.offered
        ? "the writer failed on each batch that it was in"
        : "the writer was busy with other keys until the time ran out";
  }

  private static String list(Collection<? extends PendingKey<?, ?>> keys, boolean more) {
    return keys.stream().map(PendingKey::toString).collect(joining(", "))
        + (more ? " and more." : ".");
  }

  private void log(Level level, String message, @Nullable Throwable cause) {
    try {
      logger.log(level, message, cause);
    } catch (RuntimeException | Error unlogged) {
      // A log that fails must not stop the writing or the closing.
    }
  }
}
