package io.cistern.parity.harness;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Cached methods that take any key and return whatever the scenario supplies. */
@CacheConfig(cacheNames = Memo.CACHE)
public class Memo {
  public static final String CACHE = "memo";

  private final Runs runs;

  Memo(Runs runs) {
    this.runs = runs;
  }

  @Cacheable
  public String byKey(Object key) {
    return runs.next("run");
  }

  @Cacheable
  public String byKeys(Object first, Object second) {
    return runs.next("run");
  }

  @Cacheable(key = "#key")
  public <T> T get(Object key, Supplier<T> result) {
    return run(result);
  }

  @Cacheable(key = "#key", sync = true)
  public <T> T sync(Object key, Supplier<T> result) {
    return run(result);
  }

  @Cacheable(key = "#key")
  public <T> CompletableFuture<T> future(Object key, Supplier<CompletableFuture<T>> result) {
    return run(result);
  }

  @Cacheable(key = "#key", sync = true)
  public <T> CompletableFuture<T> syncFuture(Object key, Supplier<CompletableFuture<T>> result) {
    return run(result);
  }

  @Cacheable(key = "#key")
  public <T> Mono<T> mono(Object key, Mono<T> result) {
    return Mono.defer(() -> run(() -> result));
  }

  @Cacheable(key = "#key", sync = true)
  public <T> Mono<T> syncMono(Object key, Mono<T> result) {
    return Mono.defer(() -> run(() -> result));
  }

  @Cacheable(key = "#key")
  public <T> Flux<T> flux(Object key, Flux<T> result) {
    return Flux.defer(() -> run(() -> result));
  }

  @Cacheable(key = "#key", sync = true)
  public <T> Flux<T> syncFlux(Object key, Flux<T> result) {
    return Flux.defer(() -> run(() -> result));
  }

  @CachePut(key = "#key")
  public Object put(Object key, Object value) {
    return value;
  }

  @CacheEvict
  public void evict(Object key) {}

  @CacheEvict(allEntries = true)
  public void evictAll() {}

  private <T> T run(Supplier<T> result) {
    runs.next("run");
    return result.get();
  }
}
