package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.config;
import static io.cistern.internal.jcache.Rig.inParallel;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Serializable;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class KeysAndValuesTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Strings strings = new Strings();

  /** Equal whatever its note, which is in its bytes. */
  private record Noted(int id, String note) implements Serializable {
    @Override
    public boolean equals(Object other) {
      return other instanceof Noted noted && noted.id == id;
    }

    @Override
    public int hashCode() {
      return id % 3;
    }
  }

  private static final class Opaque implements Runnable {
    @Override
    public void run() {}
  }

  @Test
  void equalKeysFindEachOtherWhateverTheirBytes() {
    var cache = rig.cache(config());
    cache.put(new Noted(1, "a"), "first");
    cache.put(new Noted(4, "a"), "same hash");

    assertThat(cache.get(new Noted(1, "b"))).isEqualTo("first");
    assertThat(cache.putIfAbsent(new Noted(1, "c"), "no")).isFalse();
    cache.put(new Noted(1, "d"), "second");
    assertThat(cache.stats().entries()).isEqualTo(2);
    assertThat(cache.getAndRemove(new Noted(1, "e"))).isEqualTo("second");
    assertThat(cache).extracting(Cache.Entry::getValue).containsExactly("same hash");
  }

  @Test
  void numbersAsKeysFindTheirOwnBytesUntilTheyExpire() {
    var cache = rig.cache(config());
    var keys = new LinkedHashMap<Object, byte[]>();
    for (int shift = 0; shift < Long.SIZE; shift++) {
      for (long near : new long[] {(1L << shift) - 1, 1L << shift, -1L << shift}) {
        keys.put(near, ("long " + near).getBytes(UTF_8));
        keys.put((int) near, ("int " + (int) near).getBytes(UTF_8));
      }
    }
    keys.forEach((key, value) -> cache.put(key, value, Duration.ofMinutes(1)));
    cache.put(1000L, new byte[0]);

    keys.forEach((key, value) -> assertThat(cache.get(key)).isEqualTo(value));
    assertThat(cache.get(1000)).isNull();
    rig.advance(Duration.ofMinutes(1));
    keys.keySet().forEach(key -> assertThat(cache.get(key)).isNull());
    assertThat(cache.get(1000L)).isEqualTo(new byte[0]);
    assertThat(cache.stats().hits()).isEqualTo(keys.size() + 1);
    assertThat(cache.stats().misses()).isEqualTo(keys.size() + 1);
  }

  @Test
  void racingPutsOfEqualKeysLeaveOneEntry() {
    var cache = rig.cache(config());

    inParallel(
        4,
        thread ->
            IntStream.range(0, 60).forEach(id -> cache.put(new Noted(id, "by " + thread), thread)));

    assertThat(cache.stats().entries()).isEqualTo(60);
  }

  @Test
  void aMissEncodesItsKeyOnceEvenIfItLoads() {
    var loading = new Backend<Object, Object>().loading(key -> key.equals("known") ? 1 : null);
    var cache = rig.cache(loading.setKeySerializerFactory(() -> strings));
    var encoded = new ArrayList<String>();
    strings.onWrite = encoded::add;

    assertThat(cache.get("known")).isEqualTo(1);
    assertThat(cache.get("unknown")).isNull();

    assertThat(encoded).containsExactly("known", "unknown");
    assertThat(cache.stats().misses()).isEqualTo(2);
  }

  @Test
  void aHitOnEqualBytesDecodesNoKey() {
    var cache = rig.cache(config().setKeySerializerFactory(() -> strings));
    cache.put("k", 1);
    var decoded = new ArrayList<String>();
    strings.onRead = decoded::add;

    assertThat(cache.get("k")).isEqualTo(1);
    cache.put("k", 2);

    assertThat(decoded).isEmpty();
  }

  @EachStore
  void keysWithOneHashCodeStayDistinct(boolean byValue) {
    var cache = rig.cache(config().setStoreByValue(byValue));
    IntStream.range(0, 300).forEach(id -> cache.put(new Collider(id), id));
    IntStream.range(0, 150).forEach(id -> cache.remove(new Collider(2 * id)));

    for (int id = 0; id < 300; id++) {
      assertThat(cache.get(new Collider(id))).isEqualTo(id % 2 == 0 ? null : id);
    }
  }

  @EachStore
  void stringsChosenToCollideDoNot(boolean byValue) {
    var store =
        ((ManagedCache<Object, Object>) rig.cache(config().setStoreByValue(byValue))).parts.store();
    List<String> colliding = List.of("AaAa", "AaBB", "BBAa", "BBBB");

    assertThat(colliding.stream().map(String::hashCode).distinct()).hasSize(1);
    assertThat(colliding.stream().map(key -> store.detachedSlot(key).hash()))
        .doesNotHaveDuplicates();
  }

  @EachStore
  void byteArrayKeysMatchByContent(boolean byValue) {
    var backend = new Backend<Object, Object>();
    var cache = rig.cache(backend.writing().setStoreByValue(byValue));

    byte[] key = {1};

    cache.putAll(Map.of(key, "v", key.clone(), "v", new byte[] {2}, "w"));

    assertThat(cache.get(new byte[] {1})).isEqualTo("v");
    assertThat(cache.stats().entries()).isEqualTo(2);
  }

  @Test
  void aByteArrayValueIsCopiedBothWaysAndComparedByContent() {
    var cache = rig.cache(Rig.<String, byte[]>config());
    byte[] value = {1, 2};
    cache.put("k", value);

    value[0] = 9;
    cache.get("k")[1] = 9;

    assertThat(cache.remove("k", new byte[] {1, 2})).isTrue();
  }

  @Test
  void unpairedSurrogatesAreDistinctAsKeysAndUnchangedAsValues() {
    var cache = rig.cache(config());
    List<String> texts = List.of("\ud800", "\udc00", "?", "\ufffd", "\udc00\ud800");
    texts.forEach(text -> cache.put(text, text));

    assertThat(texts.stream().map(cache::get)).containsExactlyElementsOf(texts);
  }

  @Test
  void operationsThatNeedNoValueDecodeNone() {
    var cache = rig.cache(config().setValueSerializerFactory(() -> strings));
    IntStream.range(0, 6).forEach(key -> cache.put(key, "v"));
    var decoded = new ArrayList<String>();
    strings.onRead = decoded::add;

    cache.containsKey(0);
    cache.putIfAbsent(0, "w");
    cache.replace(0, "w");
    cache.remove(1);
    cache.removeAll(Set.of(2, 3));
    cache.removeAll();
    cache.put(0, "v");
    cache.clear();

    assertThat(decoded).isEmpty();
    assertThat(cache.statistics().getCacheRemovals()).isEqualTo(6);
  }

  @Test
  void whatHasNoEncodingIsRefusedBeforeTheWriter() {
    var backend = new Backend<Object, Object>();
    var cache = rig.cache("orders", backend.writing());
    cache.put("k", "old");
    var entries = new TreeMap<Object, Object>(Map.of("a", "fine", "k", new Opaque()));

    List<ThrowingCallable> writes =
        List.of(
            () -> cache.put("k", new Opaque()),
            () -> cache.put(new Opaque(), "v"),
            () -> cache.getAndReplace("k", new Opaque()),
            () -> cache.putAll(entries));
    writes.forEach(
        write ->
            assertThatThrownBy(write)
                .isInstanceOf(CacheException.class)
                .hasMessageContainingAll("'orders'", Opaque.class.getName()));

    assertThat(cache).extracting(Object::toString).containsExactly("k=old");
    assertThat(backend.calls).containsExactly("write k");
  }

  @Test
  void readingWithAKeyThatHasNoEncodingIsAMiss() {
    var cache = rig.cache(config());
    var loading = rig.cache("loading", new Backend<>().loading(key -> "loaded"));
    var key = new Opaque();

    assertThat(cache.get(key)).isNull();
    assertThat(cache.containsKey(key)).isFalse();
    assertThat(cache.remove(key)).isFalse();
    assertThat(cache.statistics().getCacheMisses()).isEqualTo(1);
    assertThat(loading.get(key)).isEqualTo("loaded");
    assertThat(loading.getAll(Set.of(key, "k"))).hasSize(2);
    assertThat(loading).hasSize(1);
  }

  @Test
  void aValueThatCannotBeDecodedIsDroppedCountedLoggedAndAMiss() {
    var cache = rig.cache(config().setValueSerializerFactory(() -> strings));
    cache.putAll(Map.of(1, "bad", 2, "bad", 3, "bad", 4, "good"));
    strings.onRead = text -> Integer.parseInt(text.equals("bad") ? text : "0");

    assertThat(cache.get(1)).isNull();
    assertThat(cache.<Boolean>invoke(2, (entry, arguments) -> entry.exists())).isFalse();
    assertThat(cache.statistics().getCacheMisses()).isEqualTo(2);
    assertThat(cache).extracting(Cache.Entry::getKey).containsExactly(4);

    assertThat(cache.stats().entries()).isEqualTo(1);
    assertThat(cache.undecodableEntries()).isEqualTo(3);
    assertThat(rig.messages())
        .singleElement()
        .asString()
        .contains("'cache'", "could not be decoded");
  }

  @Test
  void aKeyThatCannotBeDecodedIsDroppedToo() {
    var cache = rig.cache(config().setKeySerializerFactory(() -> strings));
    cache.putAll(Map.of("bad", 1, "0", 2));
    strings.onRead = Integer::parseInt;

    assertThat(cache).extracting(Cache.Entry::getKey).containsExactly("0");
    assertThat(cache.undecodableEntries()).isEqualTo(1);
  }

  @Test
  void aSerializerMayUseTheCache() {
    var inner = rig.cache("inner", config());
    var cache = rig.cache(config().setValueSerializerFactory(() -> strings));
    strings.onWrite = text -> inner.put("written", text + "!");
    strings.onRead = text -> inner.get("written");

    cache.put("k", "v");

    assertThat(cache.get("k")).isEqualTo("v");
    assertThat(inner.get("written")).isEqualTo("v!");
  }

  @Test
  void aSerializerOfAnotherTypeIsRefusedAtCreation() {
    var configuration =
        Rig.<String, Long>config()
            .setTypes(String.class, Long.class)
            .setValueSerializerFactory(Strings::new);

    assertThatThrownBy(() -> rig.cache(configuration))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("'cache'", "java.lang.Long", Strings.class.getName());
    assertThat(rig.manager().getCacheNames()).isEmpty();
  }

  @Test
  void aHitAllocatesOnlyItsResult() {
    var cache = rig.cache(Rig.<Long, byte[]>config().setTimeToLive(ofHours(1)));
    Long key = 123_456L;
    cache.put(key, new byte[128]);
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    cache.get(key);

    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < 10_000; i++) {
      cache.get(key);
    }

    assertThat((threads.getCurrentThreadAllocatedBytes() - before) / 10_000)
        .isLessThan(128 + 16 + 16);
  }
}
