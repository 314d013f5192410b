package io.cistern.internal.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Keys that share a hash code make lookups slow, and the log says whose fault that is. */
class KeyCollisionsTest {
  @RegisterExtension final Rig rig = new Rig();

  private record Lookup(String tenant, Object subject) implements Serializable {}

  private Cache<Object, Integer> cache(String name, boolean byValue) {
    return rig.cache(name, Rig.<Object, Integer>config().setStoreByValue(byValue));
  }

  private static void fill(Cache<Object, Integer> cache, int count, IntFunction<Object> keys) {
    IntStream.range(0, count).forEach(i -> cache.put(keys.apply(i), i));
    assertThat(cache.get(keys.apply(count - 1))).isEqualTo(count - 1);
  }

  @EachStore
  void aConstantHashCodeIsReportedOnceForEachCacheAndClass(boolean byValue) {
    Cache<Object, Integer> cache = cache("first", byValue);
    fill(cache, 100, Collider::new);
    fill(cache, 4000, i -> Set.of(i % 64, 100 + i / 64));
    fill(cache("second", byValue), 100, Collider::new);

    assertThat(rig.messages())
        .satisfiesExactly(
            constant -> assertThat(constant).contains("'first'", Collider.class.getName(), "mixes"),
            set -> assertThat(set).contains("'first'", "Set12", "sorted elements"),
            again -> assertThat(again).contains("'second'", Collider.class.getName()));
  }

  @EachStore
  void theWarningNamesThePartOfAKeyThatIsAtFault(boolean byValue) {
    fill(cache("cache", byValue), 40, i -> new Lookup("secret", List.of(1, new Collider(i))));

    assertThat(rig.messages())
        .singleElement()
        .asString()
        .contains("hashCode of '" + Collider.class.getName(), Lookup.class.getName())
        .doesNotContain("secret");
  }

  @EachStore
  void keysThatAreWellSpreadOrOnlyRewrittenGiveNoWarning(boolean byValue) {
    Cache<Object, Integer> cache = cache("cache", byValue);
    fill(cache, 5000, i -> new Lookup("tenant", i));
    fill(cache, 100, i -> new Collider(i % 5));

    assertThat(rig.messages()).isEmpty();
  }
}
