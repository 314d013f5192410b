package io.cistern.parity;

import static io.cistern.parity.Shared.APP;
import static io.cistern.parity.harness.App.outcome;

import io.cistern.parity.harness.Runs;
import java.util.List;
import javax.cache.annotation.CacheDefaults;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.CacheValue;
import org.junit.jupiter.api.Test;

/** JSR-107's annotations, as Spring implements them. */
class JsrAnnotationsTest {
  /** An exception with a field that Java serialization refuses. */
  static final class Refused extends RuntimeException {
    private static final long serialVersionUID = 1;

    final Thread thread = Thread.currentThread();
  }

  @CacheDefaults(cacheName = "jsr")
  static class Books {
    private final Runs runs;

    Books(Runs runs) {
      this.runs = runs;
    }

    @CacheResult
    public String find(@CacheKey String title, int ignored) {
      return runs.next(title);
    }

    @CacheResult(skipGet = true)
    public String reload(String title) {
      return runs.next(title);
    }

    @CacheResult(exceptionCacheName = "failures")
    public String fail(@CacheKey String title, RuntimeException failure) {
      runs.next(title);
      throw failure;
    }

    @CachePut
    public void put(String title, @CacheValue String value) {}

    @CacheRemove
    public void remove(String title) {}

    @CacheRemoveAll
    public void removeAll() {}
  }

  @Test
  void aResultIsCachedUnderTheMarkedArguments() {
    APP.agree(
        List.of("a#1", "a#1", "a#2", "a#2"),
        app -> {
          Books books = app.bean(Books.class);
          return List.of(
              books.find("a", 1), books.find("a", 2), books.reload("a"), books.find("a", 3));
        });
  }

  @Test
  void entriesArePutAndRemoved() {
    APP.agree(
        List.of("a#1", "put", "b#2"),
        app -> {
          Books books = app.bean(Books.class);
          books.put("a", "put");
          books.put("b", "put");
          books.remove("a");
          String removed = books.find("a", 0);
          String kept = books.find("b", 0);
          books.removeAll();
          return List.of(removed, kept, books.find("b", 0));
        });
  }

  @Test
  void anExceptionIsCachedAndThrownAgain() {
    failsOnceWith(new ArithmeticException());
  }

  @Test
  void anExceptionThatCannotBeCopiedIsCachedToo() {
    failsOnceWith(new Refused());
  }

  private static void failsOnceWith(RuntimeException failure) {
    String name = failure.getClass().getSimpleName();
    APP.agree(
        List.of(name, name, 1),
        app -> {
          Books books = app.bean(Books.class);
          return List.of(
              outcome(() -> books.fail("a", failure)),
              outcome(() -> books.fail("a", new IllegalStateException())),
              app.runs());
        });
  }
}
