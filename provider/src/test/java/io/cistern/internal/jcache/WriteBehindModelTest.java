package io.cistern.internal.jcache;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.cistern.jcache.CisternCache;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CacheWriterException;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random changes, flushes and closes against a writer that always rejects some keys and at times is
 * down. Every change that the writer would take must arrive, in order for its key.
 */
class WriteBehindModelTest {
  private static final long REMOVED = -1;
  private static final int KEYS = 24;

  @RegisterExtension final Rig rig = new Rig();

  /** One cache, with all that was done to each key and all that its writer has taken. */
  private static final class Table implements CacheWriter<Integer, Long> {
    final Map<Integer, List<Long>> changes = new HashMap<>();
    final Map<Integer, List<Long>> taken = new HashMap<>();
    final int badKeys;
    final boolean transactional;
    int callsToFail;
    CisternCache<Integer, Long> cache;

    Table(SplittableRandom random) {
      badKeys = random.nextBoolean() ? 0 : random.nextInt(1, 10);
      transactional = random.nextBoolean();
    }

    synchronized void goDownFor(int calls) {
      callsToFail = calls;
    }

    @Override
    public void write(Cache.Entry<? extends Integer, ? extends Long> entry) {
      throw new AssertionError("Changes come in batches");
    }

    @Override
    public void delete(Object key) {
      throw new AssertionError("Changes come in batches");
    }

    @Override
    public void writeAll(Collection<Cache.Entry<? extends Integer, ? extends Long>> entries) {
      take(entries, entry -> Map.entry(entry.getKey(), entry.getValue()));
    }

    @Override
    public void deleteAll(Collection<?> keys) {
      take(keys, key -> Map.entry((Integer) key, REMOVED));
    }

    private synchronized <T> void take(
        Collection<T> items, Function<T, Map.Entry<Integer, Long>> change) {
      boolean anyBad = items.stream().map(change).anyMatch(each -> each.getKey() < badKeys);
      if (callsToFail-- > 0 || (transactional && anyBad)) {
        throw new IllegalStateException("Nothing was written");
      }
      for (var each = items.iterator(); each.hasNext(); each.remove()) {
        Map.Entry<Integer, Long> next = change.apply(each.next());
        if (next.getKey() < badKeys) {
          throw new IllegalStateException("The rest was not written");
        }
        taken.computeIfAbsent(next.getKey(), key -> new ArrayList<>()).add(next.getValue());
      }
    }

    void note(int key, long value) {
      changes.computeIfAbsent(key, unused -> new ArrayList<>()).add(value);
    }

    long latest(int key) {
      List<Long> all = changes.getOrDefault(key, List.of(REMOVED));
      return all.get(all.size() - 1);
    }

    List<Integer> rejected() {
      return changes.keySet().stream().filter(key -> key < badKeys).toList();
    }

    synchronized void assertCaughtUp() {
      changes.forEach(
          (key, made) -> {
            if (key >= badKeys) {
              assertThat(taken.get(key)).as("key %s", key).last().isEqualTo(latest(key));
              assertThat(made).as("key %s", key).containsSubsequence(taken.get(key));
            }
          });
    }
  }

  static IntStream seeds() {
    return IntStream.range(0, Boolean.getBoolean("soak") ? 300 : 12);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyChangeThatTheWriterWouldTakeArrivesInOrder(int seed) {
    var random = new SplittableRandom(seed);
    Manager manager = rig.manager();
    var tables = new ArrayList<Table>();
    for (int i = 0; i < 3; i++) {
      tables.add(open(manager, "table" + i, random));
    }
    for (long step = 1; step <= 600; step++) {
      int which = random.nextInt(tables.size());
      Table table = tables.get(which);
      int key = random.nextInt(KEYS);
      int action = random.nextInt(300);
      if (action < 190) {
        table.cache.put(key, step);
        table.note(key, step);
      } else if (action < 230) {
        table.cache.remove(key);
        table.note(key, REMOVED);
      } else if (action < 250) {
        table.cache.cacheOnly().remove(key);
      } else if (action < 285) {
        rig.advance(ofMillis(random.nextInt(300)));
      } else if (action < 297) {
        table.goDownFor(random.nextInt(8));
      } else if (action < 299) {
        settle(table.cache::flush, List.of(table));
      } else {
        assertReported(settle(table.cache::close, List.of(table)), List.of(table));
        tables.set(which, open(manager, "table" + which, random));
      }
    }
    assertReported(settle(manager::close, tables), tables);
  }

  private static Table open(Manager manager, String name, SplittableRandom random) {
    var table = new Table(random);
    table.cache =
        manager.createCache(
            name,
            Rig.<Integer, Long>config()
                .setStoreByValue(random.nextBoolean())
                .setCacheWriterFactory(() -> table)
                .setWriteThrough(true)
                .setWriteBehindDelay(ofMillis(random.nextInt(1, 1000)))
                .setWriteBehindBatch(random.nextInt(1, 12)));
    return table;
  }

  /**
   * Runs a flush or a close. Time passes slowly until the good keys have arrived, so that a busy
   * machine cannot use up the deadline, and then quickly. Returns what was thrown.
   */
  private Throwable settle(Runnable wait, List<Table> tables) {
    Rig.Task<Boolean> task = Rig.run(wait);
    Rig.until(
        () -> {
          rig.advance(ofMillis(5));
          return task.isDone()
              || catchThrowable(() -> tables.forEach(Table::assertCaughtUp)) == null;
        });
    boolean anyBad = tables.stream().anyMatch(table -> !table.rejected().isEmpty());
    Throwable thrown =
        catchThrowable(
            () ->
                Rig.until(
                    () -> {
                      rig.advance(ofMillis(anyBad ? 250 : 5));
                      return task.isDone() && task.join();
                    }));
    tables.forEach(Table::assertCaughtUp);
    assertThat(thrown instanceof CacheWriterException).as("%s", thrown).isEqualTo(anyBad);
    return thrown;
  }

  private static void assertReported(Throwable thrown, List<Table> tables) {
    var reports = new ArrayList<Throwable>();
    if (thrown != null) {
      reports.add(thrown);
      reports.addAll(List.of(thrown.getSuppressed()));
    }
    for (Table table : tables) {
      String name = "'" + table.cache.getName() + "'";
      for (int key : table.rejected()) {
        assertThat(reports)
            .map(Throwable::getMessage)
            .anyMatch(message -> message.contains(name) && message.contains("'" + key + "'"));
      }
    }
  }
}
