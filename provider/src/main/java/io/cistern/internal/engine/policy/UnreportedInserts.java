package io.cistern.internal.engine.policy;

import io.cistern.internal.support.Padded;

/** What the puts that did not take the pool's lock have yet to tell the {@link EvictionOrder}. */
public class UnreportedInserts extends Padded {
  /** The number of keys that were absent. */
  long added;

  /** The bytes by which their ghosts would lengthen the small queue. */
  long borderShift;

  /** The longest time that one of their ghosts asked a victim to have lain unused, or zero. */
  long askedAge;
}
