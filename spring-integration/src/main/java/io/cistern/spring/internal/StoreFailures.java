package io.cistern.spring.internal;

import io.cistern.internal.support.Warnings;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;

/**
 * Deals with a change that fails after the cached method has run. Simply throwing is wrong in two
 * cases.
 *
 * <ul>
 *   <li>With {@code sync=true}, Spring takes any exception for a failed lookup. If the
 *       application's error handler lets that pass, Spring runs the method a second time.
 *   <li>For a {@code Flux}, Spring changes the cache from a subscriber of its own. If that throws,
 *       the application's subscriber is never told that the stream has ended.
 * </ul>
 *
 * In both, the failure goes to the error handler from here.
 */
public final class StoreFailures {
  private final Supplier<CacheErrorHandler> handler;

  public StoreFailures(Supplier<CacheErrorHandler> handler) {
    this.handler = handler;
  }

  /** Returns whether the handler is Spring's default, which throws whatever it is given. */
  boolean areAlwaysRethrown() {
    return handler.get().getClass() == SimpleCacheErrorHandler.class;
  }

  /** Reports a failure to the error handler, which may throw. */
  void report(Consumer<CacheErrorHandler> report) {
    report.accept(handler.get());
  }

  /** Reports a failure where nobody can be thrown at, and logs what the handler throws. */
  void reportAndLog(Consumer<CacheErrorHandler> report, Warnings log) {
    try {
      report(report);
    } catch (RuntimeException e) {
      log.warn("could not be changed after a method had run. The caller has the result.", e);
    }
  }

  /** Returns whether the current call comes from Spring's subscriber to a {@code Flux}. */
  static boolean isCalledAtEndOfFlux() {
    String nested = CacheAspectSupport.class.getName() + "$";
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .map(StackWalker.StackFrame::getClassName)
                    .anyMatch(name -> name.startsWith(nested) && name.endsWith("ListSubscriber")));
  }
}
