package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.config;
import static io.cistern.internal.jcache.Rig.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.PoolFullException;
import io.cistern.internal.jcache.ops.Change;
import io.cistern.internal.jcache.ops.WritePath;
import io.cistern.internal.jcache.store.RemoteSlot;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.integration.CacheWriterException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WritingTest {
  private static final byte[] HUGE = new byte[2 << 20];

  @RegisterExtension final Rig rig = new Rig();
  private final Backend<Object, Object> backend = new Backend<>();
  private final Ear<Object, Object> ear = new Ear.Full<>();

  private static Map<Object, Object> entries(Stream<?> keys) {
    var entries = new LinkedHashMap<Object, Object>();
    keys.forEach(key -> entries.put(key, "v"));
    return entries;
  }

  @EachStore
  void bulkWritesCallTheWriterOnce(boolean byValue) {
    var cache = rig.cache(backend.writing().setStoreByValue(byValue));

    cache.putAll(entries(Stream.of(1, 2, 3, 4, 5)));
    cache.removeAll(Set.of(1, 2, 9));
    cache.removeAll();
    cache.removeAll();

    assertThat(backend.calls).containsExactly("writeAll 5", "deleteAll 3", "deleteAll 3");
  }

  @EachStore
  void bulkOperationsInOppositeOrdersDoNotDeadlock(boolean byValue) {
    var cache =
        rig.cache(
            backend
                .writing()
                .setStoreByValue(byValue)
                .setCacheLoaderFactory(() -> backend)
                .setReadThrough(true));
    backend.onLoad = key -> "v";
    List<Object> keys = List.of(new Collider(1), new Collider(2), new Collider(3), 4, 5, 6, 7);

    inParallel(
        4,
        thread -> {
          var mine = new ArrayList<>(keys);
          Collections.shuffle(mine, new Random(thread));
          Map<Object, Object> entries = entries(mine.stream());
          for (int i = 0; i < 200; i++) {
            cache.putAll(entries);
            cache.removeAll(entries.keySet());
            assertThat(cache.getAll(entries.keySet())).isEqualTo(entries);
          }
        });
  }

  @Test
  void aBatchMayBeLargerThanThePool() {
    var cache = rig.cache(backend.writing().addCacheEntryListenerConfiguration(ear.sync()));

    cache.putAll(entries(IntStream.range(0, 60_000).boxed()));

    assertThat(backend.calls).containsExactly("writeAll 60000");
    assertThat(cache.stats().refusals()).isZero();
    assertThat(cache.stats().evictions()).isPositive().isEqualTo(60_000 - cache.stats().entries());
  }

  @EachStore
  void aWriterThatThrowsCausesNoChangeEventOrCount(boolean byValue) {
    var cache = rig.cache(backend.writing().setStoreByValue(byValue));
    cache.put("k", "old");
    cache.registerCacheEntryListener(ear.sync());
    cache.statistics().clear();
    backend.onWrite =
        key -> {
          throw new IllegalStateException("down");
        };

    List<ThrowingCallable> writes =
        List.of(
            () -> cache.put("k", "new"),
            () -> cache.getAndPut("k", "new"),
            () -> cache.putIfAbsent("other", "new"),
            () -> cache.replace("k", "new"),
            () -> cache.replace("k", "old", "new"),
            () -> cache.getAndReplace("k", "new"),
            () -> cache.remove("k"),
            () -> cache.remove("k", "old"),
            () -> cache.getAndRemove("k"),
            () -> cache.putAll(Map.of("k", "new")),
            () -> cache.removeAll(Set.of("k")),
            cache::removeAll,
            () ->
                cache.invoke(
                    "k",
                    (entry, arguments) -> {
                      entry.remove();
                      return null;
                    }));
    writes.forEach(write -> assertThatThrownBy(write).isInstanceOf(CacheWriterException.class));

    var counts = cache.statistics();
    assertThat(List.of(counts.getCacheGets(), counts.getCachePuts(), counts.getCacheRemovals()))
        .containsOnly(0L);
    assertThat(ear.heard()).isEmpty();
    assertThat(cache).extracting(Object::toString).containsExactly("k=old");
  }

  @Test
  void aBulkWriterThatFailsHalfWayKeepsWhatItTook() {
    var cache = rig.cache(backend.writing());
    backend.onWrite =
        key -> {
          if (key.equals(3)) {
            throw new LinkageError("even an error");
          }
        };

    assertThatThrownBy(() -> cache.putAll(entries(Stream.of(1, 2, 3, 4))))
        .hasMessage("even an error");

    assertThat(cache).extracting(Cache.Entry::getKey).containsExactlyInAnyOrder(1, 2);
    assertThat(cache.putIfAbsent(4, "unlocked")).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEntryThatCanNeverFitDropsItsKeyAndEvictsNothing(boolean heard) {
    var cache = rig.cache(config());
    cache.put("k", "old");
    cache.put("neighbour", "v");
    if (heard) {
      cache.registerCacheEntryListener(ear.sync());
    }

    cache.put("k", HUGE);
    cache.put("k", HUGE);

    assertThat(cache).extracting(Cache.Entry::getKey).containsExactly("neighbour");
    assertThat(cache.stats().refusals()).isEqualTo(2);
    assertThat(cache.statistics().getCacheEvictions()).isEqualTo(2);
    assertThat(cache.statistics().getCacheRemovals()).isZero();
    assertThat(ear.heard()).isEqualTo(heard ? List.of("removed k=old") : List.of());
    assertThat(rig.messages())
        .singleElement()
        .asString()
        .contains("'cache'", "did not fit", "cistern.pool.size");
  }

  @Test
  void aCacheThatCannotEvictThrowsAndIsUnchanged() {
    var cache = rig.cache(config().setEvictable(false));
    cache.put("k", "old");

    assertThatThrownBy(() -> cache.put("k", HUGE))
        .isInstanceOf(CacheException.class)
        .hasCauseInstanceOf(PoolFullException.class)
        .hasMessageContaining("'cache'");

    assertThat(cache.get("k")).isEqualTo("old");
  }

  @Test
  void aPutThatReachedTheWriterNeverLeavesTheOldValue() {
    rig.open("pool.size=1m", "pool.eviction=none");
    var cache = rig.cache(backend.writing());
    cache.putAll(Map.of("a", "old", "b", "old", "c", "old"));

    assertThatThrownBy(() -> cache.put("a", HUGE)).isInstanceOf(CacheException.class);
    assertThatThrownBy(() -> cache.putAll(new TreeMap<>(Map.of("b", HUGE, "c", "new"))))
        .isInstanceOf(CacheException.class);

    assertThat(cache).extracting(Object::toString).containsExactly("c=new");
  }

  @Test
  void noPolicyRefusesAFreshWrite() {
    var cache = rig.cache(config());
    for (int i = 0; i < 5000; i++) {
      cache.put(i, new byte[1000]);
      cache.get(i % 900);
      assertThat(cache.containsKey(i)).isTrue();
    }
    assertThat(cache.stats().evictions()).isPositive();
  }

  @Test
  void aTypedCacheRefusesOtherTypesBeforeTheWriter() {
    var typed = new Backend<String, Long>();
    rig.cache(typed.writing().setTypes(String.class, Long.class));
    Cache<Object, Object> untyped = rig.manager().getCache("cache");

    assertThatThrownBy(() -> untyped.put("k", 1))
        .isInstanceOf(ClassCastException.class)
        .hasMessageContainingAll("'cache'", "java.lang.Long", "java.lang.Integer");
    assertThat(typed.calls).isEmpty();
  }

  @Test
  @SuppressWarnings("unchecked")
  void aChangeStartsAgainWhenAnotherProcessGotThereFirst() {
    var parts =
        ((ManagedCache<Object, Object>)
                rig.cache(config().addCacheEntryListenerConfiguration(ear.sync())))
            .parts;
    Slot<Object, Object> real = parts.store().detachedSlot("n");
    var version = new AtomicLong();
    var versionRead = new AtomicLong();
    InvocationHandler shared =
        (proxy, method, arguments) -> {
          boolean stale = versionRead.get() != version.get();
          return switch (method.getName()) {
            case "beginChange", "endChange" -> null;
            case "lostRace" -> stale;
            case "store" -> stale ? null : method.invoke(real, arguments);
            case "read" -> {
              versionRead.set(version.get());
              yield method.invoke(real, arguments);
            }
            default -> method.invoke(real, arguments);
          };
        };
    var slot =
        (Slot<Object, Object>)
            Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {RemoteSlot.class}, shared);

    new WritePath<>(parts, null, null)
        .apply(
            slot,
            Change.Need.COUNTED_VALUE,
            change -> {
              if (version.compareAndSet(0, 1)) {
                real.stage(10);
                real.store(Store.NEVER, false);
              }
              return change.put(change.exists() ? (int) change.current() + 1 : 1);
            });

    assertThat(ear.heard()).containsExactly("updated n=11 was 10");
    assertThat(parts.statistics().getCacheGets()).isEqualTo(1);
  }
}
