package io.cistern.examples.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.examples.Snippets;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.util.Properties;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;

/** Keeps {@code docs/serialization.md} true. */
class SerializationManualTest {
  private static final Product TEA = new Product("green tea", new BigDecimal("4.50"));

  @Test
  void everySnippetIsCompiledSource() throws IOException {
    Snippets.assertCompiled("docs/serialization.md", 4, "serial");
  }

  @Test
  void theFirstExamplePrintsWhatItsCommentSays() {
    assertThat(Snippets.outputOf(Baskets::main)).isEqualTo("[Line[product=tea, count=2]]");
  }

  @Test
  void theJacksonSerializerServesTheCacheItIsChosenFor() {
    try (CacheManager manager = newManager(new Properties())) {
      Cache<String, Product> products = ProductCache.create(manager);

      products.put("tea", TEA);

      assertThat(products.get("tea")).isEqualTo(TEA).isNotSameAs(TEA);
    }
  }

  @Test
  void theKryoSerializerServesTheCacheItIsNamedFor() {
    Properties settings = new Properties();
    settings.setProperty(
        "cistern.caches.products.value-serializer", KryoProductSerializer.class.getName());
    try (CacheManager manager = newManager(settings)) {
      Cache<String, Object> products =
          manager.createCache("products", new MutableConfiguration<>());

      products.put("tea", TEA);

      assertThat(products.get("tea")).isEqualTo(TEA).isNotSameAs(TEA);
      assertThatThrownBy(() -> products.put("tea", "no product"))
          .hasMessageContaining("KryoProductSerializer");
    }
  }

  private static CacheManager newManager(Properties settings) {
    return Caching.getCachingProvider()
        .getCacheManager(URI.create("cistern:serialization-manual"), null, settings);
  }
}
