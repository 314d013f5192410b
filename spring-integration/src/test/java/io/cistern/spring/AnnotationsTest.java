package io.cistern.spring;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ConfigurableApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Each method is given its own body, so a second body shows whether the first one was cached. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AnnotationsTest {
  private static ConfigurableApplicationContext context;
  private static Service service;
  private static CacheManager caches;

  record Book(String title, List<String> authors) {}

  @CacheConfig(cacheNames = "things")
  static class Service {
    @Cacheable(key = "#p0")
    public <T> T plain(String key, Supplier<T> body) {
      return body.get();
    }

    @Cacheable(key = "#p0")
    public Optional<String> optional(String key, String value) {
      return Optional.ofNullable(value);
    }

    @Cacheable
    public List<Object> byArguments(String text, int number, long[] numbers) {
      return List.of(text, number, UUID.randomUUID());
    }

    @Cacheable(key = "#p0", sync = true)
    public <T> T sync(String key, Callable<T> body) throws Exception {
      return body.call();
    }

    @Cacheable(key = "#p0")
    public CompletableFuture<String> future(String key, CompletableFuture<String> body) {
      return body;
    }

    @Cacheable(key = "#p0", sync = true)
    public CompletableFuture<String> syncFuture(String key, CompletableFuture<String> body) {
      return body;
    }

    @Cacheable(key = "#p0")
    public Mono<String> mono(String key, Mono<String> body) {
      return body;
    }

    @Cacheable(key = "#p0", sync = true)
    public Mono<String> syncMono(String key, Mono<String> body) {
      return body;
    }

    @Cacheable(key = "#p0")
    public Flux<String> flux(String key, Flux<String> body) {
      return body;
    }

    @Cacheable(key = "#p0", sync = true)
    public Flux<String> syncFlux(String key, Flux<String> body) {
      return body;
    }

    @CachePut(key = "#p0")
    public String put(String key, String value) {
      return value;
    }

    @CachePut(key = "#p0")
    public Mono<String> putMono(String key, String value) {
      return Mono.just(value);
    }

    @CacheEvict
    public void evict(String key) {}

    @CacheEvict
    public CompletableFuture<String> evictLater(String key) {
      return completedFuture(key);
    }

    @CacheEvict(allEntries = true)
    public void evictAll() {}
  }

  @BeforeAll
  static void start() {
    context = Apps.with(Service.class).run();
    service = context.getBean(Service.class);
    caches = context.getBean(CacheManager.class);
  }

  @AfterAll
  static void stop() {
    context.close();
  }

  @BeforeEach
  void destroyTheCache() {
    context.getBean(javax.cache.CacheManager.class).destroyCache("things");
  }

  @Test
  void aCacheIsCreatedOnFirstUseAndHoldsCopies() {
    assertThat(caches.getCacheNames()).doesNotContain("things");
    var book = new Book("Walden", new ArrayList<>(List.of("Thoreau")));

    service.plain("k", () -> book).authors().clear();

    assertThat(service.<Book>plain("k", () -> null).authors()).containsExactly("Thoreau");
    assertThat(caches.getCacheNames()).contains("things");
  }

  @Test
  void severalArgumentsMakeOneKey() {
    List<Object> first = service.byArguments("a", 1, new long[] {2});

    assertThat(service.byArguments("a", 1, new long[] {2})).isEqualTo(first);
    assertThat(service.byArguments("a", 1, new long[] {3})).isNotEqualTo(first);
  }

  @Test
  void nullIsCached() throws Exception {
    service.plain("plain", () -> null);
    service.sync("sync", () -> null);
    service.put("put", null);

    assertThat(service.plain("plain", () -> "ran")).isNull();
    assertThat(service.sync("sync", () -> "ran")).isNull();
    assertThat(service.plain("put", () -> "ran")).isNull();
  }

  @Test
  void anOptionalIsCachedFullOrEmpty() {
    service.optional("full", "first");
    service.optional("empty", null);

    assertThat(service.optional("full", "second")).contains("first");
    assertThat(service.optional("empty", "second")).isEmpty();
  }

  @Test
  void putReplacesAndEvictRemoves() {
    service.plain("a", () -> "old");
    service.plain("b", () -> "old");

    service.put("a", "new");
    service.evict("b");
    assertThat(service.plain("a", () -> "ran")).isEqualTo("new");
    assertThat(service.plain("b", () -> "ran")).isEqualTo("ran");

    service.evictAll();
    assertThat(service.plain("a", () -> "ran")).isEqualTo("ran");
  }

  @Test
  void putAndEvictFollowAsynchronousResults() {
    service.putMono("k", "put").block();
    assertThat(service.mono("k", Mono.just("ran")).block()).isEqualTo("put");

    service.evictLater("k").join();
    assertThat(service.mono("k", Mono.just("ran")).block()).isEqualTo("ran");
  }

  @Test
  void putIfAbsentReturnsWhatIsThere() {
    Cache cache = caches.getCache("things");

    assertThat(cache.putIfAbsent("k", "first")).isNull();
    assertThat(cache.putIfAbsent("k", "second").get()).isEqualTo("first");
  }

  @Test
  void equalByteArraysShareOneLoad() {
    Cache cache = caches.getCache("things");
    var running = new CompletableFuture<String>();

    var first = cache.retrieve(new byte[] {1, 2}, () -> running);
    var second = cache.retrieve(new byte[] {1, 2}, () -> completedFuture("ran again"));
    running.complete("ran once");

    assertThat(List.of(first.join(), second.join())).containsOnly("ran once");
  }

  @Test
  void syncMethodsNest() throws Exception {
    assertThat(fibonacci(40)).isEqualTo(102_334_155);
  }

  private static long fibonacci(int n) throws Exception {
    return service.sync("n" + n, () -> n < 2 ? (long) n : fibonacci(n - 1) + fibonacci(n - 2));
  }

  @Test
  void aSyncMethodThatNeedsItsOwnKeyFailsAtOnce() {
    assertThatThrownBy(() -> service.sync("k", () -> service.sync("k", () -> "inner")))
        .hasMessageContainingAll("things", "wait for itself");
  }

  @Test
  void theCallerOfNestedSyncMethodsSeesTheMethodsOwnException() throws Exception {
    var own = new IOException("own");
    Callable<String> failing =
        () -> {
          throw own;
        };

    assertThatThrownBy(() -> service.sync("outer", () -> service.sync("inner", failing)))
        .isSameAs(own);
    assertThat(service.sync("outer", () -> "next")).isEqualTo("next");
  }

  @Test
  void aSyncMissCountsOnce() throws Exception {
    service.sync("k", () -> "value");
    service.sync("k", () -> "value");

    var stats = ((CisternCache<?, ?>) caches.getCache("things").getNativeCache()).stats();
    assertThat(List.of(stats.misses(), stats.hits())).containsExactly(1L, 1L);
  }

  @Test
  void callersOfOneKeyWaitForOneRunAndOtherKeysDoNot() throws Exception {
    var slow = new CompletableFuture<List<String>>();
    FutureTask<List<String>> leader = parked(() -> service.sync("k", slow::join));
    FutureTask<List<String>> follower = parked(() -> service.sync("k", () -> List.of("second")));

    assertThat(service.sync("other", () -> "free")).isEqualTo("free");
    slow.complete(new ArrayList<>(List.of("first")));

    assertThat(follower.get()).containsExactly("first").isNotSameAs(leader.get());
  }

  @Test
  void aWaiterRunsTheMethodItselfIfTheFirstRunFails() throws Exception {
    var slow = new CompletableFuture<String>();
    FutureTask<String> leader = parked(() -> service.sync("k", slow::join));
    FutureTask<String> follower = parked(() -> service.sync("k", () -> "second"));

    slow.completeExceptionally(new IOException("first"));

    assertThatThrownBy(leader::get).hasRootCauseMessage("first");
    assertThat(follower.get()).isEqualTo("second");
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "evictAll", "put"})
  void aChangeDuringASyncRunIsNotUndoneByIt(String change) throws Exception {
    String returned =
        service.sync(
            "k",
            () -> {
              switch (change) {
                case "evict" -> service.evict("k");
                case "evictAll" -> service.evictAll();
                default -> service.put("k", "fresh");
              }
              return "stale";
            });

    assertThat(returned).isEqualTo("stale");
    assertThat(service.sync("k", () -> "fresh")).isEqualTo("fresh");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFutureIsCachedOnceItSucceeds(boolean sync) {
    var own = new IOException("own");
    assertThatThrownBy(future(sync, "k", failedFuture(own))::join).cause().isSameAs(own);
    var pending = new CompletableFuture<String>();
    CompletableFuture<String> first = future(sync, "k", pending);
    pending.complete("first");
    future(sync, "null", completedFuture(null)).join();

    assertThat(first).isCompletedWithValue("first");
    assertThat(future(sync, "k", completedFuture("second"))).isCompletedWithValue("first");
    assertThat(future(sync, "null", completedFuture("second"))).isCompletedWithValue(null);
  }

  private static CompletableFuture<String> future(
      boolean sync, String key, CompletableFuture<String> body) {
    return sync ? service.syncFuture(key, body) : service.future(key, body);
  }

  @Test
  void syncFuturesShareOneRunEvenIfItsCallerCancels() {
    var pending = new CompletableFuture<String>();
    Cache cache = caches.getCache("things");
    CompletableFuture<String> leader = cache.retrieve("k", () -> pending);
    CompletableFuture<String> follower = service.syncFuture("k", completedFuture("second"));

    leader.cancel(true);
    assertThat(follower).isNotDone();
    pending.complete("first");

    assertThat(follower).isCompletedWithValue("first");
  }

  @Test
  void anEvictionIsNotUndoneByAPendingSyncFuture() {
    var pending = new CompletableFuture<String>();
    CompletableFuture<String> first = service.syncFuture("k", pending);

    service.evict("k");
    pending.complete("stale");

    assertThat(first).isCompletedWithValue("stale");
    assertThat(service.syncFuture("k", completedFuture("fresh"))).isCompletedWithValue("fresh");
  }

  @Test
  void aMonoIsCached() {
    service.mono("plain", Mono.just("first")).block();
    service.syncMono("sync", Mono.just("first")).block();
    service.syncMono("empty", Mono.empty()).block();

    assertThat(service.mono("plain", Mono.just("second")).block()).isEqualTo("first");
    assertThat(service.syncMono("sync", Mono.just("second")).block()).isEqualTo("first");
    assertThat(service.syncMono("empty", Mono.just("second")).block()).isNull();
  }

  @Test
  void aFluxIsCached() {
    service.flux("plain", Flux.just("a", "b")).blockLast();
    service.syncFlux("sync", Flux.just("a", "b")).blockLast();

    assertThat(service.flux("plain", Flux.just("c")).toIterable()).containsExactly("a", "b");
    assertThat(service.syncFlux("sync", Flux.just("c")).toIterable()).containsExactly("a", "b");
  }

  /** Starts the call on a thread, and returns once it waits for a future or has ended. */
  static <T> FutureTask<T> parked(Callable<T> call) {
    var task = new FutureTask<>(call);
    var thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    while (!task.isDone()
        && !String.valueOf(LockSupport.getBlocker(thread)).contains("CompletableFuture")) {
      LockSupport.parkNanos(1_000_000);
    }
    return task;
  }
}
