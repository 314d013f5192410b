package io.cistern.internal.jcache.writebehind;

import io.cistern.internal.jcache.store.CacheEntry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.integration.CacheWriter;

/** Hands one batch to the writer, and notes how each change fared. Runs under no lock. */
final class BatchAttempt<K, V> {
  /** A change in the hands of the writer. */
  record Sent<K, V>(PendingKey<K, V> pending, PendingChange<V> change) {}

  /** What was thrown, and the changes that are unwritten because of it. */
  record Failure<K, V>(Throwable cause, String description, List<Sent<K, V>> changes) {}

  final List<Sent<K, V>> written = new ArrayList<>();
  final List<Failure<K, V>> failures = new ArrayList<>();

  BatchAttempt(CacheWriter<K, V> writer, List<Sent<K, V>> batch) {
    var entries = new LinkedHashMap<Cache.Entry<? extends K, ? extends V>, Sent<K, V>>();
    var removals = new LinkedHashMap<K, Sent<K, V>>();
    var removedAgain = new ArrayList<Sent<K, V>>();
    for (Sent<K, V> sent : batch) {
      try {
        V value = sent.change.value();
        if (value != null) {
          entries.put(new CacheEntry<>(sent.pending.key, value), sent);
        } else if (removals.putIfAbsent(sent.pending.key, sent) != null) {
          removedAgain.add(sent); // Keys that differed when they were queued have become equal.
        }
      } catch (Throwable e) {
        fail(e, List.of(sent));
      }
    }
    call(entries, writer::writeAll);
    call(removals, writer::deleteAll);
    removedAgain.forEach(sent -> call(Map.of(sent.pending.key, sent), writer::deleteAll));
  }

  private <T> void call(Map<T, Sent<K, V>> byItem, Consumer<Collection<T>> method) {
    Set<Sent<K, V>> taken = new HashSet<>();
    try {
      BulkWriterCall.make(byItem, method, taken::add);
    } catch (Throwable e) {
      fail(e, byItem.values().stream().filter(sent -> !taken.contains(sent)).toList());
    }
    byItem.values().stream().filter(taken::contains).forEach(written::add);
  }

  private void fail(Throwable cause, List<Sent<K, V>> changes) {
    failures.add(new Failure<>(cause, PendingKey.quote(cause), changes));
  }
}
