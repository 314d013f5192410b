package io.cistern.spring.internal;

import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.support.Warnings;
import io.cistern.spring.internal.InFlightLoads.Load;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.cache.support.AbstractValueAdaptingCache;

/**
 * Spring's view of one cache. Unlike Spring's own JCache adapter it serves methods that return a
 * future or a publisher, a hit with {@code sync=true} takes no lock, and what cannot be copied is
 * kept by reference.
 *
 * <p>Of the callers that miss one key with {@code sync=true}, one runs the method. A caller that
 * can block waits for it and then starts again, so it gets a copy of its own or, if the method
 * failed, an attempt of its own. A caller of a future or a publisher gets the outcome of that one
 * run.
 *
 * <p>A change that fails after the method has run goes to the error handler from here in two cases.
 * With {@code sync=true}, Spring takes any exception for a failed lookup, and runs the method again
 * if the handler ignores it. For a {@code Flux}, Spring changes the cache from its own subscriber,
 * and if that throws, the application's subscriber never hears that the stream has ended.
 */
public final class SpringCache extends AbstractValueAdaptingCache {
  private final HostedCache<Object, Object> cache;
  private final Supplier<CacheErrorHandler> errorHandler;
  private final Runnable onClear;
  private final Warnings warnings;
  private final InFlightLoads loads;
  private final boolean isShared;

  /** Creates a view that also runs {@code onClear} whenever it is emptied. */
  public SpringCache(
      HostedCache<Object, Object> cache,
      boolean allowNullValues,
      Supplier<CacheErrorHandler> errorHandler,
      Runnable onClear) {
    super(allowNullValues);
    this.onClear = onClear;
    this.cache = cache;
    this.errorHandler = errorHandler;
    warnings = new Warnings(cache.getName());
    loads = new InFlightLoads(cache);
    isShared = cache.link() != null;
  }

  boolean isOpen() {
    return !cache.isClosed();
  }

  @Override
  public String getName() {
    return cache.getName();
  }

  @Override
  public Cache<Object, Object> getNativeCache() {
    return cache;
  }

  @Override
  protected @Nullable Object lookup(Object key) {
    return cache.get(key);
  }

  @Override
  public <T> @Nullable T get(Object key, Callable<T> method) {
    while (true) {
      Object stored = cache.get(key);
      if (stored != null) {
        return valueOf(stored);
      }
      Load load = loads.of(key);
      if (load.tryStart()) {
        return runLoad(load, key, method);
      }
      load.await();
    }
  }

  private <T> @Nullable T runLoad(Load load, Object key, Callable<T> method) {
    T value;
    try {
      Object stored = recheck(key);
      if (stored != null) {
        load.complete(valueOf(stored));
        return valueOf(stored);
      }
      load.beginCall();
      value = call(key, method);
    } catch (Throwable e) {
      load.fail(originalOf(e));
      throw e;
    }
    try {
      storeAndComplete(load, key, value);
    } catch (RuntimeException e) {
      if (hasDefaultErrorHandler()) {
        throw e;
      }
      try {
        errorHandler.get().handleCachePutError(e, this, key, value);
      } catch (RuntimeException rethrown) {
        // Spring passes the cause of this exception on to the caller, and does not try again.
        throw new ValueRetrievalException(key, method, rethrown);
      }
    }
    return value;
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    Object stored = isShared ? cache.getLocalCopy(key) : cache.get(key);
    if (stored != null) {
      return CompletableFuture.completedFuture(toValueWrapper(stored));
    }
    return isShared
        ? cache
            .getAsync(key, Continuations.ofCaller())
            .<@Nullable ValueWrapper>thenApply(this::toValueWrapper)
        : null;
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> method) {
    Object stored = isShared ? cache.getLocalCopy(key) : cache.get(key);
    if (stored != null) {
      return CompletableFuture.completedFuture(valueOf(stored));
    }
    Load load = loads.of(key);
    if (isShared) {
      return retrieveFromRedis(load, key, method);
    }
    return load.tryStart()
        ? runAsyncLoad(load, key, () -> recheck(key), method, Runnable::run)
        : load.shareOutcome(shared -> ownCopyOr(key, shared));
  }

