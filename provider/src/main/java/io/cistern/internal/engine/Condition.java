package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.Region.Outcome;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** When a put goes ahead. The answer that counts is given under the key's stripe. */
interface Condition {
  Condition ALWAYS = (region, hash, live) -> null;
  Condition IF_ABSENT = (region, hash, live) -> live == NULL ? null : Outcome.DECLINED;

  /**
   * Returns null to go ahead, or else what the put comes to.
   *
   * @param live the key's entry, or null if it has none or that has expired
   */
  @Nullable Outcome check(Region region, int hash, long live);

  static Condition unless(IntPredicate isLocked) {
    return (region, hash, live) -> isLocked.test(hash) ? Outcome.DECLINED : null;
  }

  static Condition ifValueIs(byte[] expected) {
    return (region, hash, live) ->
        live == NULL
            ? Outcome.ABSENT
            : region.ledger.entries.hasValue(live, expected) ? null : Outcome.DECLINED;
  }
}
