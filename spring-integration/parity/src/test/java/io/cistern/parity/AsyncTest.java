package io.cistern.parity;

import static io.cistern.parity.harness.App.outcome;
import static java.util.Arrays.asList;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Comparison;
import io.cistern.parity.harness.Memo;
import io.cistern.parity.harness.Side;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Synchronized caching, futures and publishers. */
@Timeout(120)
class AsyncTest {
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final Comparison APP =
      Comparison.with(Side.CAFFEINE, Feeds.class, AsyncMode.class);

  /** Caffeine's manager refuses futures and publishers without this. The starter needs nothing. */
  @ConditionalOnClass(name = "com.github.benmanes.caffeine.cache.Caffeine")
  static class AsyncMode implements Boot.ManagerCustomizer<CaffeineCacheManager> {
    @Override
    public void customize(CaffeineCacheManager manager) {
      // On its default executor, Caffeine may serve a failed load once more before it drops it.
      manager.setCaffeine(Caffeine.newBuilder().executor(Runnable::run));
      manager.setAsyncCacheMode(true);
    }
  }

  @CacheConfig(cacheNames = Memo.CACHE)
  static class Feeds {
    @CachePut(key = "#key")
    public Mono<String> put(String key, String value) {
      return Mono.just(value);
    }

    @CacheEvict(key = "#key")
    public CompletableFuture<String> evictAfter(String key, CompletableFuture<String> work) {
      return work;
    }
  }

  @AfterAll
  static void stop() {
    APP.close();
  }

  private static <T> T future(App app, boolean sync, CompletableFuture<T> result) throws Exception {
    Memo memo = app.memo();
    return (sync ? memo.syncFuture("k", () -> result) : memo.future("k", () -> result))
        .get(PATIENCE.toSeconds(), SECONDS);
  }

  private static <T> T mono(App app, boolean sync, Mono<T> result) {
    return (sync ? app.memo().syncMono("k", result) : app.memo().mono("k", result)).block(PATIENCE);
  }

  private static <T> List<T> flux(App app, boolean sync, Flux<T> result) {
    return (sync ? app.memo().syncFlux("k", result) : app.memo().flux("k", result))
        .collectList()
        .block(PATIENCE);
  }

  @Test
  void aSecondSyncCallerWaitsForTheFirst() {
    APP.agree(
        List.of("first", "first", 1),
        app -> {
          var second = new FutureTask<>(() -> app.memo().sync("k", () -> "second"));
          String first =
              app.memo()
                  .sync(
                      "k",
                      () -> {
                        var thread = new Thread(second);
                        thread.start();
                        while (thread.getState() == Thread.State.RUNNABLE) {
                          Thread.onSpinWait();
                        }
                        return "first";
                      });
          return List.of(first, second.get(), app.runs());
        });
  }

  @Test
  void aSyncMethodsExceptionIsNotWrappedAndItsNullIsCached() {
    Supplier<String> failure =
        () -> {
          throw new ArithmeticException();
        };
    APP.agree(
        asList("ArithmeticException", null, null, 2),
        app ->
            asList(
                outcome(() -> app.memo().sync("k", failure)),
                app.memo().sync("k", () -> null),
                app.memo().sync("k", () -> "again"),
                app.runs()));
  }

  @Test
  void syncCallersShareAFutureThatIsStillRunning() {
    APP.agree(
        List.of("first", "first", 1),
        app -> {
          var running = new CompletableFuture<String>();
          var first = app.memo().syncFuture("k", () -> running);
          var second = app.memo().syncFuture("k", () -> completedFuture("second"));
          running.complete("first");
          return List.of(first.get(), second.get(), app.runs());
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFuturesResultIsCachedAndItsFailureIsNot(boolean sync) {
    APP.agree(
        List.of("ExecutionException", "a", "a", 2),
        app ->
            List.of(
                outcome(() -> future(app, sync, failedFuture(new ArithmeticException()))),
                future(app, sync, completedFuture("a")),
                future(app, sync, completedFuture("b")),
                app.runs()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFuturesNullIsCached(boolean sync) {
    APP.agree(
        asList(null, null, 1),
        app ->
            asList(
                future(app, sync, completedFuture(null)),
                future(app, sync, completedFuture("b")),
                app.runs()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMonosResultIsCachedAndItsFailureIsNot(boolean sync) {
    APP.agree(
        List.of("ArithmeticException", "a", "a", 2),
        app ->
            List.of(
                outcome(() -> mono(app, sync, Mono.error(new ArithmeticException()))),
                mono(app, sync, Mono.just("a")),
                mono(app, sync, Mono.just("b")),
                app.runs()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEmptyMonoIsCached(boolean sync) {
    APP.agree(
        asList(null, null, 1),
        app -> asList(mono(app, sync, Mono.empty()), mono(app, sync, Mono.just("b")), app.runs()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFluxIsCachedOnlyIfItCompletes(boolean sync) {
    Flux<Integer> broken = Flux.just(9).concatWith(Mono.error(new ArithmeticException()));
    APP.agree(
        List.of("ArithmeticException", List.of(1, 2), List.of(1, 2), 2),
        app ->
            List.of(
                outcome(() -> flux(app, sync, broken)),
                flux(app, sync, Flux.just(1, 2)),
                flux(app, sync, Flux.just(3)),
                app.runs()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFluxOfWhatCannotBeCopiedCompletesAndIsCached(boolean sync) {
    Supplier<String> lambda = () -> "a";
    APP.agree(
        List.of("a", "a", 1),
        app ->
            List.of(
                flux(app, sync, Flux.just(lambda)).get(0).get(),
                flux(app, sync, Flux.just(lambda)).get(0).get(),
                app.runs()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFutureOfWhatCannotBeCopiedIsCached(boolean sync) {
    Supplier<String> lambda = () -> "a";
    APP.agree(
        List.of("a", "a", 1),
        app ->
            List.of(
                future(app, sync, completedFuture(lambda)).get(),
                future(app, sync, completedFuture(lambda)).get(),
                app.runs()));
  }

  @Test
  void retrieveLoadsOnce() {
    APP.agree(
        asList(null, "a", "a", "a"),
        app -> {
          Cache cache = app.cache("direct");
          return asList(
              cache.retrieve("k"),
              cache.retrieve("k", () -> completedFuture("a")).get(),
              cache.retrieve("k", () -> completedFuture("b")).get(),
              ((Cache.ValueWrapper) cache.retrieve("k").get()).get());
        });
  }

  @Test
  void aPutAndAnEvictionWaitForTheResult() {
    APP.agree(
        List.of("put", "put", "fresh"),
        app -> {
          Feeds feeds = app.bean(Feeds.class);
          String put = feeds.put("k", "put").block(PATIENCE);
          var work = new CompletableFuture<String>();
          var eviction = feeds.evictAfter("k", work);
          String before = mono(app, false, Mono.just("early"));
          work.complete("done");
          eviction.get();
          return List.of(put, before, mono(app, false, Mono.just("fresh")));
        });
  }
}