  /** The look-up is part of the load, so no other load can end between it and the method. */
  private <T> CompletableFuture<T> retrieveFromRedis(
      Load load, Object key, Supplier<CompletableFuture<T>> method) {
    Executor later = Continuations.ofCaller();
    if (!load.tryStart()) {
      return load.<@Nullable Object>shareOutcome(shared -> shared)
          .thenCompose(
              shared ->
                  lookUp(key, later).handle((stored, failure) -> this.<T>valueOr(stored, shared)));
    }
    load.continueAsync();
    CompletableFuture<@Nullable Object> lookUp = lookUp(key, later);
    // Return a copy: if the caller cancelled these stages, the load would never complete.
    return lookUp
        .exceptionally(failure -> null) // The join below throws it.
        .thenComposeAsync(
            stored -> {
              try {
                return runAsyncLoad(load, key, lookUp::join, method, later);
              } catch (RuntimeException e) {
                return CompletableFuture.<T>failedFuture(originalOf(e));
              }
            },
            later)
        .copy();
  }

  private CompletableFuture<@Nullable Object> lookUp(Object key, Executor later) {
    try {
      return cache.getAsync(key, later);
    } catch (Throwable e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /** Calls the method unless the last look finds a value, and has the executor store its result. */
  private <T> CompletableFuture<T> runAsyncLoad(
      Load load,
      Object key,
      Supplier<@Nullable Object> lastLook,
      Supplier<CompletableFuture<T>> method,
      Executor storing) {
    try {

      Object stored = lastLook.get();
      if (stored != null) {
        load.complete(valueOf(stored));
        return CompletableFuture.completedFuture(valueOf(stored));
      }
      load.beginCall();
      CompletableFuture<T> result = method.get();
      load.continueAsync();
      // Return a copy: if the caller cancelled this stage, the load would never complete.
      return result
          .whenCompleteAsync((value, failure) -> finish(load, key, value, failure), storing)
          .copy();
    } catch (Throwable e) {
      load.fail(originalOf(e));
      throw e;
    }
  }

  private void finish(Load load, Object key, @Nullable Object value, @Nullable Throwable failure) {
    if (failure != null) {
      load.fail(failure);
      return;
    }
    try {
      storeAndComplete(load, key, value);
    } catch (RuntimeException e) {
      if (hasDefaultErrorHandler()) {
        throw e;
      }
      reportAndLog(handler -> handler.handleCachePutError(e, this, key, value));
    }
  }

  private void storeAndComplete(Load load, Object key, @Nullable Object value) {
    try {
      load.storeUnlessStale(() -> cache.putLoaded(key, toStoreValue(value)));
    } finally {
      load.complete(value);
    }
  }

  /** Looks again, since an earlier load may have ended since the miss. Counts no second miss. */
  private @Nullable Object recheck(Object key) {
    return cache.containsKey(key) ? cache.get(key) : null;
  }

  /** Returns a copy from the cache or, if the value did not get or stay there, the shared value. */
  @SuppressWarnings("TypeParameterUnusedInFormals") // As in valueOf.
  private <T> @Nullable T ownCopyOr(Object key, @Nullable Object shared) {
    try {
      return valueOr(recheck(key), shared);
    } catch (RuntimeException e) {
      return valueOr(null, shared);
    }
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // As in valueOf.
  private <T> @Nullable T valueOr(@Nullable Object stored, @Nullable Object otherwise) {
    return stored == null ? (T) otherwise : valueOf(stored);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    List<Load> stale = loads.markStale(key);
    try {
      cache.putWithFallback(key, toStoreValue(value));
    } catch (RuntimeException e) {
      fail(e, handler -> handler.handleCachePutError(e, this, key, value));
    } finally {
      loads.detach(stale);
    }
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    List<Load> stale = loads.markStale(key);
    try {
      while (!cache.putIfAbsentWithFallback(key, toStoreValue(value))) {
        ValueWrapper present = get(key);
        if (present != null) {
          return present;
        }
      }
      return null;
    } finally {
      loads.detach(stale);
    }
  }

  @Override
  public void evict(Object key) {
    try {
      evictIfPresent(key);
    } catch (RuntimeException e) {
      fail(e, handler -> handler.handleCacheEvictError(e, this, key));
    }
  }

  @Override
  public boolean evictIfPresent(Object key) {
    List<Load> stale = loads.markStale(key);
    try {
      return cache.remove(key);
    } finally {
      loads.detach(stale);
    }
  }

  /** Tells listeners and the writer, as Spring's own JCache adapter does. */
  @Override
  public void clear() {
    try {
      empty(cache::removeAll);
    } catch (RuntimeException e) {
      fail(e, handler -> handler.handleCacheClearError(e, this));
    }
  }

  @Override
  public boolean invalidate() {
    boolean hadEntries;
    try {
      hadEntries = cache.iterator().hasNext();
    } catch (RemoteStoreException e) {
      hadEntries = false; // Emptying the cache throws too, unless it may bypass Redis.
    }
    empty(cache::removeAll);
    return hadEntries;
  }

  /** Empties the cache without calling listeners or the writer. */
  void reset() {
    empty(cache::clear);
  }

  /** Leaves a cache of timestamps alone, or stale query results would pass for current. */
  private void empty(Runnable removal) {
    List<Load> stale = loads.markAllStale();
    try {
      if (!cache.holdsTimestamps()) {
        onClear.run();
        removal.run();
      }
    } finally {
      loads.detach(stale);
    }
  }

  /** Throws the failure of a change, unless that would leave a subscriber waiting for ever. */
  private void fail(RuntimeException failure, Consumer<CacheErrorHandler> report) {
    if (!isCalledAtEndOfFlux()) {
      throw failure;
    }
    reportAndLog(report);
  }

  /** Reports a failure that no caller could catch, and logs whatever the handler throws. */
  private void reportAndLog(Consumer<CacheErrorHandler> report) {
    try {
      report.accept(errorHandler.get());
    } catch (RuntimeException e) {
      warnings.warn("could not be changed after a method had run. The caller has the result.", e);
    }
  }

  /** Returns whether the handler is Spring's default, which rethrows every failure. */
  private boolean hasDefaultErrorHandler() {
    return errorHandler.get().getClass() == SimpleCacheErrorHandler.class;
  }

  // Spring's interface leaves the type to the caller.
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  private <T> @Nullable T valueOf(Object stored) {
    return (T) fromStoreValue(stored);
  }

  private static <T> T call(Object key, Callable<T> method) {
    try {
      return method.call();
    } catch (Exception e) {
      throw new ValueRetrievalException(key, method, e);
    }
  }

  /** Returns what the method itself threw, without the wrappers that Spring carries it in. */
  private static Throwable originalOf(Throwable thrown) {
    boolean wraps = thrown instanceof ValueRetrievalException || thrown instanceof ThrowableWrapper;
    Throwable cause = thrown.getCause();
    return wraps && cause != null ? originalOf(cause) : thrown;
  }

  /** Returns whether the current call comes from Spring's subscriber to a {@code Flux}. */
  private static boolean isCalledAtEndOfFlux() {
    String nested = CacheAspectSupport.class.getName() + "$";
    Predicate<String> isSubscriber =
        name -> name.startsWith(nested) && name.endsWith("ListSubscriber");
    return StackWalker.getInstance()
        .walk(frames -> frames.map(StackWalker.StackFrame::getClassName).anyMatch(isSubscriber));
  }
}
