package io.cistern.internal.hibernate;

/**
 * Remembers when the rows of a read-write region of Hibernate's last changed, for longer than their
 * entries last.
 *
 * <p>A transaction that began before a change can still read the old row. Hibernate keeps it from
 * caching that row only while the key has an entry, either a soft lock or the new row. Once the
 * entry has expired or been evicted, the old row would be cached. Each row that Hibernate puts
 * carries the time at which its reader began, so this class can refuse it instead.
 *
 * <p>The table has a fixed size of 5 KiB, and is made when the first soft lock is released. A slot
 * knows the hash and time of its latest change, and one time for all its earlier changes. It may so
 * refuse a row that did not change, which costs a miss, but it never lets an old row through. Times
 * are Hibernate's own timestamps.
 */
final class RecentRowChanges {
  private static final int SLOTS = 256;

  // These are empty until the first change.
  private int[] latestHash = {};
  private long[] latest = {};
  private long[] earlier = {};

  /** Notes that a key with this hash changed at a time. Zero stands for an unknown time. */
  synchronized void note(int hash, long time) {
    if (time <= 0) {
      return;
    } else if (latest.length == 0) {
      latestHash = new int[SLOTS];
      earlier = new long[SLOTS];
      latest = new long[SLOTS];
    }
    int slot = hash & (SLOTS - 1);
    if (latestHash[slot] == hash) {
      latest[slot] = Math.max(latest[slot], time);
    } else {
      earlier[slot] = Math.max(earlier[slot], latest[slot]);
      latestHash[slot] = hash;
      latest[slot] = time;
    }
  }

  /** Returns whether a key with this hash may have changed after a time that is not zero. */
  synchronized boolean changedAfter(int hash, long time) {
    int slot = hash & (SLOTS - 1);
    return latest.length > 0
        && time > 0
        && time < Math.max(earlier[slot], latestHash[slot] == hash ? latest[slot] : 0);
  }
}
