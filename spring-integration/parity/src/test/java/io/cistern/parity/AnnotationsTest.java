package io.cistern.parity;

import static io.cistern.parity.Shared.APP;
import static io.cistern.parity.harness.App.outcome;
import static java.util.Arrays.asList;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Runs;
import java.io.IOException;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.annotation.Bean;

/** Spring's reference on declarative caching, feature by feature. */
class AnnotationsTest {
  record Isbn(String raw, String printed) {}

  @Retention(RetentionPolicy.RUNTIME)
  @Cacheable(cacheNames = "slow", key = "#title")
  @interface SlowService {}

  static class Strategies {
    /** Keys of this kind hold a class and a method, which are not data. */
    @Bean
    KeyGenerator byMethod() {
      return (target, method, arguments) -> new SimpleKey(target.getClass(), method, arguments[0]);
    }

    @Bean
    CacheResolver byTenant(CacheManager manager) {
      return call -> List.of(manager.getCache("tenant-" + call.getArgs()[0]));
    }
  }

  @CacheConfig(cacheNames = "books")
  static class Books {
    private final Runs runs;

    Books(Runs runs) {
      this.runs = runs;
    }

    @Cacheable
    public String all() {
      return runs.next("all");
    }

    @Cacheable
    public String find(String title) {
      return runs.next(title);
    }

    @Cacheable
    public String findAny(String... titles) {
      return runs.next(String.join("+", titles));
    }

    @Cacheable(key = "#isbn.raw()")
    public String byProperty(Isbn isbn, boolean used) {
      return runs.next(isbn.raw());
    }

    @Cacheable(key = "{#root.methodName, #root.caches[0].name, #p0}")
    public String byList(String title, int ignored) {
      return runs.next(title);
    }

    @Cacheable(key = "{title: #a0, target: #root.target}")
    public String byMap(String title) {
      return runs.next(title);
    }

    @Cacheable(keyGenerator = "byMethod")
    public String author(String title) {
      return runs.next("author");
    }

    @Cacheable(keyGenerator = "byMethod")
    public String editor(String title) {
      return runs.next("editor");
    }

    @Cacheable(cacheResolver = "byTenant", key = "#title")
    public String ofTenant(String tenant, String title) {
      return runs.next(title);
    }

    @Cacheable(cacheManager = "cacheManager")
    public String inNamedManager(String title) {
      return runs.next(title);
    }

    @Cacheable(condition = "#title.length() < 4")
    public String ifShort(String title) {
      return runs.next(title);
    }

    @Cacheable(unless = "#result?.startsWith('x') ?: true")
    public Optional<String> unlessHidden(String title) {
      return Optional.of(runs.next(title)).filter(found -> !title.isEmpty());
    }

    @Cacheable({"books", "isbns"})
    public String inBoth(String title) {
      return runs.next(title);
    }

    @Cacheable
    public Optional<String> none(String title) {
      runs.next(title);
      return Optional.empty();
    }

    @Cacheable
    public String unreadable(String title) throws IOException {
      throw new IOException(runs.next(title));
    }

    @SlowService
    public String slow(String title, int ignored) {
      return runs.next(title);
    }

    @CachePut(key = "#result.substring(0, 3)")
    public String update(String title) {
      return runs.next(title);
    }

    @CacheEvict
    public void remove(String title) {}

    @CacheEvict(allEntries = true)
    public void removeAll() {}

    @CacheEvict
    public String failToRemove(String title) {
      throw new IllegalStateException();
    }

    @CacheEvict(beforeInvocation = true)
    public String removeAndFail(String title) {
      throw new IllegalStateException();
    }

    @Caching(put = @CachePut(cacheNames = "isbns", key = "#to"), evict = @CacheEvict(key = "#from"))
    public String move(String from, String to) {
      return runs.next(to);
    }
  }

  private interface Steps {
    List<?> observe(Books books, App app);
  }

  private static void agree(List<?> expected, Steps steps) {
    APP.agree(expected, app -> steps.observe(app.bean(Books.class), app));
  }

  @Test
  void theDefaultKeyIsMadeOfTheArguments() {
    agree(
        List.of("all#1", "all#1", "a#2", "b#3", "a#2", "null#4", "null#4"),
        (books, app) ->
            List.of(
                books.all(),
                books.all(),
                books.find("a"),
                books.find("b"),
                books.find("a"),
                books.find(null),
                books.find(null)));
  }

  @Test
  void variableArgumentsMatchByContent() {
    agree(
        List.of("a+b#1", "b+a#2", "a+b#1"),
        (books, app) ->
            List.of(books.findAny("a", "b"), books.findAny("b", "a"), books.findAny("a", "b")));
  }

