package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.ops.Change.Intent;
import io.cistern.internal.jcache.store.CacheEntry;
import io.cistern.internal.jcache.writebehind.BulkWriterCall;
import io.cistern.internal.support.Names;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.cache.Cache;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CacheWriterException;

/** Hands changes to the cache's writer, and marks those that it took as {@code written}. */
final class WriteThrough<K, V> {
  private final String cache;
  private final CacheWriter<K, V> writer;

  WriteThrough(String cache, CacheWriter<K, V> writer) {
    this.cache = cache;
    this.writer = writer;
  }

  void write(Change<K, V> change) {
    try {
      if (change.intent == Intent.PUT) {
        writer.write(entryOf(change));
        change.written = true;
      } else if (change.intent == Intent.REMOVE) {
        writer.delete(change.slot.key());
        change.written = true;
      }
    } catch (Exception e) {
      throw failure(e);
    }
  }

  void writeAll(List<Change<K, V>> changes) {
    this.<Cache.Entry<? extends K, ? extends V>>inBulk(
        changes, Intent.PUT, this::entryOf, writer::writeAll);
  }

  void deleteAll(List<Change<K, V>> changes) {
    inBulk(changes, Intent.REMOVE, change -> change.slot.key(), writer::deleteAll);
  }

  private <T> void inBulk(
      List<Change<K, V>> changes,
      Intent intent,
      Function<Change<K, V>, T> item,
      Consumer<Collection<T>> call) {
    Map<T, Change<K, V>> byItem = new LinkedHashMap<>();
    for (Change<K, V> change : changes) {
      if (change.intent == intent) {
        byItem.put(item.apply(change), change);
      }
    }
    try {
      BulkWriterCall.make(byItem, call, change -> change.written = true);
    } catch (Exception e) {
      throw failure(e);
    }
  }

  private Cache.Entry<K, V> entryOf(Change<K, V> change) {
    return new CacheEntry<>(change.slot.key(), change.newValue());
  }

  private CacheWriterException failure(Exception e) {
    return e instanceof CacheWriterException own
        ? own
        : new CacheWriterException("The writer of cache " + Names.quote(cache) + " failed.", e);
  }
}
