package io.cistern.parity;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Comparison;
import io.cistern.parity.harness.Side;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each side runs on the cache that it claims to. Otherwise the comparison would prove nothing. */
class SidesTest {
  @ParameterizedTest
  @CsvSource({
    "CAFFEINE, com.github.benmanes.caffeine.cache., false",
    "JCACHE, com.github.benmanes.caffeine.jcache., false",
    "STARTER, io.cistern., true"
  })
  void aSideHasItsOwnCacheAndNoOther(Side side, String implementation, boolean starter)
      throws Exception {
    try (var both = Comparison.with(side).settings("spring.cache.cache-names=memo")) {
      App app = both.on(side);

      assertThat(app.cache("memo").getNativeCache().getClass().getName())
          .startsWith(implementation);
      List<String> beans = Arrays.asList(app.context().getBeanDefinitionNames());
      assertThat(beans.stream().anyMatch(name -> name.startsWith("io.cistern.spring.")))
          .isEqualTo(starter);
    }
  }
}
