package io.cistern.internal.engine.state;

import java.util.ArrayList;
import java.util.Arrays;

/**
 * One cache's packed extents and the appenders that fill them. The heap holds four bytes for each
 * extent. The pool's lock guards it, except where a method says otherwise.
 */
public final class Packing {
  private static final int MAX_APPENDERS =
      Integer.highestOneBit(2 * Math.min(64, Runtime.getRuntime().availableProcessors()) - 1);

  /** This many collisions while one extent fills earn a cache more appenders. */
  private static final int CONTENDED = 8;

  private static final int APPENDER_HEAP_BYTES = 400;
  private static final Appender[] NO_APPENDERS = {};
  private static final int[] NO_EXTENTS = {};

  /** The appender that threads last had, by their id, so that each keeps to one. Only a hint. */
  private static final byte[] CHOICES = new byte[256];

  /** Those of the appenders, and those for survivors. Some have no extent at present. */
  public final ArrayList<OpenExtent> open = new ArrayList<>(0);

  /** The size of the largest entry to pack, or zero. Puts read it with no lock. */
  public volatile int maxEntrySize;

  /** The extent in which an entry last died under the pool's lock, or null. */
  public long lastKilledIn;

  private volatile Appender[] appenders = NO_APPENDERS;
  private int[] extents = NO_EXTENTS;
  private int count;

  /** Locks and returns the calling thread's appender. Needs no lock. */
  public Appender lockAppender() {
    Appender[] all = appenders;
    int thread = (int) Thread.currentThread().getId() & (CHOICES.length - 1);
    Appender appender = all[CHOICES[thread] & (all.length - 1)];
    if (!appender.tryLock()) {
      appender.collisions++;
      appender = all[(all.length == 1 ? 0 : ++CHOICES[thread]) & (all.length - 1)];
      appender.lock();
    }
    return appender;
  }

  public Appender[] appenders() {
    return appenders;
  }

  /** Doubles the appenders if threads have kept meeting at one, whose extent is now full. */
  public void spreadIfContended(Appender appender) {
    if (appender.collisions >= CONTENDED && appenders.length < MAX_APPENDERS) {
      addAppenders();
    }
    appender.collisions = 0;
  }

  /** Doubles the appenders, or adds the first. */
  public void addAppenders() {
    Appender[] more = Arrays.copyOf(appenders, Math.max(1, 2 * appenders.length));
    Arrays.setAll(more, i -> i < appenders.length ? appenders[i] : new Appender());
    open.ensureCapacity(open.size() + 2 * more.length);
    for (int i = appenders.length; i < more.length; i++) {
      open.add(more[i].small);
      open.add(more[i].main);
    }
    appenders = more;
  }

  /** Returns a place for survivors that no other reclaim is using. */
  public OpenExtent survivors(boolean main) {
    for (int i = 0; i < open.size(); i++) {
      OpenExtent each = open.get(i);
      if (each.appender == null && each.isMain == main && !each.inUse) {
        return each;
      }
    }
    var added = new OpenExtent(null, main);
    open.add(added);
    return added;
  }

  public boolean isBeingReclaimed() {
    return open.stream().anyMatch(each -> each.inUse);
  }

  /** Returns the number of packed extents. */
  public int count() {
    return count;
  }

  /** Returns the reference of the extent at a place in the table. */
  public int get(int place) {
    return extents[place];
  }

  /** Does whatever the next {@link #add} could fail at, before there is an extent to leak. */
  public void prepare() {
    if (count == extents.length || count < extents.length / 4 - 8) {
      extents = Arrays.copyOf(extents, count + count / 2 + 8);
    }
  }

  /** Adds an extent's reference, and returns its place. */
  public int add(int reference) {
    extents[count] = reference;
    return count++;
  }

  /** Removes an extent, and returns the one that takes its place, which may be the same. */
  public int remove(int place) {
    extents[place] = extents[--count];
    return extents[place];
  }

  public long heapBytes() {
    return (long) extents.length * Integer.BYTES + (long) appenders.length * APPENDER_HEAP_BYTES;
  }
}
