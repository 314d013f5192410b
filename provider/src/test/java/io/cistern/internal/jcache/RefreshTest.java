package io.cistern.internal.jcache;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.jcache.ops.CacheOperations.Integration;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RefreshTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Backend<String, String> backend = new Backend<>();
  private final Queue<Runnable> reloads = new ArrayDeque<>();

  private CisternConfiguration<String, String> refreshing(boolean byValue) {
    return backend.loading(key -> "fresh").setStoreByValue(byValue).setRefreshAfter(ofMinutes(1));
  }

  /** Returns a cache with the ageing entry {@code k=old}, whose reloads wait for the test. */
  private CisternCache<String, String> aged(CisternConfiguration<String, String> configuration) {
    var real = (ManagedCache<String, String>) rig.cache(configuration);
    var plan =
        configuration.isWriteThrough()
            ? new WriteBehind.Options(
                1, 100, 100, never -> {}, System.getLogger("io.cistern.jcache"))
            : null;
    var cache =
        new ManagedCache<>(
            rig.manager(),
            real.live,
            real.parts,
            new Integration<>(
                backend, true, 60_000, plan == null ? null : backend, plan, reloads::add),
            new UserResources("cache"));
    cache.put("k", "old");
    rig.advance(ofMinutes(1));
    return cache;
  }

  @EachStore
  void aReadOfAnAgeingEntryReturnsItAndReloadsItInTheBackground(boolean byValue) {
    rig.open("pool.size=1m", "defaults.refresh-after=1m", "defaults.ttl=90s");
    var cache = rig.cache(refreshing(byValue).setRefreshAfter(null));
    cache.put("k", "old");
    rig.advance(ofMinutes(1));

    assertThat(cache.get("k")).isEqualTo("old");

    Rig.until(() -> "fresh".equals(cache.get("k")));
    rig.advance(ofSeconds(59));
    assertThat(cache.get("k")).isEqualTo("fresh");
    assertThat(backend.calls).containsExactly("load k");
  }

  @EachStore
  void manyReadsStartOneReloadAndAYoungEntryNone(boolean byValue) {
    var cache = aged(refreshing(byValue));
    cache.put("young", "old");
    rig.advance(ofSeconds(59));
    cache.get("young");
    cache.cacheOnly().get("k");
    assertThat(reloads).isEmpty();

    cache.getAll(Set.of("k"));
    assertThat(reloads).hasSize(1);
    cache.get("k");
    reloads.remove().run();

    assertThat(cache.get("k")).isEqualTo("fresh");
    assertThat(reloads).isEmpty();
  }

  @EachStore
  void anOvertakenReloadChangesNothing(boolean byValue) {
    var cache = aged(refreshing(byValue));
    List<Consumer<String>> changes =
        List.of(key -> cache.put(key, "old"), cache::remove, key -> cache.clear());
    for (Consumer<String> change : changes) {
      cache.put("k", "old");
      rig.advance(ofMinutes(1));
      cache.get("k");
      backend.onLoad =
          key -> {
            Rig.run(() -> change.accept(key)).join();
            return "stale";
          };

      reloads.remove().run();

      assertThat(cache.cacheOnly().get("k"))
          .isEqualTo(change.equals(changes.get(0)) ? "old" : null);
    }
    assertThat(backend.calls).hasSize(3);
    assertThat(rig.messages()).isEmpty();
  }

  @EachStore
  void aFailedReloadChangesNothingAndIsTriedAgainAfterAPause(boolean byValue) {
    var cache = aged(refreshing(byValue));
    backend.onLoad =
        key -> {
          throw new IllegalStateException("down");
        };
    cache.get("k");

    reloads.remove().run();

    assertThat(cache.get("k")).isEqualTo("old");
    assertThat(reloads).isEmpty();
    assertThat(rig.messages()).singleElement().asString().contains("failed to refresh");
    rig.advance(ofSeconds(1));
    cache.get("k");
    assertThat(reloads).hasSize(1);
  }

  @EachStore
  void anEntryThatTheLoaderNoLongerHasIsRemoved(boolean byValue) {
    var cache = aged(refreshing(byValue));
    backend.onLoad = key -> null;
    cache.get("k");

    reloads.remove().run();

    assertThat(cache.containsKey("k")).isFalse();
  }

  @EachStore
  void anUnwrittenEntryIsNotReloaded(boolean byValue) {
    var cache =
        aged(refreshing(byValue).setCacheWriterFactory(() -> backend).setWriteThrough(true));
    cache.get("k");

    reloads.remove().run();

    assertThat(cache.get("k")).isEqualTo("old");
    assertThat(backend.calls).isEmpty();
  }

  @Test
  void byteArraysComeBackWithoutTheirStamp() {
    var cache =
        rig.cache(new Backend<String, byte[]>().loading(key -> null).setRefreshAfter(ofHours(1)));
    cache.put("k", new byte[] {1, 2});

    assertThat(cache.get("k")).containsExactly(1, 2);
  }

  @Test
  void refreshingNeedsALoader() {
    assertThatThrownBy(() -> rig.cache(Rig.config().setRefreshAfter(ofMinutes(1))))
        .hasMessageContaining("needs a loader");
  }
}
