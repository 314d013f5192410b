package io.cistern.redis;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.support.Warnings;
import io.cistern.redis.internal.ReconnectingClient;
import io.cistern.redis.internal.ReconnectingClient.Command;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The entries of one manager that may be stale, because their change did not reach Redis. They are
 * deleted in the background once it answers. Until then every command for such a key deletes it
 * first, so this node never reads a value that it has replaced.
 *
 * <p>The names take a bounded amount of heap. Past that, the cache with the most is marked as a
 * whole. Each mark has a rising number, and a delete ends only the marks that were made before it.
 */
final class PendingDeletes {
  static final long MAX_BYTES = 4 << 20;

  /** Roughly the heap that a name takes beside its bytes. */
  private static final int OVERHEAD = 128;

  private static final int PAGE = 512;
  private static final long UNMARKED = 0;

  /** The marks of one cache. */
  private static final class Marks {
    final Map<ByteBuffer, Long> names = new HashMap<>();
    long bytes;
    long whole = UNMARKED;
  }

  private final ReconnectingClient client;
  private final Lock deleting = new ReentrantLock();
  private final Warnings warnings = new Warnings();

  /** By the prefix of the cache's entries. */
  @GuardedBy("this")
  private final Map<String, Marks> caches = new HashMap<>();

  @GuardedBy("this")
  private long bytes;

  @GuardedBy("this")
  private long lastMark;

  private volatile boolean empty = true;

  PendingDeletes(ReconnectingClient client) {
    this.client = client;
  }

  /** Marks the entry of this name, in the cache with this prefix. */
  synchronized void add(String cache, byte[] name) {
    Marks marks = marksOf(cache);
    if (marks.names.put(ByteBuffer.wrap(name), ++lastMark) == null) {
      charge(marks, name.length + OVERHEAD);
    }
    while (bytes > MAX_BYTES) {
      markWhole(Collections.max(caches.values(), Comparator.comparingLong(each -> each.bytes)));
    }
  }

  synchronized void addAll(String cache) {
    markWhole(marksOf(cache));
  }

  @GuardedBy("this")
  private Marks marksOf(String cache) {
    empty = false;
    return caches.computeIfAbsent(cache, unused -> new Marks());
  }

  @GuardedBy("this")
  private void markWhole(Marks marks) {
    marks.whole = ++lastMark;
    marks.names.clear();
    charge(marks, -marks.bytes);
  }

  @GuardedBy("this")
  private void charge(Marks marks, long amount) {
    marks.bytes += amount;
    bytes += amount;
  }

  /** Returns the number of marked entries and whole caches. */
  synchronized long size() {
    return caches.values().stream()
        .mapToLong(marks -> marks.names.size() + (marks.whole == UNMARKED ? 0 : 1))
        .sum();
  }

  /** Returns the prefixes of the caches that have marks. */
  synchronized List<String> caches() {
    return List.copyOf(caches.keySet());
  }

  /** Returns the command, preceded by a delete if the entry that it is for may be stale. */
  <T> Command<T> guard(String cache, byte[] name, Command<T> command) {
    long mark = empty ? UNMARKED : markOf(cache, name);
    if (mark == UNMARKED) {
      return command;
    }
    return redis ->
        redis
            .unlink(name)
            .thenCompose(
                deleted -> {
                  // The mark goes last, or a later command for the key could overtake this one.
                  CompletionStage<T> reply = command.on(redis);
                  unmark(cache, name, mark);
                  return reply;
                });
  }

  /** Returns a command that deletes the entry if it is still marked. */
  Command<Boolean> deleteOf(String cache, byte[] name) {
    return guard(cache, name, redis -> CompletableFuture.completedFuture(true));
  }

  private synchronized long markOf(String cache, byte[] name) {
    Marks marks = caches.get(cache);
    return marks == null
        ? UNMARKED
        : Math.max(marks.whole, marks.names.getOrDefault(ByteBuffer.wrap(name), UNMARKED));
  }

  private synchronized void unmark(String cache, byte[] name, long upTo) {
    Marks marks = caches.get(cache);
    Long mark = marks == null ? null : marks.names.get(ByteBuffer.wrap(name));
    if (marks != null && mark != null && mark <= upTo) {
      marks.names.remove(ByteBuffer.wrap(name));
      charge(marks, -(name.length + OVERHEAD));
      dropIfUnmarked(cache, marks);
    }
  }

  private synchronized long wholeMarkOf(String cache) {
    Marks marks = caches.get(cache);
    return marks == null ? UNMARKED : marks.whole;
  }

  private synchronized void unmarkWhole(String cache, long mark) {
    Marks marks = caches.get(cache);
    if (marks != null && marks.whole == mark) {
      marks.whole = UNMARKED;
      dropIfUnmarked(cache, marks);
    }
  }

  @GuardedBy("this")
  private void dropIfUnmarked(String cache, Marks marks) {
    if (marks.whole == UNMARKED && marks.names.isEmpty()) {
      caches.remove(cache);
      empty = caches.isEmpty();
    }
  }

  @SuppressWarnings("ByteBufferBackingArray") // Each wraps a whole array.
  private synchronized List<byte[]> namesOf(String cache) {
    Marks marks = caches.get(cache);
    return marks == null
        ? List.of()
        : marks.names.keySet().stream().map(ByteBuffer::array).toList();
  }

  /** Starts a thread for the deletes, since clearing a cache would hold up the heartbeat. */
  void deleteInBackground() {
    if (!empty && deleting.tryLock()) {
      deleting.unlock();
      var thread = new Thread(this::deleteNow, "cistern-redis-deletes");
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Deletes what is marked. Whatever fails stays marked. */
  void deleteNow() {
    deleting.lock();
    try {
      for (String cache : caches()) {
        try {
          delete(cache);
        } catch (RemoteStoreException e) {
          if (client.isUp()) {
            warnings.warn(
                "Stale entries in Redis could not be deleted yet. " + e.getMessage(), null);
          }
        }
      }
    } finally {
      deleting.unlock();
    }
  }

  private void delete(String cache) {
    long whole = wholeMarkOf(cache);
    if (whole != UNMARKED) {
      new KeyScan(client, cache).deleteAll();
      unmarkWhole(cache, whole);
    }
    List<byte[]> names = namesOf(cache);
    for (int from = 0; from < names.size(); from += PAGE) {
      List<CompletableFuture<Boolean>> replies =
          names.subList(from, Math.min(names.size(), from + PAGE)).stream()
              .map(name -> client.send(deleteOf(cache, name)))
              .toList();
      replies.forEach(client.replies::await);
    }
  }
}
