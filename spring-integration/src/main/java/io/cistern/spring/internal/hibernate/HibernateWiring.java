package io.cistern.spring.internal.hibernate;

import io.cistern.internal.settings.Option;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.spring.internal.ContextPool;
import io.cistern.spring.internal.DeclaredCaches;
import io.cistern.spring.internal.ForwardingCacheManager;
import jakarta.persistence.spi.PersistenceProvider;
import jakarta.persistence.spi.PersistenceUnitInfo;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;
import org.springframework.orm.jpa.JpaVendorAdapter;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.DefaultPersistenceUnitManager;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Hands each persistence unit a {@link JpaUnitCacheManager}, unless the unit's settings choose
 * another cache. Hibernate takes those from {@code hibernate.properties} and the system properties,
 * then from {@code persistence.xml}, and last from the factory bean; so does this class.
 */
public final class HibernateWiring implements BeanPostProcessor {
  private static final String ENABLED = "hibernate.cache.use_second_level_cache";
  private static final String FACTORY = "hibernate.cache.region.factory_class";
  private static final String MANAGER = "hibernate.javax.cache.cache_manager";
  private static final String PROVIDER = "hibernate.javax.cache.provider";
  private static final String URI = "hibernate.javax.cache.uri";
  private static final String MISSING_CACHES = "hibernate.javax.cache.missing_cache_strategy";

  private final ContextPool pool;
  private final Supplier<DeclaredCaches> declared;
  private final ListableBeanFactory beans;
  private final Set<String> unitNames = ConcurrentHashMap.newKeySet();

  public HibernateWiring(
      ContextPool pool, Supplier<DeclaredCaches> declared, ListableBeanFactory beans) {
    this.beans = beans;
    this.pool = pool;
    this.declared = declared;
  }

  @Override
  public Object postProcessBeforeInitialization(Object bean, String name) {
    if (bean instanceof AbstractEntityManagerFactoryBean unit) {
      // Beans are created here and not later, since Hibernate may start on another thread.
      noteUnits(name);
      DeclaredCaches caches = declared.get();
      if (choosesNoOtherCache(merged(unit, new Properties()))) {
        caches.createIfCustomized();
      }
      PersistenceProvider provider = providerOf(unit);
      if (unit instanceof LocalContainerEntityManagerFactoryBean && provider != null) {
        wireOnceTheUnitIsRead(unit, name, provider, caches);
      } else {
        wire(unit, name, fromPersistenceXml(unit), caches);
      }
    }
    return bean;
  }

  /**
   * The factory bean reads its persistence unit and calls the provider in one step. So a stand-in
   * for the provider takes that one call, does the wiring, and puts the real provider back.
   */
  private void wireOnceTheUnitIsRead(
      AbstractEntityManagerFactoryBean unit,
      String name,
      PersistenceProvider provider,
      DeclaredCaches caches) {
    Object standIn =
        Proxy.newProxyInstance(
            PersistenceProvider.class.getClassLoader(),
            new Class<?>[] {PersistenceProvider.class},
            (proxy, method, arguments) -> {
              if (method.getName().equals("createContainerEntityManagerFactory")) {
                unit.setPersistenceProvider(provider);
                wire(unit, name, ((PersistenceUnitInfo) arguments[0]).getProperties(), caches);
              }
              try {
                return method.invoke(provider, arguments);
              } catch (InvocationTargetException e) {
                throw Objects.requireNonNullElse(e.getCause(), e);
              }
            });
    unit.setPersistenceProvider((PersistenceProvider) standIn);
  }

  private void wire(
      AbstractEntityManagerFactoryBean unit,
      String name,
      Properties ofUnit,
      DeclaredCaches caches) {
    Map<Object, Object> all = merged(unit, ofUnit);
    Map<String, Object> own = unit.getJpaPropertyMap();
    if (choosesNoOtherCache(all)) {
      // Hibernate picks the JCache region factory by itself if it finds no other.
      own.put(MANAGER, new JpaUnitCacheManager(name, separatesUnits(), pool, caches));
      own.putIfAbsent(MISSING_CACHES, all.getOrDefault(MISSING_CACHES, "create"));
    } else if (own.get(MANAGER) instanceof CisternCacheManager given
        && pool.managers().stream().anyMatch(given::equals)) {
      // The unit was handed the application's manager, which must outlive it.
      own.put(
          MANAGER,
          new ForwardingCacheManager(given) {
            @Override
            public void close() {}
          });
    }
  }

  /**
   * Notes this unit and all that are defined, so that the order of their creation plays no part.
   */
  private void noteUnits(String name) {
    unitNames.add(name);
    for (String each :
        beans.getBeanNamesForType(
            AbstractEntityManagerFactoryBean.class, true, /* allowEagerInit= */ false)) {
      unitNames.add(BeanFactoryUtils.transformedBeanName(each));
    }
  }

  /** An only unit has no name in its keys, so that it agrees with the nodes of earlier releases. */
  private boolean separatesUnits() {
    return pool.settings().settings().get(Option.SEPARATE_UNITS).orElse(unitNames.size() > 1);
  }

  private static boolean choosesNoOtherCache(Map<Object, Object> settings) {
    String cistern = CisternCachingProvider.class.getName();
    Object chosen = settings.getOrDefault(FACTORY, "jcache");
    String factory =
        chosen instanceof Class<?> type ? type.getName() : String.valueOf(chosen).strip();
    return !settings.containsKey(MANAGER)
        && !settings.containsKey(URI)
        && !String.valueOf(settings.get(ENABLED)).strip().equalsIgnoreCase("false")
        && String.valueOf(settings.getOrDefault(PROVIDER, cistern)).strip().equals(cistern)
        && (factory.equals("jcache") || factory.endsWith("JCacheRegionFactory"));
  }

  private static Map<Object, Object> merged(
      AbstractEntityManagerFactoryBean unit, Properties ofUnit) {
    Class<?> environment =
        ClassUtils.resolveClassName("org.hibernate.cfg.Environment", unit.getBeanClassLoader());
    Method getProperties = ClassUtils.getMethod(environment, "getProperties");
    var global = (Properties) ReflectionUtils.invokeMethod(getProperties, null);
    var all = new HashMap<Object, Object>(Objects.requireNonNull(global));
    all.putAll(ofUnit);
    all.putAll(unit.getJpaPropertyMap());
    return all;
  }

  private static @Nullable PersistenceProvider providerOf(AbstractEntityManagerFactoryBean unit) {
    JpaVendorAdapter vendor = unit.getJpaVendorAdapter();
    return unit.getPersistenceProvider() != null || vendor == null
        ? unit.getPersistenceProvider()
        : vendor.getPersistenceProvider();
  }

  /** Reads the unit from the standard place, for a factory bean that does not expose it. */
  private static Properties fromPersistenceXml(AbstractEntityManagerFactoryBean unit) {
    var units = new DefaultPersistenceUnitManager();
    units.setResourceLoader(new DefaultResourceLoader(unit.getBeanClassLoader()));
    units.setDataSourceLookup(jndiName -> new DriverManagerDataSource()); // Never connected to.
    String name = unit.getPersistenceUnitName();
    try {
      units.afterPropertiesSet();
      return (name == null
              ? units.obtainDefaultPersistenceUnitInfo()
              : units.obtainPersistenceUnitInfo(name))
          .getProperties();
    } catch (IllegalArgumentException | IllegalStateException noSuchUnit) {
      return new Properties();
    }
  }
}
