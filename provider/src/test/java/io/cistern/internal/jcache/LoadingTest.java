package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.call;
import static io.cistern.internal.jcache.Rig.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.jcache.Rig.Gate;
import io.cistern.internal.jcache.Rig.Task;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LoadingTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Backend<Object, Object> backend = new Backend<>();
  private final Gate gate = new Gate();

  private Object slowly(Object value) {
    gate.pass();
    return value;
  }

  /** Has eight threads miss one key during its load, and returns what they got. */
  private List<Object> missTogether(Cache<Object, Object> cache) {
    var tasks = new ArrayList<Task<Object>>();
    for (int i = 0; i < 8; i++) {
      tasks.add(call(() -> cache.get("k")).parked());
    }
    gate.open();
    return tasks.stream().map(Task::join).toList();
  }

  @EachStore
  void manyThreadsThatMissOneKeyCauseOneLoad(boolean byValue) {
    var cache = rig.cache(backend.loading(key -> slowly("v")).setStoreByValue(byValue));

    assertThat(missTogether(cache)).hasSize(8).containsOnly("v");
    assertThat(backend.calls).containsExactly("load k");
  }

  @Test
  void aValueThatDoesNotFitIsLoadedOnceAndEachThreadGetsItsOwnCopy() {
    byte[] huge = new byte[2 << 20];
    huge[7] = 7;
    var cache = rig.cache(backend.loading(key -> slowly(huge)).setEvictable(false));

    List<Object> values = missTogether(cache);

    assertThat(values).allMatch(value -> Arrays.equals(huge, (byte[]) value));
    assertThat(Set.copyOf(values)).hasSize(8);
    assertThat(backend.calls).containsExactly("load k");
    assertThat(cache.containsKey("k")).isFalse();
  }

  @Test
  void aLoadOfNothingIsSharedToo() {
    var cache = rig.cache(backend.loading(key -> slowly(null)));

    assertThat(missTogether(cache)).containsOnlyNulls();
    assertThat(backend.calls).containsExactly("load k");
  }

  @Test
  void aFailedLoadLeavesTheNextThreadToTry() {
    var cache =
        rig.cache(
            backend.loading(
                key -> {
                  backend.onLoad = again -> "v";
                  throw new IllegalStateException((String) slowly("down"));
                }));
    var first = call(() -> cache.get("k")).parked();
    var second = call(() -> cache.get("k")).parked();
    gate.open();

    assertThatThrownBy(first::join)
        .isInstanceOf(CacheLoaderException.class)
        .hasRootCauseMessage("down");
    assertThat(second.join()).isEqualTo("v");
  }

  @EachStore
  void aSlowLoadKeepsNoOtherKeyWaitingEvenWithTheSameHashCode(boolean byValue) {
    var slow = new Collider(0);
    var cache =
        rig.cache(
            backend
                .loading(key -> key.equals(slow) ? slowly("slow") : "quick")
                .setStoreByValue(byValue));
    var load = call(() -> cache.get(slow)).parked();
    Set<Object> keys =
        IntStream.range(0, 50)
            .mapToObj(i -> i == 0 ? slow : (Object) i)
            .collect(Collectors.toSet());
    var batch = call(() -> cache.getAll(keys)).parked();

    run(() -> {
          for (int i = 1; i < 50; i++) {
            cache.put(new Collider(-i), "put");
            assertThat(cache.get(new Collider(i))).isEqualTo("quick");
            assertThat(cache.get(i)).isEqualTo("quick");
          }
        })
        .join();

    gate.open();
    assertThat(load.join()).isEqualTo("slow");
    assertThat(batch.join()).hasSize(50);
  }

  @EachStore
  void aRemoveDuringALoadIsNotUndoneByIt(boolean byValue) {
    var cache = rig.cache(backend.loading(key -> slowly("stale")).setStoreByValue(byValue));
    var load = call(() -> cache.get("k")).parked();
    var remove = call(() -> cache.remove("k")).parked();
    gate.open();
    load.join();
    remove.join();

    assertThat(cache.containsKey("k")).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"true,true", "true,false", "false,true", "false,false"})
  void aClearOrRemoveAllDuringALoadIsNotUndoneByIt(boolean byValue, boolean clear) {
    var cache = rig.cache(backend.loading(key -> slowly("stale")).setStoreByValue(byValue));
    var load = call(() -> cache.get("k")).parked();
    var bulkLoad = call(() -> cache.getAll(Set.of("a", "b"))).parked();

    run(clear ? cache::clear : cache::removeAll).join();
    backend.onLoad = key -> "fresh";
    var later = call(() -> cache.get("k")).parked();
    gate.open();

    assertThat(load.join()).isEqualTo("stale");
    assertThat(later.join()).isEqualTo("fresh");
    assertThat(bulkLoad.join()).hasSize(2);
    assertThat(cache).extracting(Cache.Entry::getValue).containsExactly("fresh");
  }

  @EachStore
  void aLoaderUsesOtherKeysManyLevelsDeep(boolean byValue) {
    var cache = rig.cache(backend.loading(null).setStoreByValue(byValue));
    backend.onLoad =
        key ->
            (int) key < 2 ? 1L : (long) cache.get((int) key - 1) + (long) cache.get((int) key - 2);

    assertThat(cache.get(80)).isEqualTo(37_889_062_373_143_906L);
    assertThat(backend.calls).hasSize(81);
    cache.clear();
    assertThat(cache.getAll(Set.of(4, 5, 6))).isEqualTo(Map.of(4, 5L, 5, 8L, 6, 13L));
  }

  @Test
  void aLoaderThatAsksForItsOwnKeyFailsAtOnce() {
    var cache = rig.cache(backend.loading(null));
    backend.onLoad = cache::get;

    assertThatThrownBy(() -> cache.get("k"))
        .isInstanceOf(CacheLoaderException.class)
        .rootCause()
        .hasMessageContaining("the key that it was called for");
  }

  @Test
  void aListenerMayReadItsOwnKeyThroughTheLoader() {
    var cache = rig.cache(backend.loading(key -> "loaded"));
    cache.put("k", "v");
    var ear = new Ear<Object, Object>();
    var seen = new ArrayList<Object>();
    ear.reaction = (kind, event) -> seen.add(cache.get("k"));
    cache.registerCacheEntryListener(ear.sync());

    cache.remove("k");

    assertThat(seen).containsExactly("loaded");
    assertThat(cache.containsKey("k")).isFalse();
  }

  @EachStore
  void getAllLoadsWhatIsMissingInOneCall(boolean byValue) {
    var cache =
        rig.cache(
            backend.loading(key -> key.equals("none") ? null : "loaded").setStoreByValue(byValue));
    cache.put("a", "put");

    assertThat(cache.getAll(Set.of("a", "b", "c", "none")))
        .isEqualTo(Map.of("a", "put", "b", "loaded", "c", "loaded"));
    assertThat(backend.calls).containsExactly("loadAll 3");
  }

  @Test
  void readingOrWritingThroughToNothingIsLogged() {
    var cache = rig.cache(Rig.config().setReadThrough(true).setWriteThrough(true));

    assertThat(cache.get("key")).isNull();
    assertThat(rig.messages())
        .satisfiesExactly(
            message -> assertThat(message).contains("no loader", "setCacheLoaderFactory"),
            message -> assertThat(message).contains("no writer", "setCacheWriterFactory"));
  }
}
