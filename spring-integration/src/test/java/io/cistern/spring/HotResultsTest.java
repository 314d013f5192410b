package io.cistern.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;

/** The results of cached methods become hot, and the meters show it. */
class HotResultsTest {
  @RegisterExtension final Apps apps = new Apps();

  record Item(long id) {}

  static class Items {
    private long version;

    @Cacheable("all")
    public List<Item> findAll(String shop, int page) {
      return List.of(new Item(version), new Item(page));
    }

    @Cacheable(cacheNames = "mutable", sync = true)
    public List<Item> findMutable() {
      return new ArrayList<>(List.of(new Item(version)));
    }

    @Cacheable("absent")
    public Item findNothing(long id) {
      return null;
    }

    @CacheEvict(cacheNames = "all", allEntries = true)
    public void change() {
      version++;
    }
  }

  private static void often(Runnable call) {
    IntStream.range(0, 2000).forEach(i -> call.run());
  }

  @Test
  void immutableResultsAndNullAreSharedUntilTheyAreEvicted() {
    var context = apps.start(Apps.with(Items.class));
    Items items = context.getBean(Items.class);

    often(() -> items.findAll("north", 7));
    often(() -> assertThat(items.findNothing(1)).isNull());
    often(() -> assertThat(items.findMutable().remove(0)).isEqualTo(new Item(0)));

    assertThat(items.findAll("north", 7)).isSameAs(items.findAll("north", 7));
    MeterRegistry meters = context.getBean(MeterRegistry.class);
    Function<String, Double> hotHits =
        cache -> meters.get("cistern.cache.hot.hits").tag("cache", cache).functionCounter().count();
    assertThat(hotHits.apply("all")).isPositive();
    assertThat(hotHits.apply("absent")).isPositive();
    assertThat(hotHits.apply("mutable")).isZero();
    assertThat(meters.get("cistern.cache.hot.used").tag("cache", "all").gauge().value())
        .isPositive()
        .isLessThan(meters.get("cistern.pool.hot.used").gauge().value());

    items.change();
    assertThat(items.findAll("north", 7)).startsWith(new Item(1));
  }

  @Test
  void aCacheCanBeToldToShareMutableResults() {
    Items items =
        apps.start(Apps.with(Items.class), "cistern.caches.mutable.share-values=true")
            .getBean(Items.class);

    often(items::findMutable);

    assertThat(items.findMutable()).isSameAs(items.findMutable());
  }
}
