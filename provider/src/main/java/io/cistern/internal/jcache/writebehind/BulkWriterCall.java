package io.cistern.internal.jcache.writebehind;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.function.Consumer;

/** The standard's rule for what a writer's {@code writeAll} or {@code deleteAll} has taken. */
public final class BulkWriterCall {
  private BulkWriterCall() {}

  /**
   * Calls the writer with the map's keys, if there are any, and passes the value of each that it
   * took to {@code taken}. A writer that returns has taken all. One that throws has taken what it
   * removed from the collection.
   */
  public static <T, C> void make(
      Map<T, C> byItem, Consumer<Collection<T>> call, Consumer<C> taken) {
    if (byItem.isEmpty()) {
      return;
    }
    var remaining = new LinkedHashSet<>(byItem.keySet());
    boolean returned = false;
    try {
      call.accept(remaining);
      returned = true;
    } finally {
      for (Map.Entry<T, C> entry : byItem.entrySet()) {
        if (returned || !remaining.contains(entry.getKey())) {
          taken.accept(entry.getValue());
        }
      }
    }
  }
}
