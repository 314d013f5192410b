package io.cistern.internal.engine.state;

import static io.cistern.internal.engine.memory.Memory.NULL;

/**
 * The extents of a cache that a persistent pool keeps while it is not open. They are in no index,
 * queue or timer, only in a list through their queue links. The pool's lock guards it.
 */
public final class ParkedCache {
  long first;
  long last;
  long bytes;
  long entries;
  long givenUp;

  public boolean isEmpty() {
    return first == NULL;
  }

  public long bytes() {
    return bytes;
  }

  /** Returns about how many entries the extents had when they were parked. */
  public long entries() {
    return entries;
  }

  /** Returns at most how many entries it has had to give up since this was last asked. */
  public long takeGivenUp() {
    long count = givenUp;
    givenUp = 0;
    return count;
  }
}
