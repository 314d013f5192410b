package io.cistern.parity;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.CacheProperties;
import org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer;
import org.springframework.boot.cache.metrics.CacheMetricsRegistrar;
import org.springframework.boot.cache.test.autoconfigure.AutoConfigureCache;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;
import org.springframework.boot.hibernate.autoconfigure.HibernatePropertiesCustomizer;
import org.springframework.cache.CacheManager;
import tools.jackson.databind.node.JsonNodeFactory;

/** The types whose packages differ between the lines of Boot, as Boot 4 has them. */
final class Boot {
  static final JsonNodeFactory JSON = JsonNodeFactory.instance;
  static final Class<CacheMetricsRegistrar> METRICS_REGISTRAR = CacheMetricsRegistrar.class;
  static final Class<CacheProperties> CACHE_PROPERTIES = CacheProperties.class;

  private Boot() {}

  interface ManagerCustomizer<T extends CacheManager> extends CacheManagerCustomizer<T> {}

  interface JCacheCustomizer extends JCacheManagerCustomizer {}

  interface HibernateCustomizer extends HibernatePropertiesCustomizer {}

  @Retention(RetentionPolicy.RUNTIME)
  @DataJpaTest(showSql = false)
  @AutoConfigureCache
  @interface JpaSlice {}
}
