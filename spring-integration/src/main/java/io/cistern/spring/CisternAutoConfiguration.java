package io.cistern.spring;

import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Settings;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.spring.internal.BootCacheSupport;
import io.cistern.spring.internal.ContextPool;
import io.cistern.spring.internal.DeclaredCaches;
import io.cistern.spring.internal.SpringCacheManager;
import io.cistern.spring.internal.hibernate.HibernateWiring;
import io.cistern.spring.internal.hibernate.RegionCacheManager;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.Supplier;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;

/**
 * Gives the application context a pool, with a {@link CisternCacheManager}, Spring's {@link
 * CacheManager} and Hibernate's regions on it. Spring's manager is left out if the application has
 * or asks for another. Everything is left out for another JCache manager or provider.
 *
 * <p>Boot 4 moved the types of its cache and Hibernate support, so the starter names them only in
 * strings.
 */
@AutoConfiguration(
    beforeName = {
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
    })
@Conditional(CisternAutoConfiguration.NoOtherProvider.class)
@ConditionalOnMissingBean(javax.cache.CacheManager.class)
@Import(RedisHealth.class)
public final class CisternAutoConfiguration {
  CisternAutoConfiguration() {}

  @Bean
  static ContextPool cisternPool(ApplicationContext context) {
    return new ContextPool(context);
  }

  @Bean
  static ShutdownDrain cisternShutdownDrain(
      ContextPool pool, ConfigurableListableBeanFactory beans) {
    return new ShutdownDrain(pool, beans);
  }

  /** Looks the drain up, because injection would make Spring stop this bean before the drain. */
  @Bean
  static ShutdownDrain.BeforeConnections cisternSecondDrain(ApplicationContext context) {
    return new ShutdownDrain.BeforeConnections(
        context.getBean("cisternShutdownDrain", ShutdownDrain.class));
  }

  @Bean
  static DeclaredCaches cisternDeclaredCaches(ApplicationContext context, ContextPool pool) {
    return new DeclaredCaches(context, pool);
  }

  @Bean
  static UnusedSettingsWarner cisternUnusedSettings(ApplicationContext context, ContextPool pool) {
    return new UnusedSettingsWarner(context, pool);
  }

  /**
   * The JCache manager of an application that has another Spring manager. It does not have Boot's
   * name, which applications often give to a bean of their own.
   */
  @Bean(destroyMethod = "")
  @Lazy
  @ConditionalOnMissingBean(javax.cache.CacheManager.class)
  static CisternCacheManager cisternCacheManager(ContextPool pool, DeclaredCaches declared) {
    return open(pool, declared);
  }

  /** The manager is not closed as a bean: the pool closes it, after every bean that may use it. */
  private static CisternCacheManager open(ContextPool pool, DeclaredCaches declared) {
    CisternCacheManager manager = pool.applicationManager();
    declared.createIfPossible();
    return manager;
  }

  @Configuration(proxyBeanMethods = false)
  @Conditional(NoOtherType.class)
  @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
  @EnableConfigurationProperties
  @Import(BootCacheBeans.class)
  static final class SpringCaches {
    private static final String TRANSACTIONS =
        "org.springframework.transaction.support.TransactionSynchronization";

    @Bean(destroyMethod = "")
    CisternCacheManager jCacheCacheManager(ContextPool pool, DeclaredCaches declared) {
      return open(pool, declared);
    }

    @Bean
    SpringCacheManager cacheManager(
        CisternCacheManager jcache,
        ContextPool pool,
        DeclaredCaches declared,
        ObjectProvider<CacheAspectSupport> aspects,
        ApplicationContext context) {
      declared.createIfPossible();
      Supplier<CacheErrorHandler> errorHandler =
          () ->
              aspects.stream()
                  .map(CacheAspectSupport::getErrorHandler)
                  .findFirst()
                  .orElseGet(SimpleCacheErrorHandler::new);
      var manager =
          new SpringCacheManager(
              jcache, declared.defaultConfiguration(), errorHandler, pool.registry());
      manager.setTransactionAware(isTransactionAware(pool.settings().settings(), context));
      BootCacheSupport.customize(manager, context);
      return manager;
    }

    private static boolean isTransactionAware(Settings settings, ApplicationContext context) {
      boolean wanted = settings.get(Option.TRANSACTION_AWARE).orElse(false);
      if (wanted && !ClassUtils.isPresent(TRANSACTIONS, context.getClassLoader())) {
        throw settings
            .ofPool(Option.TRANSACTION_AWARE)
            .orElseThrow()
            .unusable("needs org.springframework:spring-tx on the class path.");
      }
      return wanted;
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(
      name = {
        "org.hibernate.cache.jcache.ConfigSettings",
        "org.springframework.orm.jpa.AbstractEntityManagerFactoryBean"
      })
  static final class Hibernate {
    private Hibernate() {}

    @Bean
    static HibernateWiring cisternHibernateWiring(
        ContextPool pool,
        ObjectProvider<DeclaredCaches> declared,
        ConfigurableListableBeanFactory beans) {
      return new HibernateWiring(pool, declared::getObject, beans);
    }

    /** Actuator's {@code caches} endpoint finds this bean, but it is not injected anywhere. */
    @Bean(defaultCandidate = false)
    @ConditionalOnClass(name = "org.springframework.boot.actuate.endpoint.annotation.Endpoint")
    static RegionCacheManager hibernateRegions(
        ContextPool pool, ObjectProvider<SpringCacheManager> spring, DeclaredCaches declared) {
      return new RegionCacheManager(
          pool.registry(),
          name -> spring.getIfAvailable() != null && declared.customized(name) != null);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(MeterBinder.class)
  static final class Metrics {
    @Bean
    CisternMeters cisternMeters(ContextPool pool) {
      return new CisternMeters(pool.registry());
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
  static final class Actuator {
    @Bean
    @ConditionalOnAvailableEndpoint
    CisternEndpoint cisternEndpoint(ContextPool pool) {
      return new CisternEndpoint(pool.registry());
    }

    @Bean
    @ConditionalOnAvailableEndpoint(
        endpoint = CisternEndpoint.class,
        exposure = EndpointExposure.WEB)
    CisternPage cisternPage(ContextPool pool) {
      return new CisternPage(pool.registry());
    }
  }

  /** Holds unless {@code spring.cache.type} asks for another kind of cache. */
  static final class NoOtherType extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata unused) {
      return BootCacheSupport.allowsJCache(context.getEnvironment())
          ? ConditionOutcome.match("spring.cache.type allows JCache")
          : ConditionOutcome.noMatch("spring.cache.type asks for another cache");
    }
  }

  /** Holds unless {@code spring.cache.jcache.provider} names another provider. */
  static final class NoOtherProvider extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata unused) {
      String provider =
          context.getEnvironment().getProperty("spring.cache.jcache.provider", "").strip();
      return provider.isEmpty() || provider.equals(CisternCachingProvider.class.getName())
          ? ConditionOutcome.match("spring.cache.jcache.provider names no other provider")
          : ConditionOutcome.noMatch("spring.cache.jcache.provider is " + provider);
    }
  }
}
