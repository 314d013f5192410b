package io.cistern.internal.jcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.jcache.Rig.Gate;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import javax.cache.integration.CacheWriterException;
import javax.cache.integration.CompletionListenerFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Operations that hold many keys at once, for one call to a loader or a writer. */
class BulkOperationsTest {
  private static final Set<String> A_THEN_B = new LinkedHashSet<>(List.of("a", "b"));

  @RegisterExtension final Rig rig = new Rig();
  private final Backend<String, Object> backend = new Backend<>();
  private final Ear<String, Object> ear = new Ear<>();

  @EachStore
  void removingEverythingGoesToTheWriterInBatches(boolean byValue) {
    var cache = rig.cache(backend.writing().setStoreByValue(byValue));
    IntStream.range(0, 2500).forEach(i -> cache.cacheOnly().put("k" + i, i));

    cache.removeAll();

    assertThat(backend.calls).containsExactly("deleteAll 1000", "deleteAll 1000", "deleteAll 500");
    assertThat(cache).isEmpty();
  }

  @Test
  void largeEntriesAreRemovedInSmallerBatches() {
    rig.open("pool.size=64m");
    var cache = rig.cache(backend.writing());
    IntStream.range(0, 40).forEach(i -> cache.cacheOnly().put("k" + i, new byte[1 << 20]));

    cache.removeAll();

    assertThat(backend.calls).containsExactly("deleteAll 15", "deleteAll 15", "deleteAll 10");
  }

  @Test
  void aWriterThatFailsPartWayKeepsJustTheEntriesThatItDidNotDelete() {
    var cache = rig.cache(backend.writing());
    IntStream.range(0, 2500).forEach(i -> cache.cacheOnly().put("k" + i, i));
    var deleted = new ArrayList<String>();
    backend.onWrite =
        key -> {
          if (deleted.size() == 1200) {
            throw new IllegalStateException();
          }
          deleted.add((String) key);
        };

    assertThatThrownBy(cache::removeAll).isInstanceOf(CacheWriterException.class);

    assertThat(cache).hasSize(1300);
    assertThat(deleted).noneMatch(cache::containsKey);
  }

  @EachStore
  void aListenerMayRemoveALaterKeyOfAPutAll(boolean byValue) {
    var cache = rig.cache(backend.writing().setStoreByValue(byValue));
    cache.registerCacheEntryListener(ear.sync());
    whenHeardOf("a", () -> cache.remove("b"));

    cache.putAll(new TreeMap<>(Map.of("a", 1, "b", 2, "c", 3)));

    assertThat(backend.calls).containsExactly("writeAll 3", "delete b");
    assertThat(ear.heard())
        .containsExactly("created a=1", "created b=2", "removed b=2", "created c=3");
    assertThat(cache.getAll(Set.of("a", "b", "c"))).containsOnlyKeys("a", "c");
  }

  @EachStore
  void aListenerMayPutALaterKeyOfARemoveAll(boolean byValue) {
    var cache = rig.cache(backend.writing().setStoreByValue(byValue));
    cache.cacheOnly().putAll(Map.of("a", 1, "b", 2));
    cache.registerCacheEntryListener(ear.sync());
    whenHeardOf("a", () -> cache.putAll(Map.of("b", 3, "c", 4)));

    cache.removeAll(A_THEN_B);

    assertThat(backend.calls).containsExactly("deleteAll 2", "writeAll 2");
    assertThat(cache.getAll(Set.of("a", "b", "c"))).isEqualTo(Map.of("b", 3, "c", 4));
  }

  @EachStore
  void aListenerMayRemoveALaterKeyOfALoad(boolean byValue) {
    var cache = rig.cache(backend.loading(key -> 1).setStoreByValue(byValue));
    cache.registerCacheEntryListener(ear.sync());
    whenHeardOf("a", () -> cache.remove("b"));

    assertThat(cache.getAll(A_THEN_B)).containsOnlyKeys("a", "b");

    assertThat(cache.containsKey("b")).isFalse();
  }

  @Test
  void listenersOfABatchDoNotNestSoTheyMayUseEachOthersKeys() {
    var numbers = new Backend<Integer, Integer>();
    var cache = rig.cache(numbers.writing());
    var neighbours = new Ear<Integer, Integer>();
    neighbours.reaction =
        (kind, event) -> {
          if (kind.equals("created")) {
            cache.removeAll(Set.of(event.getKey() - 1, event.getKey() + 1));
          }
        };
    cache.registerCacheEntryListener(neighbours.sync());
    var entries = new TreeMap<Integer, Integer>();
    IntStream.range(0, 1000).forEach(key -> entries.put(key, 1));

    Rig.run(() -> cache.putAll(entries)).join();

    assertThat(cache).isEmpty();
    assertThat(neighbours.heard())
        .hasSize(2000)
        .containsSubsequence("created 500=1", "removed 500=1");
  }

  @Test
  void aListenerStillMayNotChangeItsOwnKey() {
    var cache = rig.cache(backend.writing());
    cache.registerCacheEntryListener(ear.sync());
    whenHeardOf("a", () -> cache.remove("a"));

    assertThatThrownBy(() -> cache.putAll(Map.of("a", 1, "b", 2)))
        .hasCauseInstanceOf(IllegalStateException.class);

    assertThat(cache).hasSize(2);
  }

  private void whenHeardOf(String key, Runnable action) {
    ear.reaction =
        (kind, event) -> {
          if (event.getKey().equals(key)) {
            action.run();
          }
        };
  }

  @Test
  void loadAllLoadsTheKeysAsTheyWereWhenItWasCalled() throws Exception {
    var gate = new Gate();
    var lists = new Backend<List<Integer>, Integer>();
    var cache =
        rig.cache(
            lists.loading(
                key -> {
                  gate.pass();
                  return key.get(0);
                }));
    var key = new ArrayList<>(List.of(1));
    var loaded = new CompletionListenerFuture();

    cache.loadAll(Set.of(key), false, loaded);
    key.set(0, 2);
    gate.open();
    loaded.get();

    assertThat(cache).singleElement().hasToString("[1]=1");
  }
}
