package io.cistern.internal.jcache;

import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.integration.CacheWriter;

/** A writer that takes all of a call or, if {@code onCall} throws, none of it. */
final class Database implements CacheWriter<String, Object> {
  final Map<String, Object> rows = new ConcurrentHashMap<>();
  final List<String> calls = new CopyOnWriteArrayList<>();
  volatile Consumer<String> onCall = call -> {};

  @Override
  public void write(Cache.Entry<? extends String, ?> entry) {
    throw new AssertionError("Changes come in batches");
  }

  @Override
  public void delete(Object key) {
    throw new AssertionError("Changes come in batches");
  }

  @Override
  public void writeAll(Collection<Cache.Entry<? extends String, ?>> entries) {
    note("write " + entries);
    entries.forEach(entry -> rows.put(entry.getKey(), entry.getValue()));
  }

  @Override
  public void deleteAll(Collection<?> keys) {
    note("delete " + keys);
    rows.keySet().removeAll(keys);
  }

  private void note(String call) {
    calls.add(call);
    onCall.accept(call);
  }

  void failOn(String text) {
    onCall =
        call -> {
          if (call.contains(text)) {
            throw new IllegalStateException("The database is down");
          }
        };
  }

  void mend() {
    onCall = call -> {};
  }

  /** Returns the configuration of a cache that reads through and writes behind by an hour. */
  CisternConfiguration<String, Object> behind() {
    return new Backend<String, Object>()
        .loading(rows::get)
        .setCacheWriterFactory(() -> this)
        .setWriteThrough(true)
        .setWriteBehindDelay(Duration.ofHours(1));
  }
}
