package io.cistern.internal.engine.forecast;

import static io.cistern.internal.engine.forecast.SampledKeys.NONE;

/**
 * The small and the main queue of one group of caches in one {@link MiniaturePool}, linked through
 * the low 30 bits of that miniature's word in each row.
 */
final class MiniatureQueues {
  static final int LINK_BITS = 15;
  static final long LINKS = (1L << (2 * LINK_BITS)) - 1;
  private static final long LINK = (1L << LINK_BITS) - 1;

  final Bounds bounds;
  long smallBytes;
  long mainBytes;
  int entries;

  private final SampledKeys keys;
  private final int word;
  private int oldestSmall;
  private int newestSmall;
  private int oldestMain;
  private int newestMain;

  MiniatureQueues(SampledKeys keys, int word, Bounds bounds) {
    this.keys = keys;
    this.word = word;
    this.bounds = bounds;
  }

  long bytes() {
    return smallBytes + mainBytes;
  }

  int oldest(boolean main) {
    return main ? oldestMain : oldestSmall;
  }

  void count(boolean main, long bytes) {
    if (main) {
      mainBytes += bytes;
    } else {
      smallBytes += bytes;
    }
  }

  void append(int row, boolean main) {
    link(main ? newestMain : newestSmall, row, main);
    link(row, NONE, main);
    entries++;
  }

  void remove(int row, boolean main) {
    long links = keys.get(row, word);
    link((int) (links & LINK), (int) (links >>> LINK_BITS & LINK), main);
    entries--;
  }

  private void link(int older, int newer, boolean main) {
    if (older != NONE) {
      keys.set(
          older, word, (keys.get(older, word) & ~(LINK << LINK_BITS)) | (long) newer << LINK_BITS);
    } else if (main) {
      oldestMain = newer;
    } else {
      oldestSmall = newer;
    }
    if (newer != NONE) {
      keys.set(newer, word, (keys.get(newer, word) & ~LINK) | older);
    } else if (main) {
      newestMain = older;
    } else {
      newestSmall = older;
    }
  }
}
