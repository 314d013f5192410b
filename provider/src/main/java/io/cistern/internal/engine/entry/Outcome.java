package io.cistern.internal.engine.entry;

/** What a put did. */
public enum Outcome {
  /** The key was absent or had expired. */
  CREATED,
  UPDATED,
  /** Its condition did not hold, and the key is unchanged. */
  DECLINED,
  /** It was to replace a value, and there is none. */
  ABSENT
}
