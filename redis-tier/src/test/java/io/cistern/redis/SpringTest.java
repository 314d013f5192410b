package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.core.instrument.MeterRegistry;
import java.time.DayOfWeek;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.health.HealthEndpoint;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.jcache.JCacheCache;
import org.springframework.context.ApplicationContext;
import reactor.core.publisher.Mono;

/** Two applications that differ from local ones in their settings alone. */
class SpringTest {
  private static final AtomicInteger CALLS = new AtomicInteger();

  @RegisterExtension final Site site = new Site();

  record Price(int cents) {}

  @EnableAutoConfiguration(
      excludeName = "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration")
  @EnableCaching
  public static class Prices {
    @Cacheable(cacheNames = "prices", sync = true)
    public Price of(String product, DayOfWeek day) {
      int call = CALLS.incrementAndGet();
      return product.isEmpty() ? null : new Price(call);
    }

    @Cacheable(cacheNames = "prices", sync = true)
    public CompletableFuture<Price> later(String product) {
      return CompletableFuture.completedFuture(new Price(CALLS.incrementAndGet()));
    }

    @Cacheable(cacheNames = "prices", sync = true)
    public Mono<Price> reactive(int product) {
      return Mono.fromSupplier(() -> new Price(CALLS.incrementAndGet()));
    }

    @Cacheable(cacheNames = "prices", sync = true)
    public CompletableFuture<Price> broken() {
      throw new ArithmeticException("no price");
    }

    @Cacheable("prices")
    public CompletableFuture<Price> unsynchronized(long product) {
      return CompletableFuture.completedFuture(new Price(CALLS.incrementAndGet()));
    }

    @CacheEvict("prices")
    public void forget(String product, DayOfWeek day) {}

    @CacheEvict(cacheNames = "prices", allEntries = true)
    public void forgetAll() {}
  }

  private ApplicationContext context;

  @BeforeEach
  void resetCalls() {
    CALLS.set(0);
  }

