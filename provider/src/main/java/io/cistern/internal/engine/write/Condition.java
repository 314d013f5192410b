package io.cistern.internal.engine.write;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Outcome;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** When a put goes ahead. It is asked under the key's stripe. */
public interface Condition {
  Condition ALWAYS = (entries, hash, live) -> null;
  Condition IF_ABSENT = (entries, hash, live) -> live == NULL ? null : Outcome.DECLINED;

  /**
   * Returns null to go ahead, or else what the put comes to.
   *
   * @param live the key's entry, or null if it has none or that has expired
   */
  @Nullable Outcome check(Entries entries, int hash, long live);

  static Condition unless(IntPredicate isLocked) {
    return (entries, hash, live) -> isLocked.test(hash) ? Outcome.DECLINED : null;
  }

  static Condition ifValueIs(byte[] expected) {
    return (entries, hash, live) ->
        live == NULL
            ? Outcome.ABSENT
            : entries.hasValue(live, expected, expected.length) ? null : Outcome.DECLINED;
  }
}
