package io.cistern.internal.engine.extent;

/**
 * The bytes that puts leave free.
 *
 * <p>In a pool filled to its last byte, two neighbouring extents are never free at the same time.
 * Runs then only split, and with entries of varying size every entry ends up as a long chain of
 * scraps, which is slow to read and wastes more on links than the headroom takes. So 1/1024 of the
 * pool always stays free, which is also where entries move to when a table needs a page. While puts
 * come out in more than one piece per 6 KiB the headroom creeps up, by at most a kibibyte a put and
 * to at most 1/32 of the pool, and otherwise it creeps back.
 *
 * <p>Guarded by the pool's lock.
 */
public final class Headroom {
  private static final int LEAST_SHIFT = 10;
  private static final int MOST_SHIFT = 5;
  private static final int LEAST_PAGES = 3;
  private static final int RISE_PER_LINK = 48;
  private static final int MAX_RISE = 1024;
  private static final int FALL_SHIFT = 7;

  private final long pageCost;
  private long least;
  private long mostExtra;
  private long extra;

  public Headroom(long poolSize, long pageCost) {
    this.pageCost = pageCost;
    fit(poolSize);
  }

  /** Adapts to a new size of the pool. */
  public void fit(long poolSize) {
    least = leastAt(poolSize);
    mostExtra = Math.max(0, (poolSize >>> MOST_SHIFT) - least);
    extra = Math.min(extra, mostExtra);
  }

  public long leastAt(long poolSize) {
    return Math.max(poolSize >>> LEAST_SHIFT, LEAST_PAGES * pageCost);
  }

  /** Returns the least headroom. Puts borrow from it only in passing, as leases and pages do. */
  public long least() {
    return least;
  }

  /** Returns what a put leaves free if it can evict. */
  public long wanted() {
    return least + extra;
  }

  /** Takes note of how a new entry was laid out. */
  public void observe(int length, long links) {
    if (links > 0 || extra > 0) {
      long change = Math.min(MAX_RISE, links * RISE_PER_LINK) - 1 - (length >>> FALL_SHIFT);
      extra = Math.max(0, Math.min(mostExtra, extra + change));
    }
  }

  /** Gives up all that can be given up. Returns whether that was anything. */
  public boolean relax() {
    boolean any = extra > 0;
    extra = 0;
    return any;
  }
}
