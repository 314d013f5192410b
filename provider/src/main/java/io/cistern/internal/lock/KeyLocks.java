package io.cistern.internal.lock;

import io.cistern.internal.support.Keys;
import io.cistern.internal.support.Names;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one cache that are locked now.
 *
 * <p>Each bucket is an immutable list of locks, changed by compare-and-set, so {@code equals} runs
 * under no lock and a thread only ever waits for the holder of an equal key. Locks are not
 * re-entrant and not fair. A list is sorted by falling hash and a batch locks by rising hash, which
 * keeps each step of a large batch at the head. A release marks its lock and unlinks what it finds
 * near the head; a deeper lock goes when those before it do.
 */
public final class KeyLocks {
  private static final int BUCKETS = 256;
  private static final int PRUNE_DEPTH = 8;

  /** How often a batch lets go of everything while it waits, before it must stop starving. */
  private static final int POLITE_ATTEMPTS = 8;

  private record Link(KeyLock lock, @Nullable Link next) {}

  private final AtomicReferenceArray<@Nullable Link> buckets = new AtomicReferenceArray<>(BUCKETS);
  private final String cache;

  public KeyLocks(String cache) {
    this.cache = cache;
  }

  /** Takes the lock and returns null, or returns the lock that is in the way. */
  public @Nullable KeyLock tryLock(KeyLock lock) {
    int bucket = lock.hash & (BUCKETS - 1);
    while (true) {
      Link head = buckets.get(bucket);
      KeyLock other = find(head, lock.hash, lock.key);
      if (other != null || buckets.compareAndSet(bucket, head, inserted(head, lock))) {
        return other;
      }
    }
  }

  /** Returns the lock that is held on a key, or null. */
  public @Nullable KeyLock find(int hash, Object key) {
    return find(buckets.get(hash & (BUCKETS - 1)), hash, key);
  }

  private static @Nullable KeyLock find(@Nullable Link head, int hash, Object key) {
    for (Link link = head; link != null && link.lock.hash >= hash; link = link.next) {
      if (link.lock.hash == hash && !link.lock.isReleased() && Keys.equal(key, link.lock.key)) {
        return link.lock;
      }
    }
    return null;
  }

  /** Returns the locks that are held now. */
  public List<KeyLock> all() {
    return IntStream.range(0, BUCKETS)
        .boxed()
        .flatMap(bucket -> Stream.iterate(buckets.get(bucket), Objects::nonNull, Link::next))
        .map(Link::lock)
        .filter(lock -> !lock.isReleased())
        .toList();
  }

  /** Returns whether a key with this hash is locked. Runs no user code. */
  public boolean isLocked(int hash) {
    Link link = buckets.get(hash & (BUCKETS - 1));
    for (; link != null && link.lock.hash >= hash; link = link.next) {
      if (link.lock.hash == hash && !link.lock.isReleased()) {
        return true;
      }
    }
    return false;
  }

  /** Takes the key's lock, or borrows it from this thread's batch. It may {@link #await} it. */
  public KeyLock lock(int hash, Object key) {
    var lock = new KeyLock(hash, key);
    for (KeyLock other = tryLock(lock); other != null; other = tryLock(lock)) {
      KeyLock loan = other.isMine() ? other.lend() : null;
      if (loan != null) {
        return loan;
      }
      await(other);
    }
    return lock;
  }

  /**
   * Takes the locks of distinct keys, all or none, and returns the locks in the order asked for.
   * Keys of one hash have no order, so those are never held while waiting for each other.
   *
   * @param wanted locks that only describe the keys
   */
  public List<KeyLock> lockAll(List<KeyLock> wanted) {
    Integer[] order = new Integer[wanted.size()];
    Arrays.setAll(order, i -> i);
    Arrays.sort(order, Comparator.comparingInt(i -> wanted.get(i).hash));
    KeyLock[] locks = new KeyLock[order.length];
    int held = 0;
    try {
      for (int attempts = 0; held < order.length; ) {
        KeyLock next = wanted.get(order[held]);
        locks[order[held]] = new KeyLock(next.hash, next.key);
        KeyLock other = tryLock(locks[order[held]]);
        if (other == null) {
          held++;
          continue;
        }
        KeyLock loan = other.isMine() ? other.lend() : null;
        if (loan != null) {
          locks[order[held++]] = loan;
          continue;
        }
        boolean polite = attempts++ < POLITE_ATTEMPTS;
        boolean mine = other.isMine();
        while (!mine && held > 0 && (polite || locks[order[held - 1]].hash == next.hash)) {
          unlock(locks[order[--held]]);
        }
        await(other);
      }
      return Arrays.asList(locks);
    } catch (Throwable e) {
      while (held > 0) {
        unlock(locks[order[--held]]);
      }
      throw e;
    }
  }

  /**
   * Waits, through interrupts, until the lock is released.
   *
   * @throws IllegalStateException if the lock is this thread's own
   * @throws CacheException if its thread waits for this one
   */
  public void await(KeyLock other) {
    if (other.isMine()) {
      throw new IllegalStateException(
          "A processor, loader, writer or synchronous listener of cache "
              + Names.quote(cache)
              + " tried to change the key that it was called for. Use the MutableEntry in a"
              + " processor, return the value from a loader, or make the listener asynchronous.");
    }
    if (!WaitGraph.forRelease(other)) {
      throw new CacheException(
          "Waiting for a key of cache "
              + Names.quote(cache)
              + " would deadlock: its holder waits for a key that this thread holds. Let processors,"
              + " loaders and listeners use keys in one order, or make the listener asynchronous.");
    }
  }

  /** Releases a lock. Any thread may do that, and a second call does nothing. */
  public void unlock(KeyLock lock) {
    if (lock.endLoan()) {
      return;
    }
    lock.releaseShared(0);
    int bucket = lock.hash & (BUCKETS - 1);
    Link head;
    do {
      head = buckets.get(bucket);
    } while (!buckets.compareAndSet(bucket, head, pruned(head, PRUNE_DEPTH)));
  }

  private static Link inserted(@Nullable Link head, KeyLock lock) {
    Link before = null;
    Link after = head;
    for (; after != null && after.lock.hash > lock.hash; after = after.next) {
      if (!after.lock.isReleased()) {
        before = new Link(after.lock, before);
      }
    }
    Link list = new Link(lock, after);
    for (; before != null; before = before.next) {
      list = new Link(before.lock, list);
    }
    return list;
  }

  private static @Nullable Link pruned(@Nullable Link list, int depth) {
    while (list != null && list.lock.isReleased()) {
      list = list.next;
    }
    return list == null || depth == 0 ? list : new Link(list.lock, pruned(list.next, depth - 1));
  }
}
