package io.cistern.internal.jcache.ops;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.lock.KeyLock;
import io.cistern.internal.support.KeyMap;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * Many keys on the {@link WritePath} together, locked at once so that one call to the loader or the
 * writer can serve them all. Each is released as soon as it is committed, so that the rest can
 * evict it. A key that fails does not stop the others; the first failure is thrown at the end.
 */
final class Batch<K, V> implements AutoCloseable {
  private final CacheParts<K, V> parts;
  private final WritePath<K, V> path;
  private final List<Change<K, V>> changes = new ArrayList<>();
  private @Nullable Throwable failure;

  /** Of slots with equal keys, as a set of byte arrays can hold, only the first is taken. */
  Batch(CacheParts<K, V> parts, WritePath<K, V> path, List<Slot<K, V>> slots, Need need) {
    this.parts = parts;
    this.path = path;
    var taken = new KeyMap<Slot<K, V>>(Slot::key);
    for (Slot<K, V> slot : slots) {
      if (taken.find(slot.hash(), slot.key()) == null) {
        taken.replace(slot.hash(), null, slot);
        changes.add(new Change<>(slot, need));
      }
    }
  }

  /** Locks and reads every key, and returns the changes in the order of their slots. */
  List<Change<K, V>> begin() {
    List<KeyLock> wanted =
        changes.stream().map(change -> new KeyLock(change.slot.hash(), change.slot.key())).toList();
    List<KeyLock> locks = parts.locks().lockAll(wanted);
    for (int i = 0; i < locks.size(); i++) {
      path.attach(changes.get(i), locks.get(i));
    }
    path.reader.readAhead(changes);
    changes.forEach(path.reader::read);
    return changes;
  }

  /** Decides and prepares. A failure here is before the writer, so the caller may just stop. */
  void decide(Change<K, V> change, Consumer<Change<K, V>> decision) {
    decision.accept(change);
    path.prepare(change);
  }

  /**
   * Finishes each change and releases its key. That runs listeners, which may change a key that is
   * still waiting its turn here. {@link KeyLock} says how their change then follows the batch's, as
   * it does in the writer.
   */
  void finishEach(List<Change<K, V>> decided, Consumer<Change<K, V>> finish) {
    for (Change<K, V> change : decided) {
      requireNonNull(change.lock)
          .setCompletion(
              () -> {
                finish.accept(change);
                // A borrower must be able to claim the key in a remote store.
                change.endRemotely();
              });
    }
    for (Change<K, V> change : decided) {
      requireNonNull(change.lock).complete().forEach(this::attempt);
      path.unlock(change);
    }
  }

  /** Commits a change that has been decided, deciding again if another process got in first. */
  void commit(Change<K, V> change, Consumer<Change<K, V>> decision) {
    attempt(
        () -> {
          while (!path.commit(change)) {
            path.reader.read(change);
            decide(change, decision);
          }
        });
  }

  void attempt(Runnable step) {
    try {
      step.run();
    } catch (Throwable e) {
      if (failure == null) {
        failure = e;
      }
    }
  }

  /** Releases what is still locked, and throws the first failure. */
  @Override
  public void close() {
    // By index, since this must work with no heap left.
    for (int i = 0; i < changes.size(); i++) {
      path.abandon(changes.get(i));
    }
    if (failure instanceof Error error) {
      throw error;
    } else if (failure instanceof RuntimeException exception) {
      throw exception;
    } else if (failure != null) {
      throw new CacheException(failure); // Kotlin, for one, throws checked exceptions undeclared.
    }
  }
}