  private Prices start(String... settings) {
    Properties properties = Site.settings(settings);
    properties.putIfAbsent("cistern.redis.uri", site.redis().uri());
    context =
        site.own(
            new SpringApplicationBuilder(Prices.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .registerShutdownHook(false)
                .properties(properties)
                .run());
    return context.getBean(Prices.class);
  }

  @Test
  void theStarterSharesResultsNullsAndEvictions() {
    Prices one = start();
    Prices other = start();

    assertThat(one.of("tea", DayOfWeek.MONDAY)).isEqualTo(new Price(1));
    assertThat(other.of("tea", DayOfWeek.MONDAY)).isEqualTo(new Price(1));
    assertThat(one.of("", DayOfWeek.MONDAY)).isNull();
    assertThat(other.of("", DayOfWeek.MONDAY)).isNull();
    assertThat(CALLS).hasValue(2);

    one.forget("tea", DayOfWeek.MONDAY);
    eventually(() -> assertThat(other.of("tea", DayOfWeek.MONDAY)).isEqualTo(new Price(3)));
    one.forgetAll();
    assertThat(site.redis().admin().dbsize()).isZero();
  }

  /** Spring's own adapter runs the method inside an entry processor. */
  @Test
  void aSynchronizedMethodThatLosesToAnotherNodeRunsOnceAndGivesTheWinnersResult() {
    var one = new JCacheCache(site.cache());
    var other = new JCacheCache(site.cache());
    var key = new SimpleKey("tea", new int[] {1}, DayOfWeek.MONDAY);
    var calls = new AtomicInteger();

    String result =
        one.get(
            key,
            () -> {
              calls.incrementAndGet();
              other.put(new SimpleKey("tea", new int[] {1}, DayOfWeek.MONDAY), "theirs");
              return "ours";
            });

    assertThat(result).isEqualTo("theirs");
    assertThat(calls).hasValue(1);
    assertThat(one.getNativeCache()).map(Cache.Entry::getKey).containsExactly(key);
  }

  @Test
  void whileRedisIsDownASynchronizedMethodRunsOnceAndGivesItsResult() {
    Prices prices = start();
    var springsOwn = new JCacheCache(site.cache());
    site.redis().close();

    assertThat(prices.of("tea", DayOfWeek.MONDAY)).isEqualTo(new Price(1));
    assertThat(prices.later("tea").join()).isEqualTo(new Price(2));
    assertThat(prices.reactive(1).block()).isEqualTo(new Price(3));
    assertThat(springsOwn.get("tea", CALLS::incrementAndGet)).isEqualTo(4);
    assertThatThrownBy(() -> prices.forget("tea", DayOfWeek.MONDAY))
        .isInstanceOf(CacheException.class);
  }

  @Test
  void aSynchronizedMethodDuringWhichRedisGoesRunsOnce() {
    start();
    for (var cache :
        List.of(
            new JCacheCache(site.cache()),
            context.getBean(org.springframework.cache.CacheManager.class).getCache("c"))) {
      eventually(() -> cache.put("up", 1));
      int before = CALLS.get();
      int result =
          cache.get(
              "tea",
              () -> {
                site.redis().close();
                return CALLS.incrementAndGet();
              });
      assertThat(result).isEqualTo(before + 1).isEqualTo(CALLS.get());
      site.redis().start();
    }
  }

  @Test
  void withBypassEveryAnnotationGoesOnAndTheApplicationStaysHealthy() {
    Prices prices = start("cistern.redis.when-down=bypass");
    site.redis().close();

    assertThat(prices.unsynchronized(1).join()).isEqualTo(new Price(1));
    prices.forget("tea", DayOfWeek.MONDAY);
    prices.forgetAll();
    context.getBean(org.springframework.cache.CacheManager.class).getCache("prices").invalidate();

    assertThat(health("cistern")).isEqualTo("DEGRADED");
    assertThat(health()).isEqualTo("UP");
    assertThat(meters().get("cistern.redis.pending.deletes").gauge().value()).isEqualTo(1);
  }

  @Test
  void retrieveReturnsBeforeRedisAnswersAndAtOnceForALocalCopy() {
    Relay relay = site.newRelay();
    Prices prices = start(relay.setting());
    prices.of("tea", DayOfWeek.MONDAY);
    relay.hold();

    List<CompletableFuture<Price>> sharing =
        Stream.generate(() -> prices.later("tea")).limit(200).toList();
    CompletableFuture<Price> plain = prices.unsynchronized(1);
    CompletableFuture<Price> reactive = prices.reactive(1).toFuture();

    assertThat(Stream.concat(sharing.stream(), Stream.of(plain, reactive)))
        .noneMatch(CompletableFuture::isDone);
    relay.mend();
    Price shared = sharing.get(0).join();
    assertThat(sharing).map(CompletableFuture::join).containsOnly(shared);
    assertThat(List.of(shared, plain.join(), reactive.join()))
        .map(Price::cents)
        .containsExactlyInAnyOrder(2, 3, 4);
    eventually(() -> assertThat(prices.later("tea")).isCompletedWithValue(shared));
    eventually(() -> assertThat(prices.unsynchronized(1)).isCompletedWithValue(plain.join()));
    assertThat(CALLS).hasValue(4);
    assertThatThrownBy(() -> prices.broken().join()).hasCauseInstanceOf(ArithmeticException.class);
  }

  @Test
  void aRetrieveThatGetsNoAnswerEndsAsAMiss() {
    Relay relay = site.newRelay();
    Prices prices = start(relay.setting(), "cistern.redis.timeout=300ms");
    prices.of("tea", DayOfWeek.MONDAY);
    relay.hold();

    assertThat(prices.later("tea").join()).isEqualTo(new Price(2));
    relay.mend();
  }

  private String health(String... path) {
    return context.getBean(HealthEndpoint.class).healthForPath(path).getStatus().getCode();
  }

  private MeterRegistry meters() {
    return context.getBean(MeterRegistry.class);
  }

  @Test
  void healthAndMetersFollowTheLink() {
    Prices prices = start();
    assertThat(health("cistern")).isEqualTo("UNKNOWN");
    prices.of("tea", DayOfWeek.MONDAY);
    MeterRegistry meters = meters();

    assertThat(health("cistern")).isEqualTo("UP");
    assertThat(meters.get("cistern.redis.up").tag("cache.manager", "cacheManager").gauge().value())
        .isEqualTo(1);
    assertThat(meters.get("cistern.redis.tracking").gauge().value()).isEqualTo(1);
    long commands = site.redis().scriptsRun();
    eventually(
        () ->
            assertThat(meters.get("cistern.redis.round.trips").functionTimer().count())
                .isEqualTo((double) commands));
    eventually(
        () ->
            assertThat(meters.get("cistern.redis.invalidations").functionCounter().count())
                .isEqualTo(1));

    site.redis().close();
    prices.of("milk", DayOfWeek.MONDAY);

    eventually(
        () ->
            assertThat(meters.get("cistern.redis.disconnects").functionCounter().count())
                .isEqualTo(1));
    assertThat(health()).isEqualTo("DOWN");
    assertThat(meters.get("cistern.redis.up").gauge().value()).isZero();
    assertThat(meters.get("cistern.redis.failures").functionCounter().count()).isPositive();
    start("management.health.cistern.enabled=false").of("tea", DayOfWeek.MONDAY);
    assertThat(health()).isEqualTo("UP");
  }
}
