package io.cistern.internal.engine.policy;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;

/**
 * Entries of one cache in the order they joined, linked through their headers.
 *
 * <p>Following one list costs a cache miss for each entry, and each must end before the next can
 * start. So entries are dealt in turn onto several lists, the <em>strands</em>, which {@link
 * #touchAhead} follows side by side. The oldest entry is the oldest of the strands' first ones.
 */
final class EntryQueue {
  static final int STRANDS = 8;

  final Share share;
  final boolean isMain;
  long oldest = NULL;
  int oldestStamp;
  long bytes;

  /** When the oldest entry joined; kept only while the queue is in a {@link QueueHeap}. */
  long since;

  int heapIndex = QueueHeap.ABSENT;

  private final long[] firsts = new long[STRANDS];
  private final long[] lasts = new long[STRANDS];
  private final int[] firstStamps = new int[STRANDS];
  private int newestStamp;
  private int dealt;

  /** The strand of the oldest entry. */
  private int front;

  EntryQueue(Share share, boolean isMain) {
    this.share = share;
    this.isMain = isMain;
  }

  /** Adds an entry, with a stamp that is no older than any other. */
  void append(Entries entries, long entry, int stamp) {
    entries.setStamp(entry, stamp);
    newestStamp = stamp;
    int strand = dealt++ & (STRANDS - 1);
    long last = lasts[strand];
    entries.setNeighbours(entry, last, NULL);
    lasts[strand] = entry;
    if (last == NULL) {
      setFirst(entries, strand, entry);
      findOldest(front);
    } else {
      entries.setNewer(last, entry);
    }
  }

  /** Adds an entry whose stamp is no newer than any other. */
  void prepend(Entries entries, long entry) {
    int strand = (front - 1) & (STRANDS - 1);
    long first = firsts[strand];
    entries.setNeighbours(entry, NULL, first);
    if (first == NULL) {
      lasts[strand] = entry;
    } else {
      entries.setOlder(first, entry);
    }
    setFirst(entries, strand, entry);
    findOldest(strand);
  }

  void remove(Entries entries, long entry) {
    redirect(entries, entry, entries.newer(entry), entries.older(entry));
    if (entry == oldest) {
      findOldest(front + 1);
    }
  }

  /** Gives an entry's place to a copy of it. */
  void replace(Entries entries, long entry, long copy) {
    redirect(entries, entry, copy, copy);
    findOldest(front);
  }

  /** Points an entry's neighbours at other entries. */
  private void redirect(Entries entries, long entry, long afterOlder, long beforeNewer) {
    long older = entries.older(entry);
    long newer = entries.newer(entry);
    if (older == NULL) {
      setFirst(entries, entry == oldest ? front : strandOf(entry, firsts), afterOlder);
    } else {
      entries.setNewer(older, afterOlder);
    }
    if (newer == NULL) {
      lasts[strandOf(entry, lasts)] = beforeNewer;
    } else {
      entries.setOlder(newer, beforeNewer);
    }
  }

  private static int strandOf(long entry, long[] ends) {
    int strand = 0;
    while (ends[strand] != entry) {
      strand++;
    }
    return strand;
  }

  private void setFirst(Entries entries, int strand, long entry) {
    firsts[strand] = entry;
    firstStamps[strand] = entry == NULL ? 0 : entries.stamp(entry);
  }

  /**
   * Among equal stamps it takes the first from a given strand on, which is the order of dealing.
   */
  private void findOldest(int from) {
    long found = NULL;
    long greatestAge = -1;
    for (int i = 0; i < STRANDS; i++) {
      int strand = (from + i) & (STRANDS - 1);
      long age = Integer.toUnsignedLong(newestStamp - firstStamps[strand]);
      if (firsts[strand] != NULL && age > greatestAge) {
        found = firsts[strand];
        greatestAge = age;
        front = strand;
      }
    }
    oldest = found;
    oldestStamp = firstStamps[front];
  }

  /**
   * Loads the headers of about so many entries at the front, for {@code Memory.keep}.
   *
   * @param cursors scratch space, one for each strand
   */
  int touchAhead(Entries entries, int count, long[] cursors) {
    System.arraycopy(firsts, 0, cursors, 0, STRANDS);
    int seen = 0;
    for (int i = 0; i < count + STRANDS; i++) {
      long entry = cursors[i & (STRANDS - 1)];
      if (entry != NULL) {
        seen ^= entries.touchHeader(entry);
        cursors[i & (STRANDS - 1)] = entries.newer(entry);
      }
    }
    return seen;
  }
}
