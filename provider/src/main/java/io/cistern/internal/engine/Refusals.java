package io.cistern.internal.engine;

import io.cistern.Eviction;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.policy.Share;

/** Words the refusal of a put. Needs the pool's lock. */
final class Refusals {
  private Refusals() {}

  static PoolFullException of(Region region, long length, String why) {
    return new PoolFullException(
        "Cache %s cannot store an entry of %d bytes: %s.".formatted(region, length, why));
  }

  /** Returns the cause and the cure. {@code victimsBusy} says that waiting for victims failed. */
  static String explain(
      Engine engine, Region region, int length, boolean newKey, boolean victimsBusy) {
    Ledger ledger = engine.ledger;
    Share share = region.share;
    long size = ledger.extents.roundUp(length);
    if (newKey && !share.isEvictable() && region.index.size() >= share.maxEntries()) {
      return "it holds its max-entries of %d, and %s. Remove entries, or raise max-entries"
          .formatted(
              share.maxEntries(),
              engine.eviction == Eviction.NONE
                  ? "the pool's eviction is 'none'"
                  : "it is not evictable");
    }
    if (victimsBusy) {
      return "every entry that could make room stayed in use by another operation for a second."
          + " Raise cistern.pool.size or the cache's max-size";
    }
    if (size > share.max()) {
      return "its max-size is %d bytes. Raise that, or store less".formatted(share.max());
    }
    if (size > ledger.capacity()) {
      return "the pool of %d bytes has room for %d at most. Raise cistern.pool.size, or store less"
          .formatted(engine.size(), ledger.capacity());
    }
    if (!engine.leases.isEmpty()) {
      return ("the room it needs, in a pool of %d bytes, is leased or cannot be evicted: %s. Close"
              + " leases, or raise cistern.pool.size or the cache's max-size")
          .formatted(engine.size(), engine.leases.describe());
    }
    if (share.unevictable() > 0 && share.isEvictable() && share.bytes() + size > share.max()) {
      return "its max-size is %d bytes, and %d are held against eviction. Raise max-size"
          .formatted(share.max(), share.unevictable());
    }
    if (!share.isEvictable() && share.bytes() + size > share.max()) {
      return ("it holds %d bytes, its max-size is %d, and it cannot evict. Remove entries, or raise"
              + " max-size")
          .formatted(share.bytes(), share.max());
    }
    if (share.max() < ledger.capacity() - ledger.shares.deniedTo(share)) {
      return ("its max-size is %d bytes, which must also hold its index, the %d bytes that it cannot"
              + " evict, and the links of an entry that is stored in pieces. Raise max-size")
          .formatted(share.max(), share.unevictable());
    }
    long free = Math.max(0, ledger.allocator.freeBytes() - ledger.headroom.least());
    if (engine.eviction == Eviction.NONE) {
      return ("the pool of %d bytes has %d free, and its eviction is 'none'. Remove entries, raise"
              + " cistern.pool.size, or choose another cistern.pool.eviction")
          .formatted(engine.size(), free);
    }
    return ("the pool of %d bytes has %d free, and %d are kept by caches that have a min-size or"
            + " are not evictable. Remove entries from those, lower a min-size, or raise"
            + " cistern.pool.size")
        .formatted(engine.size(), free, ledger.shares.promised());
  }
}