  @Test
  void anExpressionPicksAPropertyAsTheKey() {
    agree(
        List.of("1#1", "1#1", "2#2"),
        (books, app) ->
            List.of(
                books.byProperty(new Isbn("1", "one"), true),
                books.byProperty(new Isbn("1", "uno"), false),
                books.byProperty(new Isbn("2", "one"), true)));
  }

  @Test
  void anInlineListIsAKey() {
    agree(
        List.of("a#1", "a#1", "b#2", "a#1"),
        (books, app) ->
            List.of(
                books.byList("a", 1),
                books.byList("a", 2),
                books.byList("b", 1),
                app.cache("books").get(List.of("byList", "books", "a"), String.class)));
  }

  @Test
  void anInlineMapThatHoldsTheBeanIsAKey() {
    agree(
        List.of("a#1", "a#1", "b#2"),
        (books, app) -> List.of(books.byMap("a"), books.byMap("a"), books.byMap("b")));
  }

  @Test
  void aKeyGeneratorTellsMethodsApart() {
    agree(
        List.of("author#1", "editor#2", "author#1", "editor#2"),
        (books, app) ->
            List.of(books.author("a"), books.editor("a"), books.author("a"), books.editor("a")));
  }

  @Test
  void aResolverChoosesCachesThatNobodyDeclared() {
    agree(
        List.of("a#1", "a#2", "a#1"),
        (books, app) ->
            List.of(books.ofTenant("x", "a"), books.ofTenant("y", "a"), books.ofTenant("x", "a")));
  }

  @Test
  void theManagerHasBootsBeanName() {
    agree(
        List.of("a#1", "a#1"), (books, app) -> List.of(books.inNamedManager("a"), books.find("a")));
  }

  @Test
  void aConditionBypassesTheCache() {
    agree(
        List.of("a#1", "a#1", "long#2", "long#3"),
        (books, app) ->
            List.of(
                books.ifShort("a"),
                books.ifShort("a"),
                books.ifShort("long"),
                books.ifShort("long")));
  }

  @Test
  void unlessVetoesAResultInsideItsOptional() {
    agree(
        List.of("a#1", "a#1", "x#2", "x#3", "none", "none", "b#6"),
        (books, app) ->
            List.of("a", "a", "x", "x", "", "", "b").stream()
                .map(title -> books.unlessHidden(title).orElse("none"))
                .toList());
  }

  @Test
  void aMissFillsEveryCacheAndAHitInAnyServes() {
    agree(
        asList("a#1", "a#1", "a#1", null),
        (books, app) -> {
          String first = books.inBoth("a");
          books.remove("a");
          return asList(
              first,
              app.cache("isbns").get("a", String.class),
              books.inBoth("a"),
              app.cache("books").get("a"));
        });
  }

  @Test
  void nullAndAnEmptyOptionalAreCached() {
    agree(
        asList(Optional.empty(), Optional.empty(), null, null, 2),
        (books, app) ->
            asList(
                books.none("a"),
                books.none("a"),
                app.memo().get("a", () -> null),
                app.memo().get("a", () -> "again"),
                app.runs()));
  }

  @Test
  void anExceptionReachesTheCallerAndIsNotCached() {
    agree(
        List.of("IOException", "a#2"),
        (books, app) -> List.of(outcome(() -> books.unreadable("a")), books.find("a")));
  }

  @Test
  void anAnnotationOfTheApplicationsOwnCaches() {
    agree(List.of("a#1", "a#1"), (books, app) -> List.of(books.slow("a", 1), books.slow("a", 2)));
  }

  @Test
  void aPutAlwaysRunsAndReplacesTheEntry() {
    agree(
        List.of("tea#1", "tea#2", "tea#3", "tea#3"),
        (books, app) ->
            List.of(
                books.find("tea"), books.update("tea"), books.update("tea"), books.find("tea")));
  }

  @Test
  void anEvictionRemovesOneKeyOrOneCache() {
    agree(
        List.of("a#4", "b#2", "b#5", "c#3"),
        (books, app) -> {
          books.find("a");
          books.find("b");
          books.slow("c", 0);
          books.remove("a");
          String evicted = books.find("a");
          String kept = books.find("b");
          books.removeAll();
          return List.of(evicted, kept, books.find("b"), books.slow("c", 0));
        });
  }

  @Test
  void aMethodThatFailsEvictsOnlyBeforeInvocation() {
    agree(
        List.of("a#1", "IllegalStateException", "a#1", "IllegalStateException", "a#2"),
        (books, app) ->
            List.of(
                books.find("a"),
                outcome(() -> books.failToRemove("a")),
                books.find("a"),
                outcome(() -> books.removeAndFail("a")),
                books.find("a")));
  }

  @Test
  void oneMethodPutsAndEvicts() {
    agree(
        List.of("a#1", "b#2", "b#2", "a#3"),
        (books, app) ->
            List.of(books.find("a"), books.move("a", "b"), books.inBoth("b"), books.find("a")));
  }
}
