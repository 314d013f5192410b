package io.cistern.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCacheManager;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Keys and results that cannot be copied, through Spring's own cache interface. */
@SuppressWarnings("UnnecessaryLambda") // A lambda is the plainest thing that cannot be copied.
class FallbackTest {
  private static final Supplier<String> LAMBDA = () -> "result";

  @RegisterExtension final Apps apps = new Apps();
  @RegisterExtension final Warned warned = new Warned();

  @Test
  void theyAreKeptByReferenceWithinABoundAndShowInMetersEndpointAndLog() {
    var context =
        apps.start(
            "cistern.spring.fallback-max-entries=3",
            "management.endpoints.web.exposure.include=cistern");
    Cache cache = context.getBean(CacheManager.class).getCache("things");
    var identityKey = new Object();

    IntStream.range(0, 10).forEach(i -> cache.put(i, LAMBDA));
    cache.put(identityKey, "value");
    assertThat(cache.putIfAbsent("absent", LAMBDA)).isNull();
    cache.put("copied", "value");

    assertThat(cache.get("absent").get()).isSameAs(LAMBDA);
    assertThat(cache.get(identityKey, String.class)).isEqualTo("value");
    assertThat(cache.get(new Object())).isNull();
    assertThat(context.getBean(CisternEndpoint.class).report().caches())
        .singleElement()
        .extracting("entries", "fallbackEntries", "evictions", "hits", "misses")
        .containsExactly(4L, 3L, 9L, 2L, 1L);
    assertThat(context.getBean(MeterRegistry.class).get("cache.puts").functionCounter().count())
        .isEqualTo(13);
    assertThat(warned.messages).hasSize(2).allMatch(message -> message.contains("by reference"));
  }

  @Test
  void plainJCacheStillRefusesThem() {
    var manager = apps.start().getBean(CisternCacheManager.class);
    var cache = manager.createCache("things", new MutableConfiguration<>());

    assertThatThrownBy(() -> cache.put("k", LAMBDA)).isInstanceOf(CacheException.class);
  }

  @Test
  void aSettingMakesThemAnError() {
    var context = apps.start("cistern.spring.fallback=false");
    Cache cache = context.getBean(CacheManager.class).getCache("things");

    assertThatThrownBy(() -> cache.put("k", LAMBDA))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("Cannot serialize");
  }
}
