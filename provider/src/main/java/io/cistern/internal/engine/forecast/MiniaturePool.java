package io.cistern.internal.engine.forecast;

import static io.cistern.internal.engine.forecast.SampledKeys.NONE;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.policy.GhostClock;
import io.cistern.internal.engine.policy.QueueBorder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A pool of one size, scaled down by the sampling rate, that holds only the sampled keys and no
 * values. It follows the rules of {@link EvictionOrder} for single entries, and uses the same
 * border and ghost clock. It knows nothing of costs, leases or holds.
 *
 * <pre>
 * resident | 0-29 links | 30-31 hits | 32 main | 33 set | 35-63 insertions when it joined its queue |
 * ghost    | 0-4 epoch of its eviction | 32 left main | 34 set | 35-63 evictions until then |
 * </pre>
 */
final class MiniaturePool {
  private static final int HITS_AT = 2 * MiniatureQueues.LINK_BITS;
  private static final long MAIN = 1L << 32;
  private static final long RESIDENT = 1L << 33;
  private static final long GHOST = 1L << 34;
  private static final int STAMP_AT = 35;
  private static final long STAMPS = (1L << (Long.SIZE - STAMP_AT)) - 1;
  private static final double GHOSTS_PER_ENTRY = 1.5;

  private final SampledKeys keys;
  private final int word;
  private final int deadlineWord;
  private final boolean adaptive;
  private final List<MiniatureQueues> groups = new ArrayList<>();
  private final QueueBorder border = new QueueBorder();
  private final GhostClock ghostClock = new GhostClock();
  private double rate = 1;
  private long capacity;
  private long bytes;
  private long entries;
  private long insertions;
  private long evictions;

  MiniaturePool(SampledKeys keys, int number, int count, boolean adaptive) {
    this.keys = keys;
    this.adaptive = adaptive;
    word = SampledKeys.FIRST_OF_MINIATURES + number;
    deadlineWord = word + count;
  }

  /** Gives a group, which must be new or empty, its bounds. */
  void setGroup(int group, Bounds bounds) {
    var queues = new MiniatureQueues(keys, word, bounds);
    if (group == groups.size()) {
      groups.add(queues);
    } else {
      groups.set(group, queues);
    }
  }

  /** Makes it stand for a pool of this size, of whose keys this part is sampled. */
  void scaleTo(double poolBytes, double rate) {
    this.rate = rate;
    capacity = (long) (poolBytes * rate);
  }

  /** Evicts what no longer fits after a change of scale. */
  void trim() {
    groups.forEach(group -> makeRoom(group, 0, 0));
  }

  long bytes() {
    return bytes;
  }

  /** Returns whether the key has an entry. One that has expired is dropped. */
  boolean holds(int row, long now) {
    if (isResident(row) && keys.get(row, deadlineWord) <= now) {
      drop(row);
    }
    return isResident(row);
  }

  /** Returns whether the key has an entry or a ghost that still counts. */
  boolean remembers(int row, long now) {
    return holds(row, now) || hasGhost(keys.get(row, word));
  }

  long deadline(int row) {
    return keys.get(row, deadlineWord);
  }

  void setDeadline(int row, long deadline) {
    keys.set(row, deadlineWord, deadline);
  }

  /** Records a use of an entry, and returns whether one more would change nothing. */
  boolean use(int row) {
    long state = keys.get(row, word);
    if (!groupOf(row).bounds.evictable()) {
      return true;
    } else if (!adaptive) {
      requeue(row, true, 0);
      return false;
    }
    boolean counts = (state & MAIN) != 0 || ageOf(state) >= border.insertionsWithoutHits(entries);
    if (counts && hitsOf(state) < Entries.MAX_HITS) {
      state += 1L << HITS_AT;
      keys.set(row, word, state);
    }
    return hitsOf(state) == Entries.MAX_HITS;
  }

  /** Takes note that an entry's row is about to change its size by so many bytes. */
  void resize(int row, int growth) {
    count(row, growth);
  }

  /** Adds an entry for a key that has none, unless no room can be made. */
  void insert(int row, long deadline) {
    MiniatureQueues group = groupOf(row);
    int size = keys.size(row);
    long ghost = keys.get(row, word);
    boolean returns = hasGhost(ghost);
    if (!makeRoom(group, size, 1)) {
      return;
    }
    insertions++;
    long room = Math.min(capacity - bytes, scaled(group.bounds.max()) - group.bytes());
    boolean own = !group.bounds.isShared();
    boolean main = !adaptive || border.isFilling(room, own ? group.bytes() : bytes);
    if (adaptive && returns) {
      int epoch = (int) (ghost & MiniatureQueues.LINKS);
      boolean fromMain = (ghost & MAIN) != 0;
      border.shift(border.shiftFor(epoch, fromMain, size, ghostClock));
      long toBeat = border.ageToBeat(insertions - ghostClock.startOf(epoch), fromMain, entries);
      main = main || unusedAge(own ? group : null, toBeat) > toBeat;
    }
    setDeadline(row, deadline);
    enqueue(row, main, 0);
  }

