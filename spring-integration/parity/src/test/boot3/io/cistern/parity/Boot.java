package io.cistern.parity;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.springframework.boot.actuate.metrics.cache.CacheMetricsRegistrar;
import org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer;
import org.springframework.boot.autoconfigure.cache.CacheProperties;
import org.springframework.boot.autoconfigure.cache.JCacheManagerCustomizer;
import org.springframework.boot.autoconfigure.orm.jpa.HibernatePropertiesCustomizer;
import org.springframework.boot.test.autoconfigure.orm.jpa.DataJpaTest;
import org.springframework.cache.CacheManager;

/** The types whose packages differ between the lines of Boot, as Boot 3 has them. */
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
  @interface JpaSlice {}
}
