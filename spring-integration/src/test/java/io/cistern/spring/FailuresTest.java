package io.cistern.spring;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.ConfigurableApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Methods that fail or hang and stores that fail, under each kind of error handler. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FailuresTest {
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final ThreadLocal<String> CALLER = new InheritableThreadLocal<>();
  private static final Map<Handler, ConfigurableApplicationContext> CONTEXTS = new HashMap<>();
  private static final List<String> HANDLED = new CopyOnWriteArrayList<>();

  @RegisterExtension final Warned warned = new Warned();
  private final AtomicInteger runs = new AtomicInteger();

  enum Handler {
    DEFAULT,
    LENIENT,
    LENIENT_ON_GETS_ONLY
  }

  @CacheConfig(cacheNames = "things")
  static class Service {
    @Cacheable(key = "#p0", sync = true)
    public <T> T sync(Object key, Supplier<T> body) {
      return body.get();
    }

    @Cacheable(key = "#p0", sync = true)
    public <T> CompletableFuture<T> future(Object key, Supplier<CompletableFuture<T>> body) {
      return body.get();
    }

    @Cacheable(key = "#p0", sync = true)
    public <T> Mono<T> mono(Object key, Supplier<Mono<T>> body) {
      return body.get();
    }

    @Cacheable(key = "#p0")
    public <T> Flux<T> flux(Object key, Flux<T> body) {
      return body;
    }
  }

  private static Service service(Handler handler) {
    return CONTEXTS.computeIfAbsent(handler, FailuresTest::start).getBean(Service.class);
  }

  private static Cache things(Handler handler) {
    return CONTEXTS.get(handler).getBean(CacheManager.class).getCache("things");
  }

  private static ConfigurableApplicationContext start(Handler kind) {
    CacheErrorHandler lenient =
        new SimpleCacheErrorHandler() {
          @Override
          public void handleCacheGetError(RuntimeException e, Cache cache, Object key) {}

          @Override
          public void handleCachePutError(
              RuntimeException e, Cache cache, Object key, Object value) {
            HANDLED.add("put " + key);
            if (kind != Handler.LENIENT) {
              throw e;
            }
          }
        };
    CachingConfigurer configurer =
        new CachingConfigurer() {
          @Override
          public CacheErrorHandler errorHandler() {
            return kind == Handler.DEFAULT ? null : lenient;
          }
        };
    return Apps.with(Service.class)
        .properties("cistern.spring.fallback=false")
        .initializers(context -> context.getBeanFactory().registerSingleton("errors", configurer))
        .run();
  }

  @AfterEach
  void forget() {
    CONTEXTS.keySet().forEach(handler -> things(handler).clear());
    HANDLED.clear();
    CALLER.remove();
  }

  @AfterAll
  static void stop() {
    CONTEXTS.values().forEach(ConfigurableApplicationContext::close);
  }

  /** Counts a run, and returns a value that the cache refuses. */
  private Object uncopyable() {
    runs.incrementAndGet();
    return Thread.currentThread();
  }

  @ParameterizedTest
  @EnumSource
  void aFailedStoreDoesNotRunASyncMethodAgain(Handler handler) {
    Throwable thrown = catchThrowable(() -> service(handler).sync("k", this::uncopyable));

    assertThat(runs).hasValue(1);
    assertThat(thrown instanceof CacheException).isEqualTo(handler != Handler.LENIENT);
    assertThat(HANDLED).hasSize(handler == Handler.DEFAULT ? 0 : 1);
  }

  @ParameterizedTest
  @EnumSource
  void aFailedStoreDoesNotRunAnAsynchronousMethodAgain(Handler handler) {
    Service service = service(handler);

    Throwable ofFuture =
        catchThrowable(() -> service.future("f", () -> completedFuture(uncopyable())).join());
    Throwable ofMono =
        catchThrowable(() -> service.mono("m", () -> Mono.just(uncopyable())).block());

    assertThat(runs).hasValue(2);
    assertThat(List.of(ofFuture != null, ofMono != null)).containsOnly(handler == Handler.DEFAULT);
  }

  @ParameterizedTest
  @EnumSource
  void aFluxWhoseStoreFailsStillCompletes(Handler handler) {
    Flux<Object> flux = service(handler).flux("k", Flux.just(uncopyable()));

    assertThat(flux.collectList().block(PATIENCE)).hasSize(1);
    assertThat(HANDLED.size() + warned.messages.size()).isPositive();
  }

  @ParameterizedTest
  @EnumSource(names = {"DEFAULT", "LENIENT"})
  void aWaitingCallersMethodNeverRunsInTheContextOfTheCallerThatFailed(Handler handler) {
    var pending = new CompletableFuture<String>();
    var own = new IllegalStateException("The first caller's");
    Service service = service(handler);
    var unused = service.future("k", () -> pending);
    CompletableFuture<String> future =
        service.future("k", () -> completedFuture("ran for " + CALLER.get()));
    CompletableFuture<String> mono =
        service.mono("k", () -> Mono.just("ran for " + CALLER.get())).toFuture();

    CALLER.set("the first caller");
    pending.completeExceptionally(own);

    for (CompletableFuture<String> second : List.of(future, mono)) {
      if (handler == Handler.DEFAULT) {
        assertThatThrownBy(second::join).hasRootCause(own);
      } else {
        assertThat(second.join()).isEqualTo("ran for null");
      }
    }
  }

  @Test
  void waitingCallersGetAResultThatCouldNotBeStoredWithoutRunningTheirMethods() {
    var pending = new CompletableFuture<Object>();
    Service service = service(Handler.LENIENT);
    var unused = service.future("k", () -> pending);
    CompletableFuture<Object> second = service.future("k", () -> completedFuture(uncopyable()));

    pending.complete(Thread.currentThread());

    assertThat(second.join()).isSameAs(Thread.currentThread());
    assertThat(runs).hasValue(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "evictIfPresent", "clear", "invalidate"})
  void anEvictionDetachesALoadThatHangs(String how) throws Exception {
    var hung = new CompletableFuture<String>();
    Service service = service(Handler.DEFAULT);
    Cache cache = things(Handler.DEFAULT);
    var unused = service.future("k", () -> hung);
    FutureTask<String> blocked = AnnotationsTest.parked(() -> service.sync("k", () -> "afresh"));

    switch (how) {
      case "evict" -> cache.evict("k");
      case "evictIfPresent" -> cache.evictIfPresent("k");
      case "clear" -> cache.clear();
      default -> cache.invalidate();
    }

    assertThat(blocked.get()).isEqualTo("afresh");
    hung.complete("stale");
    assertThat(service.future("k", () -> completedFuture("again"))).isCompletedWithValue("afresh");
  }

  @Test
  void aResultIsNotStoredUnderAKeyThatHasChangedSinceTheCall() {
    var pending = new CompletableFuture<String>();
    var key = new ArrayList<>(List.of(1));
    Service service = service(Handler.DEFAULT);
    var unused = service.future(key, () -> pending);

    key.set(0, 2);
    pending.complete("for one");

    assertThat(service.sync(List.of(2), () -> "for two")).isEqualTo("for two");
    assertThat(service.sync(List.of(1), () -> "for one")).isEqualTo("for one");
  }

  @Test
  void invalidateSaysWhetherThereWereEntries() {
    service(Handler.DEFAULT).sync("k", () -> "value");

    assertThat(things(Handler.DEFAULT).invalidate()).isTrue();
    assertThat(things(Handler.DEFAULT).invalidate()).isFalse();
  }
}
