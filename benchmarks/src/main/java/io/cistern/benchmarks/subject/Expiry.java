package io.cistern.benchmarks.subject;

import java.time.Duration;

/** When entries expire. No run lasts that long, so what is measured is the cost of keeping time. */
public enum Expiry {
  NONE,
  /** After the last write, by the subject's own setting. */
  TTL,
  /** After the last read or write, by the subject's own setting. */
  TTI,
  /** After the last write, by a standard expiry policy, with the standard's statistics on. */
  POLICY_AND_STATISTICS;

  static final Duration AFTER = Duration.ofHours(1);
}