  /** Evicts until the group and the pool have room for more, and returns whether they have. */
  boolean makeRoom(MiniatureQueues group, int moreBytes, int moreEntries) {
    long max = scaled(group.bounds.max());
    long maxEntries = Math.max(1, scaled(group.bounds.maxEntries()));
    boolean fits = moreBytes <= Math.min(max, capacity);
    while (fits && (group.bytes() + moreBytes > max || group.entries > maxEntries - moreEntries)) {
      fits = evict(group);
    }
    while (fits && bytes + moreBytes > capacity) {
      fits = evict(null) || evict(group);
    }
    return fits;
  }

  MiniatureQueues groupOf(int row) {
    return groups.get(keys.group(row));
  }

  /** Takes an entry out of its queue, until its row has another group and it joins that. */
  void leaveGroup(int row) {
    if (isResident(row)) {
      dequeue(row);
    }
  }

  void joinGroup(int row) {
    long state = keys.get(row, word);
    if (isResident(row)) {
      enqueue(row, (state & MAIN) != 0, hitsOf(state));
    }
  }

  /** Removes a key's entry, and leaves no ghost. */
  void drop(int row) {
    if (isResident(row)) {
      dequeue(row);
      keys.set(row, word, 0);
      keys.set(row, SampledKeys.SETTLED_UNTIL, 0);
    }
  }

  /** Evicts from a group, or with null from any that is above its minimum. */
  private boolean evict(@Nullable MiniatureQueues scope) {
    while (true) {
      boolean main =
          !(scope == null
              ? border.isSmallFull()
              : border.isSmallFull(scope.smallBytes, scope.mainBytes));
      int row = oldest(scope, main);
      row = row == NONE ? oldest(scope, !main) : row;
      if (row == NONE) {
        return false;
      }
      long state = keys.get(row, word);
      if (hitsOf(state) > 0) {
        giveSecondChance(row);
        continue;
      }
      drop(row);
      if (adaptive) {
        int epoch = ghostClock.evict((state & MAIN) != 0, keys.size(row), insertions, entries);
        keys.set(row, word, epoch | (state & MAIN) | GHOST | ++evictions << STAMP_AT);
      }
      return true;
    }
  }

  private long unusedAge(@Nullable MiniatureQueues scope, long age) {
    for (int row; (row = oldest(scope, true)) != NONE; giveSecondChance(row)) {
      long state = keys.get(row, word);
      if (hitsOf(state) == 0) {
        return ageOf(state);
      } else if (ageOf(state) <= age) {
        break;
      }
    }
    return 0;
  }

  private int oldest(@Nullable MiniatureQueues scope, boolean main) {
    if (scope != null) {
      return scope.bounds.evictable() ? scope.oldest(main) : NONE;
    }
    int oldest = NONE;
    for (int i = 0; i < groups.size(); i++) {
      MiniatureQueues group = groups.get(i);
      int row = oldest(group, main);
      if (row != NONE
          && group.bytes() > scaled(group.bounds.min())
          && (oldest == NONE || ageOf(keys.get(row, word)) > ageOf(keys.get(oldest, word)))) {
        oldest = row;
      }
    }
    return oldest;
  }

  private void giveSecondChance(int row) {
    long state = keys.get(row, word);
    requeue(row, true, (state & MAIN) == 0 ? 0 : hitsOf(state) - 1);
    keys.set(row, SampledKeys.SETTLED_UNTIL, 0);
  }

  private void requeue(int row, boolean main, int hits) {
    dequeue(row);
    insertions += adaptive ? 0 : 1;
    enqueue(row, main, hits);
  }

  private void enqueue(int row, boolean main, int hits) {
    keys.set(
        row, word, (long) hits << HITS_AT | (main ? MAIN : 0) | RESIDENT | insertions << STAMP_AT);
    groupOf(row).append(row, main);
    count(row, keys.size(row));
    entries++;
  }

  private void dequeue(int row) {
    groupOf(row).remove(row, (keys.get(row, word) & MAIN) != 0);
    count(row, -keys.size(row));
    entries--;
  }

  private void count(int row, int growth) {
    boolean main = (keys.get(row, word) & MAIN) != 0;
    MiniatureQueues group = groupOf(row);
    group.count(main, growth);
    if (group.bounds.evictable()) {
      border.count(main, growth);
    }
    bytes += growth;
  }

  private long scaled(long bound) {
    return bound == Long.MAX_VALUE ? bound : (long) (bound * rate);
  }

  private boolean isResident(int row) {
    return (keys.get(row, word) & RESIDENT) != 0;
  }

  private boolean hasGhost(long state) {
    return (state & GHOST) != 0
        && ((evictions - (state >>> STAMP_AT)) & STAMPS) < GHOSTS_PER_ENTRY * entries;
  }

  private long ageOf(long state) {
    return (insertions - (state >>> STAMP_AT)) & STAMPS;
  }

  private static int hitsOf(long state) {
    return (int) (state >>> HITS_AT) & Entries.MAX_HITS;
  }
}
