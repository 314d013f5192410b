package io.cistern.internal.engine.persist;

/** Says what a restart finds, what it drops and why, and how far a long one has come. */
final class RestartLog {
  private static final long PROGRESS_NANOS = 2_000_000_000L;

  private final String subject;
  private final long started = System.nanoTime();
  private long reported = started;

  /** Creates a log whose every line starts with the subject. */
  RestartLog(String subject) {
    this.subject = subject;
  }

  static RestartLog ofPool(Object place) {
    return new RestartLog("The persistent pool in " + place);
  }

  void info(String text) {
    System.getLogger("io.cistern").log(System.Logger.Level.INFO, subject + " " + text);
  }

  void warn(String text) {
    System.getLogger("io.cistern").log(System.Logger.Level.WARNING, subject + " " + text);
  }

  /** Logs now and then. */
  void progress(String doing, long done, long total) {
    long now = System.nanoTime();
    if (now - reported >= PROGRESS_NANOS) {
      reported = now;
      info("is %s: %d%% done.".formatted(doing, 100 * done / Math.max(1, total)));
    }
  }

  long elapsedMillis() {
    return (System.nanoTime() - started) / 1_000_000;
  }
}
