package io.cistern.benchmarks.run;

import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.Catalog;
import io.cistern.benchmarks.workload.Product;
import io.cistern.spring.CisternAutoConfiguration;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongConsumer;
import javax.cache.CacheManager;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.MapPropertySource;

/** One product, by way of Hibernate's second-level cache or of Spring's annotation. */
@Threads(1)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, then calls fill.
public class FrameworksBenchmark {
  public static final String NO_CACHE = "none";

  @Benchmark
  public Product find(Entities state) {
    return state.catalog.find(state.anyId());
  }

  @Benchmark
  public Product.View cacheable(Methods state) {
    return state.service.view(state.anyId());
  }

  /** The database, and the proof that a cached run never reached it. */
  @State(Scope.Benchmark)
  public abstract static class Products {
    private static final int PRODUCTS = 10_000;

    /** The frameworks have more code than the JIT compiles within JMH's own warm-up. */
    private static final Duration WARM_UP = Duration.ofSeconds(4);

    @Param(NO_CACHE)
    public String subject;

    @Param("1")
    public int scale;

    Catalog catalog;
    private int count;
    private long statementsWhenWarm;

    int count() {
      return Math.max(1, PRODUCTS / scale);
    }

    long anyId() {
      return ThreadLocalRandom.current().nextInt(count);
    }

    boolean isCached() {
      return !subject.equals(NO_CACHE);
    }

    CacheManager openManager() {
      var spec = new Spec<>(Object.class, Object.class, 64 << 20, 1024, count());
      return Subject.valueOf(subject).openJCache(spec).cache().getCacheManager();
    }

    void warm(LongConsumer read) {
      count = count();
      long end = System.nanoTime() + WARM_UP.toNanos() / scale;
      do {
        for (long id = 0; id < count; id++) {
          read.accept(id);
        }
      } while (System.nanoTime() - end < 0);
      statementsWhenWarm = catalog.statements();
    }

    @TearDown
    public void checkAndClose() {
      long statements = catalog.statements() - statementsWhenWarm;
      catalog.close();
      if (isCached() != (statements == 0)) {
        throw new IllegalStateException(subject + " sent " + statements + " statements");
      }
    }
  }

  /** Hibernate over the subject. */
  @State(Scope.Benchmark)
  public static class Entities extends Products {
    @Setup
    public void fill() {
      catalog = new Catalog(count(), isCached() ? openManager() : null);
      warm(catalog::find);
    }
  }

  /** Spring over the subject, and Hibernate with no cache behind it. */
  @State(Scope.Benchmark)
  public static class Methods extends Products {
    private AnnotationConfigApplicationContext context;
    private Service service;

    @Setup
    public void fill() {
      catalog = new Catalog(count(), null);
      context = new AnnotationConfigApplicationContext();
      context.registerBean(Service.class, () -> new Service(catalog));
      if (isCached()) {
        context.register(Caching.class);
        if (Subject.valueOf(subject) == Subject.CISTERN) {
          context.register(CisternAutoConfiguration.class);
        } else if (Subject.valueOf(subject) == Subject.CISTERN_COLD) {
          var cold = new MapPropertySource("cold", Map.of("cistern.pool.hot-size", "none"));
          context.getEnvironment().getPropertySources().addFirst(cold);
          context.register(CisternAutoConfiguration.class);
        } else {
          context.registerBean(CacheManager.class, this::openManager);
          context.registerBean(
              JCacheCacheManager.class,
              () -> new JCacheCacheManager(context.getBean(CacheManager.class)));
        }
      }
      context.refresh();
      service = context.getBean(Service.class);
      warm(service::view);
    }

    @TearDown
    public void closeContext() {
      context.close();
    }
  }

  @EnableCaching
  static class Caching {}

  static class Service {
    private final Catalog catalog;

    Service(Catalog catalog) {
      this.catalog = catalog;
    }

    @Cacheable("measured")
    public Product.View view(long id) {
      return catalog.find(id).view();
    }
  }
}
