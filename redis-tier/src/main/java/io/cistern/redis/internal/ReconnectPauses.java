package io.cistern.redis.internal;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/**
 * How long to wait before the next attempt to connect. A server that cannot be reached is tried
 * about once a second, so that its return is seen soon. A link that comes up and soon fails again
 * gets longer pauses, since each round costs the server handshakes and the node its copies.
 */
final class ReconnectPauses {
  private static final long FIRST_MILLIS = 10;
  private static final long LONGEST_WHILE_DOWN_MILLIS = 1000;
  private static final long LONGEST_WHILE_FLAPPING_MILLIS = 8000;

  /** A link that has lasted this long was not flapping. */
  private static final Duration STEADY = Duration.ofSeconds(10);

  private long whileDown;
  private long whileFlapping;

  /** Returns the pause in milliseconds after an attempt that failed. */
  long afterFailure() {
    whileDown = Math.min(LONGEST_WHILE_DOWN_MILLIS, 2 * whileDown + FIRST_MILLIS);
    return jitter(whileDown);
  }

  /** Returns the pause in milliseconds after the loss of a link that had lasted so long. */
  long afterLoss(Duration lasted) {
    long before = lasted.compareTo(STEADY) < 0 ? whileFlapping : 0;
    whileFlapping = Math.min(LONGEST_WHILE_FLAPPING_MILLIS, 2 * before + FIRST_MILLIS);
    whileDown = 0;
    return jitter(whileFlapping);
  }

  /** Keeps the nodes of one application from all coming back at once. */
  private static long jitter(long millis) {
    return ThreadLocalRandom.current().nextLong(millis / 2, millis);
  }
}
